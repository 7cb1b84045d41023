"""What the studies need only for halls. Start with reference.py, which checks a plan by code of its own."""
