"""Makes the instance from tables whose roles are decided, and says what was read.

Start with assembly.py.
"""
