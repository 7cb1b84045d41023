"""`solve`, `bound` and `solve_model`. This is the only place where heuristics and models meet.

Start with solver.py.
"""
