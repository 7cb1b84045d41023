"""`solve`, `bound` and `solve_model`. This is the only place where heuristics and models meet.

Start with `solve` in solver.py. It looks a method up in the table of methods.py, whose functions are in recipes.py, and
has supervisor.py run it. modelling.py serves users who extend the Pyomo model, and tradeoff.py solves under
several budgets.
"""
