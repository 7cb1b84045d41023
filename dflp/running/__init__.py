"""What a method sees of its run: limits, a clock, threads, and the best plan and bound so far.

Start with run.py. Nothing here knows what a layout is; incumbent.py says what it asks of a problem instead. workers.py
starts the processes of HiGHS, of campaigns and of users' functions.
"""
