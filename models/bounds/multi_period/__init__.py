"""The parts of the shifted-flow bound, a Lagrangian decomposition over the transitions. docs/bounds.md proves it.

Start with transitions.py. fitting.py finds the multipliers. An attempt (attempts.py) lists each transition's cheap
pairs, by lists.py on any floor or by movers/ on a small grid. paths.py and following.py make the bound from the lists.
"""
