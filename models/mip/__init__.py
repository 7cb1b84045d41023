"""The paper's model, its linearizations, and the way to HiGHS. docs/exact.md states them.

Start with quadratic.py, the model as printed, then solve.py. It has linear.py linearize the model, program.py turn that
into arrays, and branching.py check what HiGHS makes of them.
"""
