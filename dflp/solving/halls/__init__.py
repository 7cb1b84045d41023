"""Solving in a hall.

Start with recipes.py, which says what each method does there. stored_bounds.py checks the bounds of stored results.
"""
