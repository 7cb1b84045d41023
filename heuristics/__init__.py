"""The searches: the paper's in tabu/, and the default in hybrid/. docs/methods.md describes both.

This folder holds what they share. Start with tables.py, which prices any swap in constant time; swaps.py keeps it true.
thrift.py builds a start for a small budget.
"""
