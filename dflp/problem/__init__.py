"""What a problem and a plan are, and what they cost. Imports nothing else of ours.

Start with instance.py.
"""
