"""The search in a hall, by simulated annealing, as docs/hall-methods.md describes it.

Start with search.py, which shares a thread's effort among pools (pool.py) of attempts (attempts.py), by the figures of
schedule.py. There are three annealers: slicing.py cuts the hall along a slicing tree, overlap.py moves single
rectangles, which may overlap at a price, and rebuilding.py takes a few out and puts them back where there is room. Each
has its state, its moves and its kernel in the files beside it. needs.py has the tables that the last two share.
Where the distances are driven, the annealer in aisles/ takes the place of all three.
"""
