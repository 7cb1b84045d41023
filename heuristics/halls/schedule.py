"""The figures that steer the search in a hall. They were tuned on generated halls.

*Progress* runs from 0, where an annealing is hot, to 1, where it is cold. A *usual* side or area is that of a
department of the mean area.
"""

import math
from typing import NamedTuple

from dflp.problem.halls.geometry import sides_of
from dflp.problem.halls.instance import HallInstance, rules_of

# One annealing.

# A sweep, which users see as an iteration, has this many steps.
SWEEP = 1000
# An annealing lowers its temperature this many times.
STAGES = 40

# Annealing slicing trees.

# These are points of progress. Between two of them, the temperature falls geometrically.
TREE_POINTS = (0, 0.95, 1)
# This is the temperature at each point. Trees take shape in a narrow range, so the quench is short.
TREE_HEAT = (0.35, 0.09, 0.003)
# The temperature is multiplied by this power of `Scales.pull`.
TREE_PULL = 0.9
# A pool's member is heated again to a progress in this range.
TREE_REHEAT = (0.05, 0.55)
# Trees are cut around obstacles only up to this share of spare room. With more, annealing with overlap did better.
MOST_SPARE_AROUND_PINS = 0.01
# An obstacle's leaf pays this penalty for lying one usual side away from the obstacle.
PIN_PENALTY = 1.0
# It may lie this far away for free, as a multiple of the spare share times the hall's side.
PIN_LEEWAY = 1.5

# Annealing with overlap.

# The largest obstacles and aisles are walls, as long as they part the hall into no more than this many spaces.
MOST_SPACES = 16
# While overlap is left, an annealing goes on past its end, up to this progress.
OVERTIME = 1.1
# It does so at most this often, before it is given up.
MOST_OVERTIMES = 6
# These are points of progress. A course's figures have a value at each, and change geometrically in between.
OVERLAP_POINTS = (0, 0.5, 0.9, OVERTIME)


class Course(NamedTuple):
    """How an annealing drives the overlap out."""

    heat: tuple[float, ...]
    lowest_price: tuple[float, ...]  # No price of overlap falls below this, so all are pushed apart ever harder.
    leeway: tuple[float, ...]  # A pair's price rises only while it overlaps by more than this many usual areas.
    most_overlap: tuple[float, ...]  # All prices rise while more than this share of all areas overlaps.
    adaptations: int  # The prices adapt this many times in a whole annealing.


# This suits an open hall of soft departments, which can always give way a little.
GENTLE = Course(
    heat=(0.75, 0.118, 0.027, 0.002),
    lowest_price=(0.55, 1.54, 3.5, 40),
    leeway=(0.15, 0.045, 0.017, 5e-5),
    most_overlap=(0.5, 0.09, 0.005, 1e-4),
    adaptations=700,
)
# In a confined hall, one department too many must leave while the plan is still hot. Else it is thrown out at the end,
# to wherever there is room. Each attempt there takes a random course between the gentle one and this.
FIRM = Course(
    heat=(2.5, 0.4, 0.06, 0.002),
    lowest_price=(0.55, 1.54, 3.5, 40),
    leeway=(0.08, 0.015, 0.003, 5e-5),
    most_overlap=(5, 5, 1, 1e-3),
    adaptations=30_000,
)
# In any other hall, the courses reach this much further towards the firm one after an attempt without a legal plan.
FIRMER = 0.2
# After one with a plan, they reach this much less far.
GENTLER = 0.2
# A hall counts as confined if machines take more than this share of its free floor.
MOSTLY_MACHINES = 0.5
# The temperature is multiplied by this power of `Scales.pull`.
OVERLAP_PULL = 0.53
# A pool's member is heated again to a progress in this range.
OVERLAP_REHEAT = (0.25, 0.75)
# The next annealing begins with the strictness that was needed up to this progress.
USUAL_UNTIL = 0.7
# The LP can mostly undo an overlap of this many usual areas. A plan with no larger one counts as clear.
OVERLAP_TOLERANCE = 2e-3
# Clear plans are noted from this progress on. Earlier, a reheating would only note the plan that it began with.
CLEAR_FROM = 0.85

# Rebuilding.

# A sweep has this many of its steps, so that it takes about as long as one of the others.
REBUILDS_IN_A_SWEEP = 4
# The temperature for each period falls geometrically from the first of these to the second.
REBUILD_HEAT = (3, 0.15)
# An annealing begins with this price for a usual department without a place.
FIRST_SHORTAGE_PRICE = 10
# A pool's member is heated again to a progress in this range.
REBUILD_REHEAT = (0.1, 0.9)
# A hall with a smaller share of free floor to spare is rebuilt only from today's layout. Nothing else would fit.
LEAST_SPARE_FOR_REBUILDING = 0.02

# A pool of plans.

# A pool holds this many plans.
POOL_SIZE = 12
# Each fresh attempt is this many times as long as the last, up to the usual length. So a first plan comes early.
GROWTH = 6
# One attempt takes at most this share of the run.
MOST_SHARE = 0.25
# Fresh attempts fill the pool during at most this share of the run.
FILLING_SHARE = 0.4
# After that, an attempt is fresh with this chance, which falls to 0 as the run ends.
FRESH_CHANCE = 0.3
# A fresh attempt begins on the static instance with this chance, since that is far quicker to anneal.
STATIC_CHANCE = 0.9
# Its layout is then kept in all periods, and heated again to a progress in this range.
STATIC_REHEAT = (0.3, 0.65)
# In a confined hall whose best plan keeps one layout throughout, an attempt stays static with this chance.
STAYING_STATIC = 0.8
# An attempt there is up to this many times shorter than usual. Its outcome depends little on its length.
MOST_SHORTENING = 8
# Annealing with overlap takes the island's best plan as its parent with this chance.
BEST_CHANCE = 0.25
# A given plan is heated again only to this progress, so that it keeps its shape.
POLISH = 0.7

# Sharing an island's effort.

# A pool whose best plan is this much dearer than the island's gets half the weight.
HALF_WEIGHT_GAP = 0.01
# A pool that lags never gets less weight than this, since it may yet catch up.
LEAST_WEIGHT = 0.1
# Rebuilding may get as little as this, since it seldom catches up.
LEAST_REBUILDING_WEIGHT = 0.04
# A pool that has found no legal plan gets this weight.
BARREN_WEIGHT = 0.02
# A hall with a smaller share of spare room counts as full.
FULL_HALL = 0.01
# In a full hall, annealing with overlap waits for this many times the first tree's effort. Trees do better there.
OVERLAP_DELAY = 30
# The search for the dynamic program's candidates ends after this multiple of the usual patience.
CANDIDATES_PATIENCE = 0.1

# Comparing costs. Each figure is a share of the cost.

# A smaller gain is rounding, and no reason to change the best plan.
LEAST_GAIN = 1e-9
# Two plans whose costs are this close count as the same plan.
SAME_COST = 1e-6
# A plan in single precision may have gained this much from the tolerances.
ROUNDING = 1e-4


def is_confined(instance: HallInstance) -> bool:
    """Whether departments can hardly give way to each other: between aisles, or in a hall that is full of machines.

    An obstacle from wall to wall counts as an aisle.
    """
    hall = instance.hall
    is_parted = hall.aisles or instance.aisle_width or (sides_of(hall.blocks) >= hall.sides).any()
    return bool(is_parted or _machines_area(instance) > MOSTLY_MACHINES * hall.free_area)


def is_full_of_machines(instance: HallInstance) -> bool:
    """Whether machines take most of the area that the departments need."""
    return _machines_area(instance) > MOSTLY_MACHINES * float(instance.areas.sum(axis=1).max())


def _machines_area(instance: HallInstance) -> float:
    rules = rules_of(instance)
    return float((rules.areas * rules.is_machine).sum(axis=1).max())


def first_sweeps(instance: HallInstance) -> int:
    """The length of a pool's first attempt."""
    return 20 + instance.n_departments * math.isqrt(instance.n_departments) // 2


def usual_sweeps(instance: HallInstance) -> int:
    """The length to which fresh attempts grow."""
    return round((50 + instance.n_departments**3 / 20) * math.sqrt(instance.n_periods))


def usual_patience(instance: HallInstance) -> int:
    """A search without limits ends after this many sweeps without a better plan."""
    return 1000 + 40 * usual_sweeps(instance)


def overlap_factor(instance: HallInstance) -> float:
    """A larger hall tolerates less overlap, since an overlap in its middle has further to travel to the free floor."""
    return float(min((100 / instance.n_departments) ** 0.8, 2))
