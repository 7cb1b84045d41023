"""The free spaces for one department: the largest rectangles in which it keeps every rule against all others."""

from typing import Any, NamedTuple

import numpy as np

from dflp.heuristics.halls.needs import Span
from dflp.heuristics.halls.rebuilding_state import (
    AREA,
    LEAST_SIDE,
    MOST_ASPECT,
    ROUNDING,
    WALL,
    Edges,
    RebuildProblem,
    RebuildState,
    edges_in,
    gap_between,
    is_placed,
    is_same,
    nowhere,
)
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import as_index, peek, poke
from dflp.problem.checks import Array


class Need(NamedTuple):
    kind: int
    area: Any
    side: Any
    aspect: Any


@inlined
def need_in(problem: RebuildProblem, i: int, span: Span) -> Need:
    """What is legal throughout the span. The area is 0 if the department is absent all that time."""
    area = 0.0
    aspect = np.inf
    side = 0.0
    for period in range(span.first, span.stop):
        area = max(area, peek(problem.needs, (period, i, AREA)))
        side = max(side, peek(problem.needs, (period, i, LEAST_SIDE)))
        aspect = min(aspect, peek(problem.needs, (period, i, MOST_ASPECT)))
    side = max(side, np.sqrt(area / aspect))
    return Need(peek(problem.kinds, (i,)), max(area, side * side), side, aspect)


@inlined
def space_in(table: Array, number: int) -> Edges:
    return Edges(peek(table, (number, 0)), peek(table, (number, 1)), peek(table, (number, 2)), peek(table, (number, 3)))


@inlined
def find_spaces(problem: RebuildProblem, state: RebuildState, i: int, span: Span, need: Need) -> int:
    """Fill `spaces` with those that may hold the department throughout the span, and return their count."""
    count = as_index(0)
    for room in range(peek(problem.room_starts, (i,)), peek(problem.room_starts, (i + 1,))):
        _copy(problem.rooms, room, state.spaces, count)
        count += _may_hold(space_in(problem.rooms, room), need)
    for k in range(len(problem.gaps)):
        gap = peek(problem.gaps, (i, k))
        last = nowhere()
        for period in range(span.first, span.stop):
            other = edges_in(state.edges, period, k)
            if is_placed(other) and not is_same(other, last) and peek(problem.needs, (period, i, AREA)):
                count = _cut(
                    state, count, Edges(other.left - gap, other.bottom - gap, other.right + gap, other.top + gap), need
                )
                last = other
    return count


@inlined
def _cut(state: RebuildState, count: int, taken: Edges, need: Need) -> int:
    """Replace each space that a rectangle cuts into by its parts on the rectangle's four sides."""
    kept = as_index(0)
    pieces = as_index(0)
    for number in range(count):
        if gap_between(space_in(state.spaces, number), taken) < -ROUNDING:
            pieces = _add_pieces(state, number, taken, need, pieces)
        else:
            if kept < number:
                _copy(state.spaces, number, state.spaces, kept)
            kept += 1
    # A piece is needless if it lies within a space, or within a piece that is still to come.
    for piece in range(pieces):
        is_needless = _lies_within(state, piece, state.spaces, as_index(0), kept)
        is_needless = is_needless or _lies_within(state, piece, state.pieces, piece + 1, pieces)
        if not is_needless and kept < len(state.spaces):
            _copy(state.pieces, piece, state.spaces, kept)
            kept += 1
    return kept


@inlined
def _add_pieces(state: RebuildState, number: int, taken: Edges, need: Need, count: int) -> int:
    """A piece counts only if it may hold the department, and still reaches the wall to touch."""
    for edge in range(4):
        _copy(state.spaces, number, state.pieces, count)
        poke(state.pieces, (count, edge), taken[edge ^ 2])
        count += _may_hold(space_in(state.pieces, count), need) & (peek(state.spaces, (number, WALL)) != edge)
    return count


@inlined
def _lies_within(state: RebuildState, piece: int, table: Array, first: int, stop: int) -> bool:
    inner = space_in(state.pieces, piece)
    wall = peek(state.pieces, (piece, WALL))
    is_within = False
    for number in range(first, stop):
        outer = space_in(table, number)
        begins_before = (outer.left <= inner.left) & (outer.bottom <= inner.bottom)
        ends_after = (inner.right <= outer.right) & (inner.top <= outer.top)
        is_within |= begins_before & ends_after & (peek(table, (number, WALL)) == wall)
    return is_within


@inlined
def _may_hold(space: Edges, need: Need) -> Any:
    width = space.right - space.left + ROUNDING
    height = space.top - space.bottom + ROUNDING
    return (min(width, height) >= need.side) & (width * height >= need.area)


@inlined
def _copy(source: Array, number: int, target: Array, position: int) -> None:
    for field in range(WALL + 1):
        poke(target, (position, field), peek(source, (number, field)))
