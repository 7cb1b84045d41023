"""Reads plants from workbooks and CSV files, as people really save them. docs/spreadsheets.md gives the rules.

Start with reading.py. It takes four steps, each with a folder: cells/ loads the sheets, tables/ finds the tables in
them, roles/ decides what each is for, and plant/ makes the instance.
"""
