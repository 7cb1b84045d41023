"""The default search: annealing over span swaps, inside a small population whose plans are recombined.

Start with search.py.
"""
