"""The parts of the shifted-flow bound, which counts the moves between periods. docs/bounds.md gives the argument.

Start with transitions.py. fitting.py finds the split; an attempt (attempts.py) lists each transition's cheap pairs,
by lists.py on any floor or by movers/ on a small grid; and paths.py and following.py make the bound from them.
"""
