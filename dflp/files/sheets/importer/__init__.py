"""Turns sheets that are not laid out as the template into tables of the schema, or asks what they mean.

Start with importing.py. telling.py applies --column and --table, tables/ finds the tables by their shape, roles/
decides what each is for, and translating.py writes them into a book.
"""
