"""The default search: simulated annealing over span swaps within an evolution, with the paper's tabu search beside it.

Start with search.py, which shares a thread's effort among the searches, and then `_generations` in evolution.py. Both
follow docs/methods.md, and schedule.py names their figures. annealer.py makes one child, by the temperatures of
cooling.py and the compiled sweeps of all_pairs.py or near_pairs.py. candidates.py lends it to the dynamic program.
"""
