"""Makes the instance from tables whose roles are settled, and says what was read.

Start with assembly.py.
"""
