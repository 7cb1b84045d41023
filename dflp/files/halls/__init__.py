"""What files hold only for a hall. Start with instances.py; published.py reads the benchmarks' text formats."""
