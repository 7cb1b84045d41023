"""What a problem and a plan are, and what they cost. This folder imports nothing else of ours.

Start with base.py, which lists the questions that a problem answers, whatever its floor. equal_areas.py answers them
for equal locations, with instance.py, rules.py and cost.py. halls/ answers them for a hall, and kinds.py picks one of
the two. result.py is what a solve returns, and proofs.py is the one place that holds bounds against plans.
"""
