"""Solving in a hall.

Start with recipes.py, which says what each method does there. finishing.py rounds the figures of its plan, and
stored_bounds.py checks the bounds of stored results.
"""
