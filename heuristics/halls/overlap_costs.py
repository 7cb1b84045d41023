"""What a new rectangle changes in annealing with overlap: the handling, the price of overlap, and the moves."""

from typing import Any

import numpy as np

from dflp.heuristics.halls.distances import distance, distances
from dflp.heuristics.halls.needs import Span
from dflp.heuristics.halls.overlap_state import (
    HALF_HEIGHT,
    HALF_WIDTH,
    Box,
    OverlapProblem,
    OverlapState,
    X,
    Y,
    box_of,
    is_present,
    is_same,
)
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import (
    LANES,
    as_index,
    greater,
    load,
    magnitude,
    peek,
    poke,
    repeat,
    total,
    where,
)
from dflp.kernels.rng import uniform


@inlined
def put(problem: OverlapProblem, state: OverlapState, i: int, span: Span, box: Box, turn: int) -> Any:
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
def take_back(problem: OverlapProblem, state: OverlapState, i: int, span: Span, turn: int) -> None:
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
        old_overlaps, old_distances = overlaps_and_distances(problem, state, period, i, old, first)
        new_overlaps, new_distances = overlaps_and_distances(problem, state, period, i, new, first)
        rise = rise + load(state.prices, (period, i, first)) * (new_overlaps - old_overlaps)
        rise = rise + load(problem.flows, (period, i, first)) * (new_distances - old_distances)
    return total(rise)


@inlined
def overlaps_and_distances(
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
def overspent(problem: OverlapProblem, state: OverlapState) -> Any:
    """The most by which the spending so far passes the budget so far, in any period."""
    spent = 0.0
    most = 0.0
    for period in range(len(problem.spending_limits)):
        spent += peek(state.spending, (period,))
        most = max(most, spent - peek(problem.spending_limits, (period,)))
    return most


@inlined
def count_spending(problem: OverlapProblem, state: OverlapState) -> None:
    """Count the spending anew, since rounding errors add up."""
    periods = len(problem.fees)
    for period in range(periods):
        state.spending[period] = 0
    for i in range(len(problem.gaps)):
        _book_moves(problem, state, i, Span(as_index(0), periods), 1.0)


@inlined
def allowed_rise(state: OverlapState, temperature: Any) -> Any:
    """The Metropolis rule accepts a rise with the chance exp(-rise / temperature)."""
    return -temperature * np.log(uniform(state.random))
