"""The default search: annealing over span swaps, from coarse to fine, with the paper's tabu search as a rival.

Start with `Island` in search.py, which shares a thread's effort among the searches, and then `_generations` in
evolution.py. Both follow docs/methods.md, and schedule.py names their figures. annealer.py makes one child, by the
compiled sweeps of all_pairs.py or near_pairs.py. candidates.py lends it to the dynamic program.
"""
