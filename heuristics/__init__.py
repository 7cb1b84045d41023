"""The searches: the paper's in tabu/, the default in hybrid/, and the one for halls in halls/. See docs/methods.md.

This folder holds what they share. Start with tables.py, which prices any swap in constant time; swaps.py keeps it true.
islands.py runs a search on several threads, and greedy_start.py builds a start for a small budget.
"""
