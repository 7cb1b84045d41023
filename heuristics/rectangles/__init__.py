"""The search for departments of unequal area, as docs/halls.md describes it.

Start with search.py, which shares a thread's effort among strands (strand.py) of attempts (attempts.py), by the figures
of schedule.py. There are two annealers, each with its kernel beside it: slicing.py cuts the hall along a tree, and
floating.py moves single rectangles, which may overlap at a price.
"""
