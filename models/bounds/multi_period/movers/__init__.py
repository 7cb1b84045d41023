"""Lists a transition's pairs on a small grid, by a tree of who moves. See statements 6 to 8 of docs/bounds.md.

Start with search.py, then kernel.py. For each node, tables.py prices the subsets, anchors.py lists cheap layouts, and
partners.py completes them to pairs.
"""
