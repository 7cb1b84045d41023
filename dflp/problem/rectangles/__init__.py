"""Departments of unequal area: each is a rectangle in a hall, and a plan is T x N rectangles.

Start with instance.py, then cost.py, whose `evaluate` checks and prices every plan. fitting.py refuses what cannot fit,
and unequal_areas.py is the problem as a run sees it.
"""
