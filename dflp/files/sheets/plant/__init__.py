"""Makes the instance from a book of the schema's tables, and says what was read. Nothing here guesses.

Start with assembly.py. writing.py goes the other way, from an instance to sheets.
"""
