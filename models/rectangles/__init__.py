"""Models of a hall: the MIP, the linear program that settles a rough plan, the path through layouts, and a bound.

Start with model.py. settling.py gives the search and the MIP their exact rectangles.
"""
