"""Makes a proposal of annealing with overlap legal in itself: it gets a legal shape, and a place in one of its rooms.

All lengths of a shape are halves, and so its area is a quarter.
"""

from typing import Any, NamedTuple

import numpy as np

from dflp.heuristics.halls.needs import LYING, SOFT, TURNABLE, UPRIGHT, Span
from dflp.heuristics.halls.overlap_state import LEAST_HALF_SIDE, MOST_ASPECT, QUARTER_AREA, Box, OverlapProblem
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import LANES, as_index, first_lane, greater, least, lesser, load, peek, repeat, where

# Python's own 0.5 would turn the arithmetic into double precision.
_HALF = np.float32(0.5)
# A shape counts as fitting a room if it is longer by no more than rounding.
_ROUNDING = np.float32(1.00001)
# A room that is too small counts as this much further away, which is more than any hall is wide.
_TOO_SMALL = 100


class Need(NamedTuple):
    kind: int
    area: Any
    side: Any


class Shape(NamedTuple):
    half_width: Any
    half_height: Any


@inlined
def need_in(problem: OverlapProblem, i: int, span: Span) -> Need:
    """The least area and the least side that are legal throughout the span."""
    area = np.float32(1e-12)
    aspect = np.float32(1e9)
    side = np.float32(0)
    for period in range(span.first, span.stop):
        area = max(area, peek(problem.needs, (period, i, QUARTER_AREA)))
        side = max(side, peek(problem.needs, (period, i, LEAST_HALF_SIDE)))
        aspect = min(aspect, peek(problem.needs, (period, i, MOST_ASPECT)))
    side = max(side, np.sqrt(area / aspect))
    return Need(peek(problem.kinds, (i,)), max(area, side * side), side)


@inlined
def legal_shape(need: Need, ratio: Any) -> Shape:
    """The legal shape that is nearest to this ratio of width to height."""
    long_side = need.area / need.side
    if need.kind == SOFT:
        width = min(max(np.sqrt(need.area * ratio), need.side), long_side)
        return Shape(width, need.area / width)
    is_upright = need.kind == UPRIGHT or (need.kind != LYING and ratio < 1)
    return Shape(need.side, long_side) if is_upright else Shape(long_side, need.side)


@inlined
def in_a_room(problem: OverlapProblem, i: int, need: Need, x: Any, y: Any, shape: Shape) -> Box:
    """The box in the nearest room, with a shape and a centre as near to these as that room allows."""
    room = as_index(0)
    if peek(problem.room_counts, (i,)) > 1:
        room = _nearest_room(problem, i, need, Box(x, y, shape.half_width, shape.half_height))
    width = peek(problem.rooms, (i, 2, room)) - peek(problem.rooms, (i, 0, room))
    height = peek(problem.rooms, (i, 3, room)) - peek(problem.rooms, (i, 1, room))
    half_width, half_height = _within(need, shape, _HALF * width, _HALF * height)
    x = _placed(problem, i, room, as_index(0), x, half_width)
    y = _placed(problem, i, room, as_index(1), y, half_height)
    return Box(x, y, half_width, half_height)


@inlined
def _nearest_room(problem: OverlapProblem, i: int, need: Need, box: Box) -> int:
    """A box misses a room by as much as it reaches out of it, and as it stays away from the wall to touch."""
    rooms = problem.rooms
    nearest = as_index(0)
    least_miss = np.float32(np.inf)
    for first in range(0, peek(problem.room_counts, (i,)), LANES):
        left = load(rooms, (i, 0, first))
        bottom = load(rooms, (i, 1, first))
        right = load(rooms, (i, 2, first))
        top = load(rooms, (i, 3, first))
        half_widths = (right - left) * (_HALF * _ROUNDING)
        half_heights = (top - bottom) * (_HALF * _ROUNDING)
        misses = where(half_widths * half_heights < need.area, repeat(_TOO_SMALL, rooms), 0)
        misses = where(lesser(half_widths, half_heights) < need.side, _TOO_SMALL, misses)
        misses = misses + _miss(left - (box.x - box.half_width), load(rooms, (i, 4, first)))
        misses = misses + _miss(bottom - (box.y - box.half_height), load(rooms, (i, 5, first)))
        misses = misses + _miss(repeat(box.x + box.half_width, rooms) - right, load(rooms, (i, 6, first)))
        misses = misses + _miss(repeat(box.y + box.half_height, rooms) - top, load(rooms, (i, 7, first)))
        miss = least(misses)
        if miss < least_miss:
            least_miss = miss
            nearest = first + first_lane(misses <= miss)
    return nearest


@inlined
def _miss(outwards: Any, must_touch: Any) -> Any:
    return greater(outwards, outwards * must_touch * -1)


@inlined
def _within(need: Need, shape: Shape, widest: Any, highest: Any) -> Shape:
    if shape.half_width <= widest * _ROUNDING and shape.half_height <= highest * _ROUNDING:
        return shape
    if need.kind == SOFT:
        width = min(max(shape.half_width, need.area / highest), widest)
        width = min(max(width, need.side), need.area / need.side)
        return Shape(width, need.area / width)
    return Shape(shape.half_height, shape.half_width) if need.kind == TURNABLE else shape


@inlined
def _placed(problem: OverlapProblem, i: int, room: int, axis: int, centre: Any, half_side: Any) -> Any:
    """The coordinate nearest to this centre at which the box lies in the room, and touches its wall."""
    lowest = peek(problem.rooms, (i, axis, room)) + half_side
    highest = peek(problem.rooms, (i, axis + 2, room)) - half_side
    if peek(problem.rooms, (i, axis + 4, room)):
        return lowest
    return highest if peek(problem.rooms, (i, axis + 6, room)) else min(max(centre, lowest), highest)
