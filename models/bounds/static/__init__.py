"""Bounds on one period's handling cost, and solvers that list its cheapest layouts.

Start with gilmore_lawler.py, then solvers.py. branching.py takes any floor; grid.py needs a grid.
"""
