"""What a slicing tree costs: its handling, its moves, and a penalty for the rules that its rectangles break."""

from typing import Any

import numpy as np

from dflp.heuristics.halls.distances import distances
from dflp.heuristics.halls.slicing_state import HEIGHT, WIDTH, TreeProblem, TreeState, X, Y
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import LANES, greater, lesser, load, magnitude, peek, repeat, total, where

# A side may be too short by this share, which is the rounding of single precision.
_SIDE_ROUNDING = 4e-6
# Two lengths that differ by no more than this are the same, for the same reason.
_LENGTH_ROUNDING = 1.5e-6
# Any broken rule costs at least this much, so that a slight breach is not nearly free.
_LEAST_PENALTY = 0.02


@inlined
def handling_cost(problem: TreeProblem, state: TreeState, slot: int, period: int) -> Any:
    boxes = state.boxes
    costs = repeat(0, state.boxes)
    for block in range(len(problem.blocks)):
        i = peek(problem.blocks, (block, 0))
        first = peek(problem.blocks, (block, 1))
        across = load(boxes, (slot, X, first)) - peek(boxes, (slot, X, i))
        along = load(boxes, (slot, Y, first)) - peek(boxes, (slot, Y, i))
        costs = costs + load(problem.flows, (period, block, 0)) * distances(problem.is_straight, across, along)
    return total(costs)


@inlined
def cost_of_moves(problem: TreeProblem, state: TreeState, before: int, after: int, period: int) -> Any:
    """The cost of going from one slot's rectangles to another's, at the start of a period."""
    boxes = state.boxes
    costs = repeat(0, state.boxes)
    for first in range(0, problem.leaves, LANES):
        across = load(boxes, (after, X, first)) - load(boxes, (before, X, first))
        along = load(boxes, (after, Y, first)) - load(boxes, (before, Y, first))
        fees = load(problem.fees, (period, first))
        rates = load(problem.rates, (period, first))
        if_moved = fees + rates * distances(problem.is_straight, across, along)
        costs = costs + where(_changes(state, before, after, first) > _LENGTH_ROUNDING, if_moved, 0)
    return total(costs)


@inlined
def penalty(problem: TreeProblem, state: TreeState, slot: int, period: int) -> Any:
    """The penalty for short sides, for pinned leaves that stray, and for pairs that are too close."""
    today = len(state.boxes) - 1
    penalties = repeat(0, state.boxes)
    for first in range(0, problem.leaves, LANES):
        shorter = lesser(load(state.boxes, (slot, WIDTH, first)), load(state.boxes, (slot, HEIGHT, first)))
        least = load(problem.least_sides, (period, first))
        due = where(shorter < least * (1 - _SIDE_ROUNDING), (least - shorter) / least + _LEAST_PENALTY, 0)
        if problem.has_today | problem.has_pins:
            changes = _changes(state, slot, today, first)
            pins = load(problem.pins, (first,))
            is_astray = changes > problem.leeway + _LENGTH_ROUNDING
            for_straying = where(is_astray, (changes - problem.leeway) * pins + _LEAST_PENALTY, 0)
            # Today's rectangle may keep its shape, whatever the limits say.
            for_the_shape = where(changes > _LENGTH_ROUNDING, due, 0)
            due = where(pins > 0, for_straying, for_the_shape)
        penalties = penalties + due
    return total(penalties) + _penalty_for_closeness(problem, state, slot, period)


@inlined
def _penalty_for_closeness(problem: TreeProblem, state: TreeState, slot: int, period: int) -> Any:
    boxes = state.boxes
    due = np.float32(0)
    for pair in range(len(problem.pairs)):
        i = peek(problem.pairs, (pair, 0))
        k = peek(problem.pairs, (pair, 1))
        least = peek(problem.gaps, (period, pair))
        gap = np.float32(0)
        for axis in range(2):
            sides = peek(boxes, (slot, WIDTH + axis, i)) + peek(boxes, (slot, WIDTH + axis, k))
            between_centres = abs(peek(boxes, (slot, X + axis, i)) - peek(boxes, (slot, X + axis, k)))
            gap = max(gap, between_centres - sides / 2)
        if gap < least - _LENGTH_ROUNDING:
            due += np.float32(1 - gap / least + _LEAST_PENALTY)
    return due


@inlined
def _changes(state: TreeState, one: int, other: int, first: int) -> Any:
    """For the eight leaves from `first` on: the most by which a centre or a side differs between two slots."""
    boxes = state.boxes
    changes = repeat(0, state.boxes)
    for field in range(4):
        changes = greater(changes, magnitude(load(boxes, (one, field, first)) - load(boxes, (other, field, first))))
    return changes
