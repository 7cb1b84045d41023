"""Lower bounds: on single periods in static/, and across periods in multi_period/. docs/bounds.md proves them.

Start with ladder.py, which climbs from the quickest to the strongest for as long as time allows.
"""
