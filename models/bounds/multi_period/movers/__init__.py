"""Lists a transition's pairs on a small grid, one set of movers at a time. docs/bounds.md gives the argument.

Start with search.py. For each set, kernel.py has tables.py price the subsets, anchors.py list cheap layouts, and
partners.py complete each to pairs.
"""
