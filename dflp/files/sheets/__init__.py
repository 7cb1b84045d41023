"""Reads plants from workbooks and CSV files, as people really save them. docs/formats.md gives the rules.

Start with sources.py, which gathers the tables. roles.py says what each is for, and plant.py makes the instance.
"""
