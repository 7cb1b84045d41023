"""The figures that steer the search in a hall. A sweep is 1,000 steps; *progress* runs from 0 (hot) to 1 (cold)."""

import math

from dflp.problem.rectangles.instance import HallInstance

SWEEP = 1000
STAGES = 40  # steps; temperatures in an annealing
OVERTIME = 1.1
MOST_OVERTIMES = 6  # the progress to which floating goes on while overlap is left, and how often
TRIFLE = 2e-3
CLEAR_FROM = 0.85  # an overlap, in usual areas; the progress from which plans with no more are noted

# Each figure at these points of progress, and geometric in between.
SLICING_POINTS = (0, 0.95, 1)
SLICING_HEAT = (0.35, 0.09, 0.003)
FLOATING_POINTS = (0, 0.5, 0.9, OVERTIME)
FLOATING_HEAT = (0.75, 0.118, 0.027, 0.002)
LOWEST_PRICE = (0.55, 1.54, 3.5, 40)
LEEWAY = (0.15, 0.045, 0.017, 5e-5)  # of a pair, in usual areas
MOST_OVERLAP = (0.5, 0.09, 0.005, 1e-4)  # of all areas. Large or dense plants press harder, and need a higher price
USUAL_UNTIL = 0.7  # the next annealing begins with the strictness that this progress needed
SLICING_PULL = 0.9
FLOATING_PULL = 0.53  # the powers of `Scales.pull` by which the temperatures are multiplied
TIGHT = 0.01  # with no more room to spare, trees are cut around obstacles too; with more, floating did better
PIN = 1.0
PIN_LEEWAY = 1.5  # an obstacle's leaf: its penalty for a usual side astray; how far is free, by the room
ADAPTATIONS = 700  # of the prices of overlap, in a whole annealing

GROWTH = 6
SHARE = 0.25  # of a fresh attempt: its length over the last one's, and its most of the run
POOL = 12
FILLING = 0.4
FRESH = 0.3  # members; the part of the run for finding them; the chance of a later fresh start
FROM_STILL = 0.9
FROM_BEST = 0.25  # the chances to begin with all periods as one, and to float the island's best
POLISH = 0.7
LIFT = (0.3, 0.65)  # the progress at which a given plan is heated again, and a layout for all periods
SLICING_REHEAT = (0.05, 0.55)
FLOATING_REHEAT = (0.25, 0.75)

HALF_WEIGHT_GAP = 0.01
LEAST_WEIGHT = 0.1
BARREN_WEIGHT = 0.02  # of a strand that lags, and of one that has found no legal plan
FULL = 0.01
FLOATING_DELAY = 30  # with less room to spare, floating waits for this many times the first attempt
LEAST_GAIN = 1e-9
SAME_COST = 1e-6  # relative: rounding is no reason to move, and makes no other plan
ROUNDING = 1e-4  # relative: what an unsettled plan may have gained from the tolerances
CANDIDATES_PATIENCE = 0.1
SETTLING_SECONDS = 1e-3
REMEMBERED = 100  # a first guess, for each rectangle; settled trees


def first_sweeps(instance: HallInstance) -> int:
    return 20 + instance.n_departments * math.isqrt(instance.n_departments) // 2


def usual_sweeps(instance: HallInstance) -> int:
    return round((50 + instance.n_departments**3 / 20) * math.sqrt(instance.n_periods))


def usual_patience(instance: HallInstance) -> int:
    return 1000 + 40 * usual_sweeps(instance)


def overlap_factor(instance: HallInstance) -> float:
    """The larger the hall, the further an overlap in its middle has to travel to the free floor."""
    return float(min((100 / instance.n_departments) ** 0.8, 2))
