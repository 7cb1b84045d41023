"""Halls, where departments have unequal areas. Each takes a rectangle, so a plan is T x N rectangles.

Start with instance.py, and then problem.py, which answers the questions of the layers above. violations.py checks a
plan, cost.py prices it, and distances.py owns the distance between two departments. rules.py has the rules as arrays,
siting.py the zones and walls, and fitting.py refuses an instance that cannot fit. Along aisles, driving.py finds the
distances over the doors and tracks of tracks.py, and routes.py the ways that the loads take.
"""
