"""The neighbourhood of annealing with overlap: the new rectangles that a step may propose.

Every proposal has a legal shape and lies within one of the department's rooms. Only overlap is left to the prices.
"""

from typing import Any, NamedTuple

import numpy as np

from dflp.heuristics.halls.needs import Span
from dflp.heuristics.halls.overlap_rooms import in_a_room, legal_shape, need_in
from dflp.heuristics.halls.overlap_state import (
    Box,
    OverlapProblem,
    OverlapState,
    box_of,
    is_present,
    is_same,
)
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import as_index, peek
from dflp.kernels.rng import below, signed, uniform

# Python's own 0.5 and 1 would turn the arithmetic into double precision.
_HALF = np.float32(0.5)
_ONE = np.float32(1)

# This share of the steps sets a department against another.
_ATTACH_SHARE = 0.27
# This share swaps two neighbours.
_SWAP_SHARE = 0.17
# This share puts a department back where it stands today. All other steps nudge.
_RETURN_SHARE = 0.015
# Each end of a span is drawn anew with this chance, which lets a move appear or shift in time.
_NEW_END_CHANCE = 0.33
# A nudge shifts the rectangle with this chance, and reshapes it otherwise.
_SHIFT_CHANCE = 0.45
# A nudge turns the rectangle by a right angle if its draw lies above this.
_TURN_ABOVE = 0.95
# A shift is at most this multiple of the rectangle's mean side.
_LONGEST_SHIFT = np.float32(0.6)
# Reshaping changes the ratio of the sides by a factor of at most 1 plus this.
_MOST_RESHAPING = np.float32(1.9)


class _Wish(NamedTuple):
    """A centre and a ratio of width to height, before the rules are applied."""

    x: Any
    y: Any
    ratio: Any


@inlined
def proposal(
    problem: OverlapProblem, state: OverlapState, i: int, span: Span, period: int, draw: Any
) -> tuple[int, int, Box, Box]:
    """How many departments get a new box, which may be none; the partner in a swap; and the boxes of i and of that one.

    The draw, from 0 to 1, decides the kind of move.
    """
    k = i
    box = box_of(state, period, i)
    other_box = box
    turns = 1
    if draw < _ATTACH_SHARE + _SWAP_SHARE:
        k = random_neighbour(state, i, period)
        if draw < _ATTACH_SHARE and below(state.random, 2):
            k = random_partner(problem, state, i)
        if k == i or not is_present(problem, period, k):
            turns = 0
        elif draw < _ATTACH_SHARE:
            box = attached(problem, state, i, k, span, period)
        elif span.stop > peek(problem.free_until, (k,)):
            turns = 0
        else:
            box, other_box = swapped(problem, state, i, k, span, period)
            turns = 2
    elif draw > 1 - _RETURN_SHARE and may_keep_today(problem, i, span):
        box = box_of(state, -1, i)
    else:
        box = nudged(problem, state, i, span, box)
    return turns, k, box, other_box


@inlined
def may_keep_today(problem: OverlapProblem, i: int, span: Span) -> bool:
    may = True
    for period in range(span.first, span.stop):
        may &= peek(problem.may_keep_today, (period, i)) > 0
    return may


@inlined
def random_partner(problem: OverlapProblem, state: OverlapState, i: int) -> int:
    """Another department, with a chance in proportion to the flow between the two."""
    return as_index(peek(problem.partners, (i, below(state.random, problem.partners.shape[1]))))


@inlined
def random_span(problem: OverlapProblem, state: OverlapState, i: int, period: int) -> Span:
    """The periods around this one in which the department keeps its rectangle. Either end may be drawn anew."""
    periods = as_index(peek(problem.free_until, (i,)))
    first = period
    stop = period + 1
    if periods == 1:
        return Span(first, stop)
    box = box_of(state, period, i)
    while first > 0 and is_same(box_of(state, first - 1, i), box):
        first -= 1
    while stop < periods and is_same(box_of(state, stop, i), box):
        stop += 1
    if uniform(state.random) < _NEW_END_CHANCE:
        first = below(state.random, period + 1)
    if uniform(state.random) < _NEW_END_CHANCE:
        stop = period + 1 + below(state.random, periods - period)
    return Span(first, stop)


@inlined
def random_neighbour(state: OverlapState, i: int, period: int) -> int:
    """The nearest of a few random movable departments. It is the department itself if no other was drawn."""
    box = box_of(state, period, i)
    nearest = i
    least_gap = np.float32(np.inf)
    for _ in range(1 + below(state.random, len(state.movable) // 3 + 1)):
        k = random_movable(state)
        other = box_of(state, period, k)
        gap_x = abs(box.x - other.x) - other.half_width - box.half_width
        gap_y = abs(box.y - other.y) - other.half_height - box.half_height
        gap = max(gap_x, gap_y)
        if gap < least_gap and k != i:
            nearest = k
            least_gap = gap
    return nearest


@inlined
def random_movable(state: OverlapState) -> int:
    return as_index(peek(state.movable, (below(state.random, len(state.movable)),)))


@inlined
def nudged(problem: OverlapProblem, state: OverlapState, i: int, span: Span, box: Box) -> Box:
    """The box shifted along one axis, or reshaped about an edge, a corner or its centre."""
    draw = uniform(state.random)
    size = mostly_small(state)
    need = need_in(problem, i, span)
    if draw < _SHIFT_CHANCE:
        shape = legal_shape(need, _ratio(box))
        step = signed(state.random) * size * (box.half_width + box.half_height) * _LONGEST_SHIFT
        along_x = np.float32(below(state.random, 2))
        return in_a_room(problem, i, need, box.x + step * along_x, box.y + step * (_ONE - along_x), shape)

    factor = _ONE + _MOST_RESHAPING * size
    ratio = _ratio(box) * (factor if below(state.random, 2) else _ONE / factor)
    if draw > _TURN_ABOVE:
        ratio = box.half_height / box.half_width
    shape = legal_shape(need, ratio)
    x = box.x + _sign_or_zero(state) * (shape.half_width - box.half_width)
    y = box.y + _sign_or_zero(state) * (shape.half_height - box.half_height)
    return in_a_room(problem, i, need, x, y, shape)


@inlined
def attached(problem: OverlapProblem, state: OverlapState, i: int, k: int, span: Span, period: int) -> Box:
    """Department i set against a side of k. It becomes as long as that side, keeps its shape, or takes any shape."""
    box = box_of(state, period, i)
    other = box_of(state, period, k)
    gap = peek(problem.gaps, (i, k))
    way = below(state.random, 3)
    is_beside = below(state.random, 2)

    if way == 1:
        ratio = _ratio(box)
    elif way == 2:
        ratio = uniform(state.random) / uniform(state.random)
    elif is_beside:
        ratio = _quarter_area(box) / (other.half_height * other.half_height)
    else:
        ratio = other.half_width * other.half_width / _quarter_area(box)
    need = need_in(problem, i, span)
    shape = legal_shape(need, ratio)

    side = random_sign(state)
    flush = _sign_or_zero(state)
    if is_beside:
        x = other.x + side * (other.half_width + shape.half_width + gap)
        y = other.y + flush * (other.half_height - shape.half_height)
    else:
        x = other.x + flush * (other.half_width - shape.half_width)
        y = other.y + side * (other.half_height + shape.half_height + gap)
    return in_a_room(problem, i, need, x, y, shape)


@inlined
def swapped(problem: OverlapProblem, state: OverlapState, i: int, k: int, span: Span, period: int) -> tuple[Box, Box]:
    """New boxes for i and k. They trade places and shapes, are mirrored, or share their bounding box anew."""
    one = box_of(state, period, i)
    other = box_of(state, period, k)
    way = below(state.random, 4)
    if way < 2:
        first = _Wish(other.x, other.y, _ratio(other))
        second = _Wish(one.x, one.y, _ratio(one))
    elif way == 2:
        first, second = _mirrored(one, other)
    else:
        first, second = _cut_the_other_way(state, one, other)
    return _granted(problem, i, span, first), _granted(problem, k, span, second)


@inlined
def _bounds(one: Box, other: Box) -> tuple[Any, Any, Any, Any]:
    """The left, bottom, right and top edge of the box around both."""
    left = min(one.x - one.half_width, other.x - other.half_width)
    bottom = min(one.y - one.half_height, other.y - other.half_height)
    right = max(one.x + one.half_width, other.x + other.half_width)
    top = max(one.y + one.half_height, other.y + other.half_height)
    return left, bottom, right, top


@inlined
def _mirrored(one: Box, other: Box) -> tuple[_Wish, _Wish]:
    """Both reflected through the centre of their bounding box."""
    left, bottom, right, top = _bounds(one, other)
    first = _Wish(left + right - one.x, bottom + top - one.y, _ratio(one))
    second = _Wish(left + right - other.x, bottom + top - other.y, _ratio(other))
    return first, second


@inlined
def _cut_the_other_way(state: OverlapState, one: Box, other: Box) -> tuple[_Wish, _Wish]:
    """Two boxes that lie above each other come to lie side by side in the same bounds, and the other way round."""
    left, bottom, right, top = _bounds(one, other)
    twice_x = left + right
    twice_y = bottom + top
    width = twice_x - left - left
    height = twice_y - bottom - bottom
    x = _HALF * twice_x
    y = _HALF * twice_y

    share = _quarter_area(one) / (_quarter_area(one) + _quarter_area(other))
    rest = _ONE - share
    side = _HALF * random_sign(state)
    if abs(one.x - other.x) * height < abs(one.y - other.y) * width:
        first = _Wish(x + side * width * rest, y, width * share / height)
        second = _Wish(x - side * width * share, y, width * rest / height)
    else:
        first = _Wish(x, y + side * height * rest, width / (height * share))
        second = _Wish(x, y - side * height * share, width / (height * rest))
    return first, second


@inlined
def _granted(problem: OverlapProblem, i: int, span: Span, wish: _Wish) -> Box:
    need = need_in(problem, i, span)
    return in_a_room(problem, i, need, wish.x, wish.y, legal_shape(need, wish.ratio))


@inlined
def _ratio(box: Box) -> Any:
    return box.half_width / box.half_height


@inlined
def _quarter_area(box: Box) -> Any:
    return box.half_width * box.half_height


@inlined
def mostly_small(state: OverlapState) -> Any:
    """A random size up to 1. Most are tiny, so that a cold plan can still be improved."""
    size = uniform(state.random)
    return size * size * uniform(state.random)


@inlined
def random_sign(state: OverlapState) -> Any:
    return np.float32(2 * below(state.random, 2) - 1)


@inlined
def _sign_or_zero(state: OverlapState) -> Any:
    return np.float32(below(state.random, 3) - 1)
