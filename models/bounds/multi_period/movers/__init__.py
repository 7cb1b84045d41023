"""Lists a transition's pairs on a small grid, by a tree of who moves. docs/bounds.md gives the argument.

Start with search.py, then kernel.py. For each node, tables.py prices the subsets, anchors.py lists cheap layouts, and
partners.py completes them to pairs.
"""
