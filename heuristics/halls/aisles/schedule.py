"""The figures that steer annealing with aisles, beside those of ../schedule.py. They were tuned on generated halls."""

from dflp.heuristics.halls.schedule import Course

# The search has room for this many own aisles.
OWN_AISLES = 28
# It has room for this many junctions, and for four more with each given aisle.
JUNCTIONS = 64

# This course suits departments that can change their shapes.
GENTLE = Course(
    heat=(2.3, 0.22, 0.033, 0.002),
    lowest_price=(1.5, 1.5, 4.5, 40),
    leeway=(0.09, 0.02, 0.004, 5e-5),
    most_overlap=(3, 2, 0.1, 3e-4),
    adaptations=7000,
)
# This one suits machines. They hardly overlap, and their neighbours make room for them instead.
RIGID = Course(
    heat=(4, 0.5, 0.03, 0.002),
    lowest_price=(15, 15, 20, 40),
    leeway=(0.05, 0.015, 0.005, 5e-5),
    most_overlap=(3, 2, 0.1, 3e-4),
    adaptations=5000,
)
# The lowest price of a department's fault is this share of that of its overlap.
FAULT_STIFFNESS = 0.45
# A plan is clear if no overlap and no fault is larger than this many usual areas. With more, the LP often fails.
OVERLAP_TOLERANCE = 2e-4
# A door counts while it is missed by this many times the leeway, as a length.
LENIENCY = 1.8
# One step is taken to save at most this many usual sides on each of a department's detours.
HOPE = 0.45

# While the plan is hot, no detour counts for more usual sides than a figure in this range. A bay or a cross aisle can
# shorten it later, if the two departments have come to lie near each other.
LONGEST_DETOUR = (1, 3)
# That limit is lifted between these two points of progress. It must be gone before clear plans are noted.
LIFTING = (0.5, 0.8)
# Bays appear from this progress on.
BAYS_FROM = 0.3
# The other aisles keep their places until this progress. In a hot plan they would drift together, or vanish.
FROZEN_UNTIL = 0.63

# An own aisle costs this much in each period, so that there are few.
AISLE_FEE = 0.1
# It costs this much more for each usual side of its length.
LENGTH_FEE = 0.02

# This share of the steps shifts whole rows, on the gentle course and on the rigid one.
ROW_SHARES = (0.06, 0.8)
# A bay is changed before this share of the steps.
BAY_SHARE = 0.12
# Another aisle is changed before this share of them, over N^1.5. Such a change has all departments connected anew.
AISLE_SHARE = 4.5

# A pool's member is heated again to a progress in this range.
REHEAT = (0.55, 0.88)
# One attempt takes at most this share of the run. Many short ones and their best gain more than a few long ones.
MOST_SHARE = 0.07
# An attempt is up to this many times shorter still.
MOST_SHORTENING = 2
# Where all departments fit an aisle apart, a fresh plan is made so with this chance.
SPACED_CHANCE = 0.3
# A fresh plan is refined only if it may come within this share of the best.
FRESH_MARGIN = 0.03
