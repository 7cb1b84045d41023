"""Lower bounds: on single periods in static/, and across periods by shifted_flows.py and multi_period/.

Start with ladder.py, which climbs from the quickest to the strongest while time allows. docs/bounds.md proves them.
"""
