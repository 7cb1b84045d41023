"""Chooses how deep the next attempt goes, from the count of sets of movers that each depth allows."""

import numpy as np

from dflp.models.bounds.multi_period.attempts import Attempt
from dflp.models.bounds.multi_period.transitions import Transition, caps_on_moves
from dflp.problem.checks import Array

_FIRST_ENTRIES = 3 * 2**25  # sets x subsets, in the first attempt
_STEEPNESS = 1.35  # the time grows as the count of sets to this power, since each also gets more room
_STEEPEST = 1.9  # as seen between a shallow attempt and all sets; to overshoot costs the whole attempt
_STEEPENING = 6.5
_STEEPENS_FROM = 0.15  # with the share of all sets, since few are then added for much more room
_GROWTH = 3.5
_DEEPENING = 1.4  # of a transition's count, and of its cap; a longer step is too hard to foresee
_GROWTH_TO_THE_END = 500.0  # of the time; a longer one leaves too poor a bound meanwhile
_SECONDS_FOR_A_SET = 2.5e-4  # at least; a shallow attempt foretells too little, and the split needs its share
_SHARE = 0.55  # of the time left, since an attempt that is cut short proves little


def depths_of_sets(transition: Transition) -> Array:
    """For each set of movers, the depth from which the cap allows it; rising."""
    costs = np.zeros(1)
    least = transition.least_moves
    for cost in least[(least > 0) & (least < np.inf)]:
        costs = np.append(costs, costs + cost)
    return np.sort(np.maximum(costs - transition.least_rearrangement, 0))


def first_depths(transitions: list[Transition], cells: int, least: float) -> Array:
    wanted = (_FIRST_ENTRIES >> cells) // len(transitions)
    return np.array([max(sets[min(wanted, len(sets) // 8)], least) for sets in map(depths_of_sets, transitions)])


def next_depths(attempt: Attempt, seconds_left: float) -> tuple[Array, float]:
    """All the sets if time allows. Else each transition gets a like part of the time, since each adds alike."""
    sets = [depths_of_sets(transition) for transition in attempt.transitions]
    counts = np.array([np.searchsorted(own, depth, "right") for own, depth in zip(sets, attempt.depths, strict=True)])
    totals = np.array([len(own) for own in sets])
    took = attempt.seconds
    if (counts == totals).all():
        return 2 * attempt.depths, 2 * took
    efforts = attempt.efforts + attempt.efforts.mean() / 10 + 1e-9
    efforts *= took / efforts.sum()
    for_all = float(efforts @ (totals / counts) ** _STEEPNESS)
    at_worst = float(efforts @ (totals / counts) ** _STEEPEST)
    is_in_reach = at_worst <= _SHARE * seconds_left and for_all <= _GROWTH_TO_THE_END * took
    if is_in_reach or for_all < min(seconds_left, 10):
        depths = np.maximum([own[-1] for own in sets], attempt.depths) * 1.001
        return depths, max(for_all, _SECONDS_FOR_A_SET * totals.sum())
    growths = np.linspace(1, _GROWTH, 50)[:, None]
    shares = counts / totals * (1 + growths) / 2  # midway through the step
    seconds = efforts * growths ** (_STEEPNESS + _STEEPENING * np.maximum(shares - _STEEPENS_FROM, 0))
    steps = np.maximum((seconds <= _SHARE * seconds_left / len(sets)).sum(axis=0) - 1, 0)
    growth = growths[steps, 0]
    wanted = np.minimum(counts * growth, totals - 1).astype(int)
    deepest = attempt.depths + (_DEEPENING - 1) * caps_on_moves(attempt.transitions, attempt.depths)
    depths = np.clip([own[count] for own, count in zip(sets, wanted, strict=True)], 1.02 * attempt.depths, deepest)
    return depths, float(seconds[steps, np.arange(len(sets))].sum())
