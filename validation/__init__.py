"""Studies: the cross-check of `validate`, the gaps of `compare`, and the campaigns and the audit of `bench`.

Start with studies.py, which has all three. They go on in checking.py and crosscheck.py, in compare.py, and in
campaign.py and summary.py. printing.py has the formulas that stand under the tables. reference.py prices and solves
apart from all that it checks.
"""
