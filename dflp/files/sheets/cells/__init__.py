"""Sheets of cells from any file, and what one cell can hold: a name, a figure, a rating or a period.

Start with sheet.py, then sources.py.
"""
