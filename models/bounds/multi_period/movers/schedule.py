"""Chooses how deep the next attempt goes, from the count of sets of movers that each depth allows."""

import numpy as np

from dflp.models.bounds.multi_period.attempts import Attempt
from dflp.models.bounds.multi_period.transitions import Transition, caps_on_moves
from dflp.problem.checks import Array

# The first attempt has about this many sets of movers times subsets, which takes a fraction of a second.
_FIRST_ENTRIES = 3 * 2**25
# The time grows as this power of the count of sets, since each set also gets more room.
_STEEPNESS = 1.35
# The power has been seen to reach this, between a shallow attempt and one with all sets.
_STEEPEST = 1.9
# The power rises by this much for each share of all sets, since few sets are then added for much more room.
_STEEPENING = 6.5
# It begins to rise at this share.
_STEEPENS_FROM = 0.15
# A transition's count of sets grows by at most this factor. A longer step is too hard to foresee.
_GROWTH = 3.5
# Its cap grows by at most this factor, for the same reason.
_DEEPENING = 1.4
# The step to all sets may multiply the time by this much. A longer one leaves too poor a bound meanwhile.
_GROWTH_TO_THE_END = 500.0
# A set is taken to need at least this long, since a shallow attempt foretells too little.
_SECONDS_FOR_A_SET = 2.5e-4
# An attempt is planned for this share of the time left, since one that is cut short proves little.
_SHARE = 0.55


def depths_of_sets(transition: Transition) -> Array:
    """For each set of movers, the depth from which the cap allows it, in rising order."""
    costs = np.zeros(1)
    least = transition.least_moves
    for cost in least[(least > 0) & (least < np.inf)]:
        costs = np.append(costs, costs + cost)
    return np.sort(np.maximum(costs - transition.least_rearrangement, 0))


def first_depths(transitions: list[Transition], cells: int, least: float) -> Array:
    wanted = (_FIRST_ENTRIES >> cells) // len(transitions)
    return np.array([max(sets[min(wanted, len(sets) // 8)], least) for sets in map(depths_of_sets, transitions)])


def next_depths(attempt: Attempt, seconds_left: float) -> tuple[Array, float]:
    """The next depths, and the seconds that they should take. They allow all sets of movers if there is time."""
    sets = [depths_of_sets(transition) for transition in attempt.transitions]
    counts = np.array([np.searchsorted(each, depth, "right") for each, depth in zip(sets, attempt.depths, strict=True)])
    totals = np.array([len(each) for each in sets])
    took = attempt.seconds
    if (counts == totals).all():
        return 2 * attempt.depths, 2 * took

    efforts = attempt.efforts + attempt.efforts.mean() / 10 + 1e-9
    efforts *= took / efforts.sum()
    for_all = float(efforts @ (totals / counts) ** _STEEPNESS)
    at_worst = float(efforts @ (totals / counts) ** _STEEPEST)
    is_in_reach = at_worst <= _SHARE * seconds_left and for_all <= _GROWTH_TO_THE_END * took
    if is_in_reach or for_all < min(seconds_left, 10):
        depths = np.maximum([each[-1] for each in sets], attempt.depths) * 1.001
        return depths, max(for_all, _SECONDS_FOR_A_SET * totals.sum())

    # Each transition adds alike to the bound, so each gets the same share of the time.
    growth, seconds = _affordable_growth(efforts, counts / totals, _SHARE * seconds_left / len(sets))
    wanted = np.minimum(counts * growth, totals - 1).astype(int)
    deepest = attempt.depths + (_DEEPENING - 1) * caps_on_moves(attempt.transitions, attempt.depths)
    depths = np.clip([each[count] for each, count in zip(sets, wanted, strict=True)], 1.02 * attempt.depths, deepest)
    return depths, seconds


def _affordable_growth(efforts: Array, shares: Array, seconds_each: float) -> tuple[Array, float]:
    """The factor by which each transition's count of sets can grow in its time, and the seconds of all together."""
    growths = np.linspace(1, _GROWTH, 50)[:, None]
    midway_shares = shares * (1 + growths) / 2
    seconds = efforts * growths ** (_STEEPNESS + _STEEPENING * np.maximum(midway_shares - _STEEPENS_FROM, 0))
    chosen = np.maximum((seconds <= seconds_each).sum(axis=0) - 1, 0)
    return growths[chosen, 0], float(seconds[chosen, np.arange(len(efforts))].sum())
