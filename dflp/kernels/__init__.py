"""What compiled code shares: the compiler and its cache, vectors, and references to named tuples.

Start with `Kernel` and `inlined` in compiler.py. lanes.py has the vector operations that hot loops are written in.
"""
