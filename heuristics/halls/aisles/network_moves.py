"""The changes that a step may propose to the search's own aisles: one is added, removed, shifted or made longer."""

from typing import Any

import numpy as np

from dflp.heuristics.halls.aisles.network import TOUCHING, area_on_barriers, copy_aisles, do_meet, length_of
from dflp.heuristics.halls.aisles.state import AISLES, FAR, AisleProblem, AisleState, Plant, aisle_at, is_in_use
from dflp.heuristics.halls.overlap_moves import mostly_small, random_partner, random_sign
from dflp.heuristics.halls.overlap_state import OverlapState, box_of
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import peek, poke
from dflp.kernels.rng import below, signed, uniform

# This share of the changes adds an aisle.
_ADD_SHARE = 0.15
# This share removes one.
_REMOVE_SHARE = 0.05
# This share shifts one sideways. All others move one of its edges.
_SHIFT_SHARE = 0.4
# With this chance, an edge goes right on to the next aisle in its way, or to the wall.
_LEAP_CHANCE = 0.2
# Otherwise it moves by at most this many usual sides.
_LONGEST_STEP = np.float32(2)
# A branch starts at an end of its trunk with this chance, for each end.
_END_CHANCE = np.float32(0.05)
# Of the changes to the bays, this share adds one.
_ADD_BAY_SHARE = 0.4
# This share removes one.
_REMOVE_BAY_SHARE = 0.15
_HALF = np.float32(0.5)
# This stands for no aisle.
NONE = -1


@inlined
def change_network(plant: Plant, of_bays: bool) -> int:
    """Change one of the bays, or one of the other own aisles. Return its number, or NONE.

    In a frozen network, an aisle may only get out of the way of obstacles and pillars.
    """
    _, roads, state, network = plant
    draw = uniform(state.random)
    number = _random_aisle(state, network, roads.given, of_bays)
    is_frozen = roads.stage.is_frozen and not of_bays
    if not is_frozen and draw < (_ADD_BAY_SHARE if of_bays else _ADD_SHARE):
        number = _unused(roads, network)
        if number == NONE:
            return NONE
        return _add_bay(plant, number) if of_bays else _add_branch(roads, state, network, number)
    if number == NONE:
        return NONE

    draw = uniform(state.random)
    axis = _long_axis(network, number) if length_of(network, number) else below(state.random, 2)
    on_barriers = area_on_barriers(roads, aisle_at(network, number))
    if not is_frozen and draw < (_REMOVE_BAY_SHARE if of_bays else _REMOVE_SHARE):
        for edge in range(4):
            poke(network.aisles, (edge, number), FAR)
    elif draw > 1 - _SHIFT_SHARE:
        _shift(roads, state, network, number, 1 - axis)
    else:
        is_thick = _length(network, number, 1 - axis) > 0
        axis = 1 - axis if is_thick and below(state.random, 2) else axis
        _move_edge(roads, state, network, number, axis + 2 * below(state.random, 2))
    if is_frozen and area_on_barriers(roads, aisle_at(network, number)) >= on_barriers:
        copy_aisles(network.undo, network.aisles)
        return NONE
    return number


@inlined
def _random_aisle(state: OverlapState, network: AisleState, first: int, is_cut_off: bool) -> int:
    """One from this number on that is cut off, or one that is not."""
    chosen = NONE
    count = 0
    for number in range(first, network.counts[AISLES]):
        if is_in_use(network, number) and (peek(network.cut_off, (number,)) > 0) == is_cut_off:
            count += 1
            chosen = chosen if below(state.random, count) else number
    return chosen


@inlined
def _unused(roads: AisleProblem, network: AisleState) -> int:
    for number in range(roads.given, len(network.cut_off)):
        if not is_in_use(network, number):
            return number
    return NONE


@inlined
def _add_bay(plant: Plant, number: int) -> int:
    """A new bay lies between a department and a partner that is near, and is just long enough to serve both."""
    problem, roads, state, network = plant
    period = below(state.random, len(network.faults))
    i = below(state.random, len(problem.gaps))
    one = box_of(state, period, i)
    other = box_of(state, period, random_partner(problem, state, i))
    left, right = _shared(one.x, one.half_width, other.x, other.half_width)
    bottom, top = _shared(one.y, one.half_height, other.y, other.half_height)
    if max(left - right, bottom - top) > roads.usual_side:
        return NONE

    across = 0 if left - right > bottom - top else 1
    for axis in range(2):
        low = (bottom if axis else left) + roads.half_width
        high = (top if axis else right) - roads.half_width
        if axis == across:
            low = _HALF * (low + high) + signed(state.random) * roads.half_width
            high = low
        elif low < high:
            low += uniform(state.random) * (high - low)
            high = low
        poke(network.aisles, (axis, number), _within_the_hall(roads, axis, high))
        poke(network.aisles, (axis + 2, number), _within_the_hall(roads, axis, low))
    return number


@inlined
def _shared(centre: Any, half_side: Any, other_centre: Any, other_half_side: Any) -> tuple[Any, Any]:
    """Where the shadows of two boxes overlap on one axis. The ends are reversed if there is a gap instead."""
    low = max(centre - half_side, other_centre - other_half_side)
    high = min(centre + half_side, other_centre + other_half_side)
    return low, high


@inlined
def _length(network: AisleState, number: int, axis: int) -> Any:
    return peek(network.aisles, (axis + 2, number)) - peek(network.aisles, (axis, number))


@inlined
def _long_axis(network: AisleState, number: int) -> int:
    return 1 if _length(network, number, 1) > _length(network, number, 0) else 0


@inlined
def _within_the_hall(roads: AisleProblem, axis: int, coordinate: Any) -> Any:
    return min(max(coordinate, roads.half_width), peek(roads.centres_reach, (axis,)))


@inlined
def _add_branch(roads: AisleProblem, state: OverlapState, network: AisleState, number: int) -> int:
    """A new aisle leaves another at a right angle."""
    trunk = _random_aisle(state, network, 0, False)
    for axis in range(2):
        share = min(max((uniform(state.random) - _END_CHANCE) / (1 - 2 * _END_CHANCE), 0), 1)
        start = peek(network.aisles, (axis, trunk)) + share * _length(network, trunk, axis)
        poke(network.aisles, (axis, number), start)
        poke(network.aisles, (axis + 2, number), start)
    _move_edge(roads, state, network, number, 1 - _long_axis(network, trunk) + 2 * below(state.random, 2))
    return number


@inlined
def _move_edge(roads: AisleProblem, state: OverlapState, network: AisleState, number: int, edge: int) -> None:
    axis = edge % 2
    old = peek(network.aisles, (edge, number))
    opposite = peek(network.aisles, ((edge + 2) % 4, number))
    outwards = np.float32(1 if edge >= 2 else -1)
    heading = random_sign(state) if old != opposite else outwards
    new = old + heading * _LONGEST_STEP * roads.usual_side * uniform(state.random) ** 2
    next_aisle = _next_crossing(network, number, axis, old, heading)
    if uniform(state.random) < _LEAP_CHANCE or (new - next_aisle) * heading > 0:
        new = next_aisle
    new = _within_the_hall(roads, axis, new)
    poke(network.aisles, (edge, number), min(new, opposite) if edge < 2 else max(new, opposite))


@inlined
def _next_crossing(network: AisleState, number: int, axis: int, start: Any, heading: Any) -> Any:
    """Where the aisle's line next meets another aisle, from this coordinate on. It is far outside if it meets none."""
    aisles = network.aisles
    across = 1 - axis
    least_way = np.float32(FAR)
    for other in range(network.counts[AISLES]):
        low = max(peek(aisles, (across, other)), peek(aisles, (across, number)))
        high = min(peek(aisles, (across + 2, other)), peek(aisles, (across + 2, number)))
        way = (peek(aisles, (axis + (0 if heading > 0 else 2), other)) - start) * heading
        if other != number and low <= high + TOUCHING and way > TOUCHING:
            least_way = min(least_way, way)
    return start + heading * least_way


@inlined
def _shift(roads: AisleProblem, state: OverlapState, network: AisleState, number: int, axis: int) -> None:
    """The own aisles that end on this one follow it."""
    aisles = network.aisles
    low = peek(aisles, (axis, number))
    high = peek(aisles, (axis + 2, number))
    step = signed(state.random) * mostly_small(state) * roads.usual_side
    new_low = _within_the_hall(roads, axis, low + step)
    new_high = _within_the_hall(roads, axis, high + step)
    for other in range(roads.given, network.counts[AISLES]):
        runs_across = _long_axis(network, other) == axis
        if other != number and runs_across and do_meet(aisle_at(network, number), aisle_at(network, other)):
            start = peek(aisles, (axis, other))
            end = peek(aisles, (axis + 2, other))
            starts_here = start >= low - TOUCHING and end > new_high
            ends_here = end <= high + TOUCHING and start < new_low
            poke(aisles, (axis, other), new_high if starts_here else min(start, new_high))
            poke(aisles, (axis + 2, other), new_low if ends_here else max(end, new_low))
    poke(aisles, (axis, number), new_low)
    poke(aisles, (axis + 2, number), new_high)
