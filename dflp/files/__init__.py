"""Reads and writes instances, plans and results: one module a format, and sheets/ for spreadsheets.

Start with reading.py, which tells the formats apart. Bytes come and go through raw/, and kinds.py picks locations.py
or halls/ for what depends on the floor.
"""
