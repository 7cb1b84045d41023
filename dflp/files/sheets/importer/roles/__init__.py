"""Decides on evidence what each table is for, and keeps the reason. Where two readings remain, it asks the user.

Start with deciding.py. Each table first makes a *claim* to a role (claims.py), by its titles (words.py) and by what it
holds (figures.py). A *verdict* (verdicts.py) records that claim, and the later steps change it.
"""
