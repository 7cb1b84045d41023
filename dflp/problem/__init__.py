"""What a problem and a plan are, and what they cost. Imports nothing else of ours.

Start with kinds.py, whose `evaluate` prices every plan that dflp reports. plant.py is what all instances share. Equal
areas are in instance.py, cost.py and equal_areas.py, and halls in rectangles/. result.py is what a solve returns, and
proofs.py the one place that holds bounds against plans.
"""
