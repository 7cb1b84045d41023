"""The default search: annealing over span swaps, inside a small population whose plans are recombined.

Start with `Island._evolve` in search.py, which follows the steps in docs/methods.md; schedule.py names its figures.
annealer.py makes one child, by the compiled sweeps of kernel.py. candidates.py lends it to the dynamic program.
"""
