"""Where a box lies in relation to the aisles, and how it is set against the nearest one."""

from typing import Any, NamedTuple

import numpy as np

from dflp.heuristics.halls.aisles.state import (
    AISLES,
    Aisle,
    AisleProblem,
    AisleState,
    aisle_at,
)
from dflp.heuristics.halls.overlap_state import Box
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import (
    LANES,
    Vector,
    first_lane,
    greater,
    least,
    lesser,
    load,
    magnitude,
    repeat,
)

_ZERO = np.float32(0)
_TWO = np.float32(2)


class Frontage(NamedTuple):
    aisle: Aisle
    axis: int  # The departments at this side of the aisle stand in a row along this axis.


class Offsets(NamedTuple):
    """From a box's centre to each of eight aisles, along one axis."""

    distances: Vector
    depths: Vector  # This is how far the box would have to shift to leave the aisle's shadow.
    shared: Vector  # This is the length that the two shadows share.


@inlined
def offsets_of(roads: AisleProblem, network: AisleState, first: int, axis: int, centre: Any, half_side: Any) -> Offsets:
    lows = load(network.aisles, (axis, first))
    highs = load(network.aisles, (axis + 2, first))
    outside = greater(lows - centre, repeat(centre, network.aisles) - highs)
    depths = greater(repeat(half_side + roads.half_width, network.aisles) - outside, 0)
    shared = lesser(lesser(depths, _TWO * half_side), highs - lows + _TWO * roads.half_width)
    return Offsets(greater(outside, 0), depths, shared)


@inlined
def nearest_frontage(roads: AisleProblem, network: AisleState, box: Box) -> Frontage:
    """The side of an aisle that the box reaches by the least shift."""
    least_shift = np.float32(np.inf)
    nearest = 0
    row_axis = 0
    for first in range(0, network.counts[AISLES], LANES):
        x = offsets_of(roads, network, first, 0, box.x, box.half_width)
        y = offsets_of(roads, network, first, 1, box.y, box.half_height)
        cut_off = load(network.cut_off, (first,))
        to_above = _shifts(roads, x.distances, y.distances, box.half_width, box.half_height) + cut_off
        to_beside = _shifts(roads, y.distances, x.distances, box.half_height, box.half_width) + cut_off
        # A box that lies across an aisle must leave it by the side.
        to_above = to_above + greater(y.depths - y.shared, 0)
        to_beside = to_beside + greater(x.depths - x.shared, 0)
        shift = least(lesser(to_above, to_beside))
        if shift < least_shift:
            least_shift = shift
            row_axis = 0 if least(to_above) <= shift else 1
            nearest = first + first_lane(lesser(to_above, to_beside) <= shift)

    return Frontage(aisle_at(network, nearest), row_axis)


@inlined
def set_against(roads: AisleProblem, frontage: Frontage, box: Box) -> Box:
    aisle, row_axis = frontage
    if row_axis:
        x = _at_the_side(box.x, aisle.left, aisle.right, box.half_width + roads.half_width)
        y = _abreast(box.y, aisle.bottom, aisle.top, box.half_height - roads.half_width)
    else:
        x = _abreast(box.x, aisle.left, aisle.right, box.half_width - roads.half_width)
        y = _at_the_side(box.y, aisle.bottom, aisle.top, box.half_height + roads.half_width)
    return Box(x, y, box.half_width, box.half_height)


@inlined
def _shifts(roads: AisleProblem, along: Vector, across: Vector, half_front: Any, half_depth: Any) -> Vector:
    leeway = max(half_front - roads.half_width, _ZERO)
    return greater(along - leeway, 0) + magnitude(across - (half_depth + roads.half_width))


@inlined
def _at_the_side(centre: Any, low: Any, high: Any, distance: Any) -> Any:
    return low - distance if centre - low < high - centre else high + distance


@inlined
def _abreast(centre: Any, low: Any, high: Any, leeway: Any) -> Any:
    return min(max(centre, low - max(leeway, _ZERO)), high + max(leeway, _ZERO))
