"""Moves in which the neighbours along an aisle make room, or close up. They are worked out on a draft of the layout.

A *row* is the departments that stand one behind another along an axis. Its *heading* is 1 or -1: only those that lie
that way from a change are shifted.
"""

from typing import Any, NamedTuple

import numpy as np

from dflp.heuristics.halls.aisles.frontages import Frontage, nearest_frontage, set_against
from dflp.heuristics.halls.aisles.state import FAR, AisleState, Plant
from dflp.heuristics.halls.needs import Span
from dflp.heuristics.halls.overlap_moves import mostly_small, random_sign
from dflp.heuristics.halls.overlap_rooms import legal_shape, need_in
from dflp.heuristics.halls.overlap_state import HALF_WIDTH, Box, OverlapState, X
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import (
    LANES,
    as_index,
    first_lane,
    lane_numbers,
    least,
    load,
    magnitude,
    peek,
    poke,
    store,
    where,
)
from dflp.kernels.rng import below, signed

# Two neighbours touch if they are closer than this share of a usual side. One that touches is pulled along.
_NEAR = np.float32(0.03)
# Two departments are in one row if their shadows overlap by more than this share of the first one's half depth.
_IN_LINE = np.float32(0.2)
_ZERO = np.float32(0)
_TWO = np.float32(2)


class _Row(NamedTuple):
    axis: int
    heading: Any


class _Change(NamedTuple):
    """A department's front edge goes from one place to another, as seen in the row's heading."""

    old: Box
    new_front: Any
    department: int


@inlined
def begin_draft(state: OverlapState, network: AisleState, period: int) -> None:
    for field in range(4):
        for first in range(0, network.draft.shape[1], LANES):
            store(network.draft, (field, first), load(state.boxes, (period, field, first)))


@inlined
def drafted(network: AisleState, i: int) -> Box:
    draft = network.draft
    return Box(peek(draft, (0, i)), peek(draft, (1, i)), peek(draft, (2, i)), peek(draft, (3, i)))


@inlined
def propose(network: AisleState, i: int, box: Box) -> None:
    """Give a department this box in the draft, and list it among the movers."""
    for field in range(4):
        poke(network.draft, (field, i), box[field])
    count = peek(network.mover_count, (0,))
    is_new = True
    for place in range(count):
        is_new &= peek(network.movers, (place,)) != i
    if is_new:
        poke(network.movers, (count,), i)
        poke(network.mover_count, (0,), count + 1)


@inlined
def move_in_rows(plant: Plant, span: Span, i: int, k: int) -> None:
    """Department i slides along its aisle if k is i. Otherwise it goes next to k, or the two trade places."""
    problem, _, state, _ = plant
    heading = random_sign(state)
    if k == i:
        _slide(plant, span, i, heading)
    elif below(state.random, 2) and span.stop <= peek(problem.free_until, (k,)):
        _trade(plant, span, i, k, heading)
    else:
        _insert(plant, span, i, k, heading)


@inlined
def _slide(plant: Plant, span: Span, i: int, heading: Any) -> None:
    _, roads, state, network = plant
    box = drafted(network, i)
    row = _Row(nearest_frontage(roads, network, box).axis, heading)
    front = _front(box, row) + signed(state.random) * mostly_small(state) * roads.usual_side
    _follow(plant, span, row, _Change(box, front, i), i)
    propose(network, i, _with_front(box, row, front))


@inlined
def _insert(plant: Plant, span: Span, i: int, k: int, heading: Any) -> None:
    """The row that i leaves closes up half of the time. That of k makes room just ahead of k."""
    problem, roads, state, network = plant
    old = drafted(network, i)
    old_row = _Row(nearest_frontage(roads, network, old).axis, heading)
    if below(state.random, 2):
        _follow(plant, span, old_row, _Change(old, _back(old, old_row), i), i)

    host = drafted(network, k)
    frontage = nearest_frontage(roads, network, host)
    row = _Row(frontage.axis, heading)
    box = _reshaped(plant, span, i, old_row.axis, host, frontage)
    front = _front(host, row) + peek(problem.gaps, (i, k)) + _TWO * _half_length(box, row.axis)
    _follow(plant, span, row, _Change(host, front, i), i)
    propose(network, i, _with_front(box, row, front))


@inlined
def _trade(plant: Plant, span: Span, i: int, k: int, heading: Any) -> None:
    """If both stand in one row, the place that lies behind must change first, since it shifts the other."""
    _, roads, _, network = plant
    row = _Row(nearest_frontage(roads, network, drafted(network, i)).axis, heading)
    behind = k if _front(drafted(network, k), row) < _front(drafted(network, i), row) else i
    ahead = i + k - behind
    for_ahead = _in_place_of(plant, span, ahead, behind, heading)
    for_behind = _in_place_of(plant, span, behind, ahead, heading)
    propose(network, ahead, for_ahead)
    propose(network, behind, for_behind)


@inlined
def _in_place_of(plant: Plant, span: Span, i: int, k: int, heading: Any) -> Box:
    """The box of department i in the place of k, whose row adjusts to the new length."""
    _, roads, _, network = plant
    host = drafted(network, k)
    frontage = nearest_frontage(roads, network, host)
    row = _Row(frontage.axis, heading)
    box = _reshaped(plant, span, i, nearest_frontage(roads, network, drafted(network, i)).axis, host, frontage)
    front = _back(host, row) + _TWO * _half_length(box, row.axis)
    _follow(plant, span, row, _Change(host, front, i), k)
    return _with_front(box, row, front)


@inlined
def _reshaped(plant: Plant, span: Span, i: int, own_axis: int, host: Box, frontage: Frontage) -> Box:
    """Department i in the host's place. It becomes as deep as the host, or stays as deep as it is in its own row."""
    problem, roads, state, network = plant
    own = drafted(network, i)
    depth = _half_length(host, 1 - frontage.axis) if below(state.random, 2) else _half_length(own, 1 - own_axis)
    length = own.half_width * own.half_height / depth
    shape = legal_shape(need_in(problem, i, span), depth / length if frontage.axis else length / depth)
    return set_against(roads, frontage, Box(host.x, host.y, shape.half_width, shape.half_height))


@inlined
def _follow(plant: Plant, span: Span, row: _Row, change: _Change, skipped: int) -> None:
    """Shift one department after another to the front edge of the last, while they overlap it or have touched it.

    The skipped one is leaving the row.
    """
    problem, roads, _, network = plant
    count = 0
    while True:
        k = _next_in_row(network, change.old, row, skipped)
        if k >= len(problem.gaps) or span.stop > peek(problem.free_until, (k,)):
            break
        box = drafted(network, k)
        back = _back(box, row) - peek(problem.gaps, (skipped if k == change.department else change.department, k))
        has_touched = back - _front(change.old, row) < _NEAR * roads.usual_side
        if back >= change.new_front and not has_touched:
            break
        change = _Change(box, _front(box, row) + change.new_front - back, k)
        poke(network.chain, (count,), k)
        poke(network.fronts, (count,), change.new_front)
        count += 1

    # The draft changes only now, since a department that was pushed could be taken for the next.
    for place in range(count):
        k = as_index(peek(network.chain, (place,)))
        propose(network, k, _with_front(drafted(network, k), row, peek(network.fronts, (place,))))


@inlined
def _next_in_row(network: AisleState, box: Box, row: _Row, skipped: int) -> int:
    """The nearest department whose centre lies ahead of the box's. The number is too large if there is none."""
    draft = network.draft
    across = 1 - row.axis
    half_depth = _half_length(box, across)
    nearest: int = draft.shape[1]
    least_way = np.float32(FAR)
    for first in range(0, draft.shape[1], LANES):
        ways = (load(draft, (X + row.axis, first)) - _centre(box, row.axis)) * row.heading
        offsets = magnitude(load(draft, (X + across, first)) - _centre(box, across))
        shared = load(draft, (HALF_WIDTH + across, first)) + half_depth - offsets
        ways = where(lane_numbers() + first == skipped, _ZERO, ways)
        ways = where((ways > 0) & (shared > _IN_LINE * half_depth), ways, FAR)
        way = least(ways)
        if way < least_way:
            least_way = way
            nearest = first + first_lane(ways <= way)
    return nearest


@inlined
def _centre(box: Box, axis: int) -> Any:
    return box.y if axis else box.x


@inlined
def _half_length(box: Box, axis: int) -> Any:
    return box.half_height if axis else box.half_width


@inlined
def _front(box: Box, row: _Row) -> Any:
    """The edge that lies furthest in the row's heading, measured in that heading."""
    return _centre(box, row.axis) * row.heading + _half_length(box, row.axis)


@inlined
def _back(box: Box, row: _Row) -> Any:
    return _centre(box, row.axis) * row.heading - _half_length(box, row.axis)


@inlined
def _with_front(box: Box, row: _Row, front: Any) -> Box:
    centre = (front - _half_length(box, row.axis)) * row.heading
    return Box(box.x if row.axis else centre, centre if row.axis else box.y, box.half_width, box.half_height)
