"""Studies: the cross-check of `validate`, the gaps of `compare`, and the campaigns and the audit of `bench`.

Start with crosscheck.py, then compare.py and campaign.py. reference.py prices and solves apart from all that it checks.
"""
