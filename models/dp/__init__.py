"""The dynamic program: a shortest path through one layer of layouts for each period. See docs/exact.md.

Start with solve.py, then layers.py. The path is found by networkx (graph_path.py), by a compiled sweep where layers are
large (sweep_path.py, trie.py), or by labels under a budget (budget_path.py).
"""
