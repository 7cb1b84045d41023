"""The tabu search of Bozorgi and Abedzadeh, move for move as in their paper.

Start with `search` in search.py. One iteration is one turn of the loop in `advance`, in kernel.py.
"""
