"""The search in a hall, by simulated annealing, as docs/halls.md describes it.

Start with search.py, which shares a thread's effort among pools (pool.py) of attempts (attempts.py), by the figures of
schedule.py. There are two annealers: slicing.py cuts the hall along a slicing tree, and overlap.py moves single
rectangles, which may overlap at a price. Each has its state, its moves and its kernel in the files beside it.
"""
