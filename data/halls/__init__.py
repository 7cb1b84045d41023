"""Instances of halls. Start with generators.py; planted.py makes halls around a plan that is known to be good."""
