"""Models of a hall: the MIP, the LP that refines a rough plan, the path through layouts, and the packing bound.

Start with model.py, which proving.py solves. refining.py gives the search and the MIP their exact rectangles,
and rounding.py makes their figures round.
"""
