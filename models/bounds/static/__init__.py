"""Bounds on one period's handling cost, and solvers that list its cheapest layouts.

Start with gilmore_lawler.py, then solvers.py. grid.py and chains.py need a rectilinear grid.
"""
