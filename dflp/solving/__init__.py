"""`solve`, `bound` and `solve_model`. This is the only place where heuristics and models meet.

Start with `solve` in solver.py. It looks a method up in the table of methods.py, and has supervisor.py run it. What a
method does is in recipes.py, and for a hall in halls/. kinds.py has all else that depends on the kind of floor.
calls.py and choosing.py read a method's label and arguments. modelling.py serves users who extend the Pyomo model, and
tradeoff.py solves under several budgets.
"""
