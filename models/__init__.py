"""Exact methods and lower bounds: the Pyomo models, the dynamic program and the bounds."""
