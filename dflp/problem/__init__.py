"""What a problem and a plan are, and what they cost. Imports nothing else of ours.

Start with instance.py, then cost.py, whose `evaluate` prices every plan that dflp reports. equal_areas.py is the
problem as a run sees it, result.py what a solve returns, and proofs.py the one place that holds bounds against plans.
"""
