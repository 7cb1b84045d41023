"""Simulated annealing of single rectangles, which may overlap at a price.

A step gives one or two departments a new rectangle throughout a span of periods, and the Metropolis rule decides
whether it stays. Each pair has a price of its own, which rises while the pair overlaps and falls otherwise.
"""

from typing import Any

import numpy as np

from dflp.heuristics.halls.distances import distance, distances
from dflp.heuristics.halls.needs import Span
from dflp.heuristics.halls.overlap_moves import attached, nudged, random_movable, random_neighbour, random_span, swapped
from dflp.heuristics.halls.overlap_state import (
    HALF_HEIGHT,
    HALF_WIDTH,
    Box,
    OverlapProblem,
    OverlapState,
    Stage,
    X,
    Y,
    box_of,
    is_present,
    is_same,
)
from dflp.kernels.compiler import Kernel, inlined
from dflp.kernels.lanes import (
    LANES,
    as_index,
    greater,
    lane_bits,
    lesser,
    load,
    magnitude,
    peek,
    poke,
    repeat,
    store,
    total,
    where,
)
from dflp.kernels.references import by_reference
from dflp.kernels.rng import below, uniform

# This share of the steps sets a department against another.
_ATTACH_SHARE = 0.27
# This share swaps two neighbours.
_SWAP_SHARE = 0.17
# This share puts a department back where it stands today. All other steps nudge.
_RETURN_SHARE = 0.015
# A rise of more than this many temperatures has a chance of under 1 in 100,000, so no number is drawn for it.
_HOPELESS = 12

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


@Kernel
def anneal_rectangles(given: OverlapProblem, current: OverlapState, stage: Stage, steps: int) -> None:
    problem, state = by_reference((given, current))
    countdown = state.countdown[0]
    for _ in range(steps):
        if not countdown:
            countdown = state.interval[0]
            _count_spending(problem, state)
            handling = _adapt_prices(problem, state, stage)
            _note_if_clear(problem, state, handling)
        _step(problem, state, stage.temperature)
        countdown -= 1
    state.countdown[0] = countdown


@inlined
def _step(problem: OverlapProblem, state: OverlapState, temperature: Any) -> None:
    """Propose a new box for department i, and in a swap for k too. Take them back unless they are accepted."""
    i = random_movable(state)
    period = below(state.random, peek(problem.free_until, (i,)))
    if not is_present(problem, period, i):
        return
    draw = uniform(state.random)
    span = random_span(problem, state, i, period)

    k = i
    box = box_of(state, period, i)
    other_box = box
    turns = 1
    if draw < _ATTACH_SHARE + _SWAP_SHARE:
        k = random_neighbour(state, i, period)
        if draw < _ATTACH_SHARE and below(state.random, 2):
            k = as_index(peek(problem.partners, (i, below(state.random, problem.partners.shape[1]))))
        if k == i or not is_present(problem, period, k):
            return
        if draw < _ATTACH_SHARE:
            box = attached(problem, state, i, k, span, period)
        elif span.stop > peek(problem.free_until, (k,)):
            return
        else:
            box, other_box = swapped(problem, state, i, k, span, period)
            turns = 2
    elif draw > 1 - _RETURN_SHARE and _may_keep_today(problem, i, span):
        box = box_of(state, -1, i)
    else:
        box = nudged(problem, state, i, span, box)

    budget_price = peek(state.budget_price, (0,))
    rise = -budget_price * _overspent(problem, state)
    for turn in range(turns):
        rise += _put(problem, state, k if turn else i, span, other_box if turn else box, turn)
    rise += budget_price * _overspent(problem, state)
    if _is_rejected(state, rise, temperature):
        for turn in range(turns):
            _take_back(problem, state, k if turn else i, span, turn)


@inlined
def _is_rejected(state: OverlapState, rise: Any, temperature: Any) -> Any:
    """The Metropolis rule accepts a rise with the chance exp(-rise / temperature)."""
    return rise > 0 and (rise > _HOPELESS * temperature or rise > -temperature * np.log(uniform(state.random)))


@inlined
def _may_keep_today(problem: OverlapProblem, i: int, span: Span) -> bool:
    may = True
    for period in range(span.first, span.stop):
        may &= peek(problem.may_keep_today, (period, i)) > 0
    return may


@inlined
def _put(problem: OverlapProblem, state: OverlapState, i: int, span: Span, box: Box, turn: int) -> Any:
    """Give a department this box throughout the span, and return the rise in cost."""
    rise = _book_moves(problem, state, i, span, -1.0)
    for period in range(span.first, span.stop):
        old = box_of(state, period, i)
        is_there = is_present(problem, period, i)
        rise += _rise(problem, state, period, i, old, box) if is_there else 0
        for field in range(4):
            poke(state.undo, (turn, period, field), old[field])
            poke(state.boxes, (period, field, i), box[field] if is_there else old[field])
    return rise + _book_moves(problem, state, i, span, 1.0)


@inlined
def _take_back(problem: OverlapProblem, state: OverlapState, i: int, span: Span, turn: int) -> None:
    _book_moves(problem, state, i, span, -1.0)
    for period in range(span.first, span.stop):
        for field in range(4):
            poke(state.boxes, (period, field, i), peek(state.undo, (turn, period, field)))
    _book_moves(problem, state, i, span, 1.0)


@inlined
def _rise(problem: OverlapProblem, state: OverlapState, period: int, i: int, old: Box, new: Box) -> Any:
    """How much the handling cost and the price of overlap rise in one period."""
    rise = repeat(0, state.boxes)
    for first in range(0, state.boxes.shape[2], LANES):
        old_overlaps, old_distances = _overlaps_and_distances(problem, state, period, i, old, first)
        new_overlaps, new_distances = _overlaps_and_distances(problem, state, period, i, new, first)
        rise = rise + load(state.prices, (period, i, first)) * (new_overlaps - old_overlaps)
        rise = rise + load(problem.flows, (period, i, first)) * (new_distances - old_distances)
    return total(rise)


@inlined
def _overlaps_and_distances(
    problem: OverlapProblem, state: OverlapState, period: int, i: int, box: Box, first: int
) -> tuple[Any, Any]:
    """For the eight others from `first` on: the area that the box shares with each, gaps included, and its distance."""
    boxes = state.boxes
    gaps = load(problem.gaps, (i, first))
    if problem.has_kept_gaps and is_same(box, box_of(state, -1, i)):
        gaps = where(_changes_since_today(state, period, first) > 0, gaps, load(problem.kept_gaps, (i, first)))
    across = magnitude(load(boxes, (period, X, first)) - box.x)
    along = magnitude(load(boxes, (period, Y, first)) - box.y)
    width = greater(load(boxes, (period, HALF_WIDTH, first)) + box.half_width + gaps - across, 0)
    height = greater(load(boxes, (period, HALF_HEIGHT, first)) + box.half_height + gaps - along, 0)
    return width * height, distances(problem.is_straight, across, along)


@inlined
def _changes_since_today(state: OverlapState, period: int, first: int) -> Any:
    boxes = state.boxes
    changes = repeat(0, boxes)
    for field in range(4):
        today = load(boxes, (len(boxes) - 1, field, first))
        changes = changes + magnitude(load(boxes, (period, field, first)) - today)
    return changes


@inlined
def _book_moves(problem: OverlapProblem, state: OverlapState, i: int, span: Span, sign: float) -> Any:
    """Add the moves into, within and out of the span to the spending, or take them off. Return the change."""
    change = 0.0
    stop = min(span.stop + 1, len(problem.fees)) * problem.has_move_costs
    for period in range(span.first, stop):
        cost = sign * _move_cost(problem, state, period, i)
        poke(state.spending, (period,), peek(state.spending, (period,)) + cost)
        change += cost
    return change


@inlined
def _move_cost(problem: OverlapProblem, state: OverlapState, period: int, i: int) -> Any:
    before = box_of(state, period - 1, i)
    after = box_of(state, period, i)
    shift = distance(problem.is_straight, after.x - before.x, after.y - before.y)
    cost = peek(problem.fees, (period, i)) + peek(problem.rates, (period, i)) * shift
    return np.float32(0) if is_same(before, after) else cost


@inlined
def _overspent(problem: OverlapProblem, state: OverlapState) -> Any:
    """The most by which the spending so far passes the budget so far, in any period."""
    spent = 0.0
    most = 0.0
    for period in range(len(problem.spending_limits)):
        spent += peek(state.spending, (period,))
        most = max(most, spent - peek(problem.spending_limits, (period,)))
    return most


@inlined
def _count_spending(problem: OverlapProblem, state: OverlapState) -> None:
    """Count the spending anew, since rounding errors add up."""
    periods = len(problem.fees)
    for period in range(periods):
        state.spending[period] = 0
    for i in range(len(problem.gaps)):
        _book_moves(problem, state, i, Span(as_index(0), periods), 1.0)


@inlined
def _adapt_prices(problem: OverlapProblem, state: OverlapState, stage: Stage) -> Any:
    """Adapt all prices, and return the handling cost. It is infinite if a pair passes the overlap tolerance."""
    lowest = stage.lowest_price * state.strictness[0]
    handling = repeat(0, state.boxes)
    deepest = repeat(0, state.boxes)
    overlapping = repeat(0, state.boxes)
    for period in range(len(problem.fees)):
        for i in range(len(problem.gaps)):
            box = box_of(state, period, i)
            for first in range(0, state.boxes.shape[2], LANES):
                overlaps, lengths = _overlaps_and_distances(problem, state, period, i, box, first)
                prices = load(state.prices, (period, i, first))
                prices = where(overlaps > stage.leeway, prices * (1 + _DEARER), prices * (1 - _CHEAPER))
                prices = greater(prices, load(problem.stiffness, (i, first)) * lowest)
                store(state.prices, (period, i, first), lesser(prices, _HIGHEST_PRICE))
                handling = handling + load(problem.flows, (period, i, first)) * lengths
                deepest = greater(deepest, overlaps)
                overlapping = overlapping + overlaps

    # Each pair was met twice.
    _adapt_strictness(state, total(overlapping) / 2 > stage.most_overlap)
    _adapt_budget_price(state, _overspent(problem, state) > _WITHIN_BUDGET)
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
def _note_if_clear(problem: OverlapProblem, state: OverlapState, handling: float) -> None:
    cost = handling
    for period in range(len(problem.fees)):
        cost += peek(state.spending, (period,))
    if cost < state.clear_cost[0] and _overspent(problem, state) <= _WITHIN_BUDGET:
        state.clear_cost[0] = cost
        for period in range(len(state.boxes)):
            for field in range(4):
                for first in range(0, state.boxes.shape[2], LANES):
                    store(state.clear_boxes, (period, field, first), load(state.boxes, (period, field, first)))
