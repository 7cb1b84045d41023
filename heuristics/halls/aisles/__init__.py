"""The annealer for driven distances. It anneals rectangles with overlap, and a network of aisles along with them.

Start with attempts.py, annealer.py and kernel.py, and the figures of schedule.py. state.py has the kernel's arrays. A
step changes departments (department_steps.py, row_moves.py, frontages.py) or aisles (network_steps.py,
network_moves.py). network.py finds the junctions, and access.py the doors and detours. The first networks come from
starts.py and finding.py.
"""
