"""The benchmarks of halls. Start with searches.py; bounds.py measures the bounds."""
