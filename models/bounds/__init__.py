"""Lower bounds: on single periods in static/, and across periods in semidefinite/ and by shifted_flows.py.

Start with ladder.py, which shares the time among them. docs/bounds.md proves them.
"""
