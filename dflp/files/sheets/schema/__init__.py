"""The sheets and columns that a plant may have, and tables of them. Every spreadsheet becomes a `Book` of such tables.

Start with declared.py, which is the schema itself. tables.py has the tables, and strict.py reads them from a workbook
that is laid out as the template.
"""
