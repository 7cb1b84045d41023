"""Reads plants from workbooks and CSV files, and writes them as workbooks. docs/spreadsheets.md gives the rules.

Start with reading.py. cells/ loads the sheets. They become a book of the schema's tables: by schema/ itself if they are
laid out as the template, and otherwise by importer/. From the book, plant/ and halls/ make the instance.
"""
