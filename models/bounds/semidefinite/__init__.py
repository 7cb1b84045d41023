"""The semidefinite bound across periods, and its certificate. docs/semidefinite.md gives the argument.

Start with admm.py, whose iteration alternates between cones.py and tables.py. course.py runs it.
"""
