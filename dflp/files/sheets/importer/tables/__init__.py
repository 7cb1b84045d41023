"""Finds the tables in sheets by their shape. What they mean is not decided here.

Start with table.py for what a table is, then finding.py.
"""
