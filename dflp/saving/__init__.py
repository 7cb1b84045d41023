"""`save`, `load_result` and `tradeoff`, which join files, reports and the solver.

Start with results.py. baselines.py makes the short solves that the page compares a plan with.
"""
