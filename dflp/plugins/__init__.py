"""A user's own function as a method. It runs in a process of its own, and we time, check and price its plans.

Start with function.py, which says what travels to that process: files.py makes it from a name, and
callables.py from a Python object. runs.py watches a run from our side, and hosting.py is the other side.
"""
