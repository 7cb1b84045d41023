"""Bounds that count the moves between periods, built on lists of each period's best layouts.

Start with shortlists.py, then the Lagrangian decomposition in two_period.py. transitions.py solves its subproblems.
"""
