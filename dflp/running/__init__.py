"""What a method sees of its run: limits, a clock, threads, and the best plan and bound so far.

Start with run.py.
"""
