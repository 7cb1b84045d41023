"""The prices of annealing with overlap. A pair's own rises while the pair overlaps, and falls otherwise."""

from typing import Any

import numpy as np

from dflp.heuristics.halls.overlap_costs import overlaps_and_distances, overspent
from dflp.heuristics.halls.overlap_state import (
    OverlapProblem,
    OverlapState,
    Stage,
    box_of,
)
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import (
    LANES,
    greater,
    lane_bits,
    lesser,
    load,
    peek,
    repeat,
    store,
    total,
    where,
)

# When the prices adapt, that of a pair that overlaps rises by this share.
_DEARER = 0.055
# That of any other pair falls by this share.
_CHEAPER = 0.045
# A higher price would swamp the handling cost in single precision.
_HIGHEST_PRICE = 1e7
# The strictness rises or falls by this factor.
_STRICTER = 1.02
# It stops here, so that a hall without room cannot freeze the annealing.
_MOST_STRICTNESS = 50

# Overspending by no more than this is rounding.
_WITHIN_BUDGET = 1e-6
# The price of overspending is multiplied by this while the plan overspends.
_BUDGET_DEARER = 1.05
# Otherwise it is multiplied by this.
_BUDGET_CHEAPER = 0.98
# It stays in this range, from where it can soon return.
_BUDGET_PRICES = (0.05, 1e6)


@inlined
def adapt_prices(problem: OverlapProblem, state: OverlapState, stage: Stage, further_overlap: Any) -> Any:
    """Adapt all prices, and return the handling cost. It is infinite if a pair passes the overlap tolerance."""
    lowest = stage.lowest_price * state.strictness[0]
    handling = repeat(0, state.boxes)
    deepest = repeat(0, state.boxes)
    overlapping = repeat(0, state.boxes)
    for period in range(len(problem.fees)):
        for i in range(len(problem.gaps)):
            box = box_of(state, period, i)
            for first in range(0, state.boxes.shape[2], LANES):
                overlaps, lengths = overlaps_and_distances(problem, state, period, i, box, first)
                prices = load(state.prices, (period, i, first))
                prices = where(overlaps > stage.leeway, prices * (1 + _DEARER), prices * (1 - _CHEAPER))
                prices = greater(prices, load(problem.stiffness, (i, first)) * lowest)
                store(state.prices, (period, i, first), lesser(prices, _HIGHEST_PRICE))
                handling = handling + load(problem.flows, (period, i, first)) * lengths
                deepest = greater(deepest, overlaps)
                overlapping = overlapping + overlaps

    # Each pair was met twice.
    _adapt_strictness(state, total(overlapping) / 2 + further_overlap > stage.most_overlap)
    _adapt_budget_price(state, overspent(problem, state) > _WITHIN_BUDGET)
    return np.inf if lane_bits(deepest > problem.overlap_tolerance) else total(handling) / 2


@inlined
def _adapt_strictness(state: OverlapState, overlaps_too_much: bool) -> None:
    factor = _STRICTER if overlaps_too_much else 1 / _STRICTER
    state.strictness[0] = min(max(state.strictness[0] * factor, 1), _MOST_STRICTNESS)


@inlined
def _adapt_budget_price(state: OverlapState, overspends: bool) -> None:
    lowest, highest = _BUDGET_PRICES
    factor = _BUDGET_DEARER if overspends else _BUDGET_CHEAPER
    state.budget_price[0] = min(max(state.budget_price[0] * factor, lowest), highest)


@inlined
def note_if_clear(problem: OverlapProblem, state: OverlapState, handling: float) -> bool:
    """Keep the plan if it is the cheapest clear one, and return whether it is."""
    cost = handling
    for period in range(len(problem.fees)):
        cost += peek(state.spending, (period,))
    is_best: bool = cost < state.clear_cost[0] and overspent(problem, state) <= _WITHIN_BUDGET
    if is_best:
        state.clear_cost[0] = cost
        for period in range(len(state.boxes)):
            for field in range(4):
                for first in range(0, state.boxes.shape[2], LANES):
                    store(state.clear_boxes, (period, field, first), load(state.boxes, (period, field, first)))
    return is_best


@inlined
def adapted(price: Any, is_at_fault: bool, lowest: Any) -> Any:
    """The next value of a single price."""
    return min(max(price * (1 + _DEARER if is_at_fault else 1 - _CHEAPER), lowest), _HIGHEST_PRICE)
