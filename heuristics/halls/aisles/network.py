"""What follows from the aisles alone: which are connected, their junctions, and the drives between those."""

from typing import Any

import numpy as np

from dflp.heuristics.halls.aisles.state import (
    AISLES,
    FAR,
    JUNCTIONS,
    Aisle,
    AisleProblem,
    AisleState,
    aisle_at,
    is_in_use,
)
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import (
    LANES,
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
    trailing_zeros,
)
from dflp.problem.checks import Array

# Two aisles meet if they miss each other by no more than this, which is the rounding of single precision.
TOUCHING = np.float32(1e-6)
_HALF = np.float32(0.5)


@inlined
def do_meet(one: Aisle, other: Aisle) -> Any:
    gap_x = max(one.left, other.left) - min(one.right, other.right)
    gap_y = max(one.bottom, other.bottom) - min(one.top, other.top)
    return max(gap_x, gap_y) <= TOUCHING


@inlined
def met_by(network: AisleState, number: int) -> int:
    """A bit for each other aisle that this one meets."""
    aisles = network.aisles
    left, bottom, right, top = aisle_at(network, number)
    bits = 0
    for first in range(0, network.counts[AISLES], LANES):
        gaps_x = greater(load(aisles, (0, first)), left) - lesser(load(aisles, (2, first)), right)
        gaps_y = greater(load(aisles, (1, first)), bottom) - lesser(load(aisles, (3, first)), top)
        bits |= lane_bits((greater(gaps_x, gaps_y) <= TOUCHING) & (load(aisles, (0, first)) < FAR)) << first
    return bits & ~(1 << number)


@inlined
def find_junctions(network: AisleState) -> bool:
    """Note all junctions, and which aisles are cut off from the longest. Return whether the junctions found room."""
    network.counts[JUNCTIONS] = 0
    for number in range(len(network.cut_off)):
        poke(network.cut_off, (number,), FAR)
        poke(network.junction_counts, (number,), 0)

    has_room = True
    longest = 0
    for number in range(count_aisles(network)):
        longest = number if length_of(network, number) > length_of(network, longest) else longest
        earlier = met_by(network, number) & ((1 << number) - 1)
        while earlier:
            has_room &= _add_junction(network, number, trailing_zeros(earlier))
            earlier &= earlier - 1

    reached = 1 << longest
    done = 0
    while reached != done:
        number = trailing_zeros(reached & ~done)
        poke(network.cut_off, (number,), 0)
        done |= 1 << number
        reached |= met_by(network, number)
    return has_room


@inlined
def length_of(network: AisleState, number: int) -> Any:
    """It is below 0 for an aisle that is not in use."""
    left, bottom, right, top = aisle_at(network, number)
    return right - left + top - bottom if left < FAR else np.float32(-1)


@inlined
def count_aisles(network: AisleState) -> int:
    count = len(network.cut_off)
    while count and not is_in_use(network, count - 1):
        count -= 1
    network.counts[AISLES] = count
    return count


@inlined
def _add_junction(network: AisleState, first: int, second: int) -> bool:
    """The junction lies in the middle of what the two aisles share."""
    junction = network.counts[JUNCTIONS]
    if junction == len(network.ways):
        return False
    network.counts[JUNCTIONS] = junction + 1
    for axis in range(2):
        low = max(peek(network.aisles, (axis, first)), peek(network.aisles, (axis, second)))
        high = min(peek(network.aisles, (axis + 2, first)), peek(network.aisles, (axis + 2, second)))
        poke(network.junctions, (axis, junction), _HALF * (low + high))
    for number in (first, second):
        place = peek(network.junction_counts, (number,))
        poke(network.junctions_on, (number, place), junction)
        poke(network.junction_counts, (number,), place + 1)
    return True


@inlined
def find_ways(network: AisleState) -> None:
    """The drives between the junctions, by the method of Floyd and Warshall."""
    ways = network.ways
    count = network.counts[JUNCTIONS]
    for one in range(count):
        for other in range(count):
            poke(ways, (one, other), FAR)
    for number in range(network.counts[AISLES]):
        _note_direct_ways(network, number)
    for via in range(count):
        for one in range(count):
            for first in range(0, count, LANES):
                around = load(ways, (via, first)) + peek(ways, (one, via))
                store(ways, (one, first), lesser(load(ways, (one, first)), around))


@inlined
def _note_direct_ways(network: AisleState, number: int) -> None:
    count = peek(network.junction_counts, (number,))
    for place in range(count):
        one = peek(network.junctions_on, (number, place))
        x = peek(network.junctions, (0, one))
        y = peek(network.junctions, (1, one))
        for other_place in range(count):
            other = peek(network.junctions_on, (number, other_place))
            poke(network.ways, (one, other), way_to_junction(network, x, y, other))


@inlined
def way_to_junction(network: AisleState, x: Any, y: Any, junction: int) -> Any:
    """The drive from a point of one of the junction's aisles."""
    return abs(x - peek(network.junctions, (0, junction))) + abs(y - peek(network.junctions, (1, junction)))


@inlined
def area_on_barriers(roads: AisleProblem, aisle: Aisle) -> Any:
    """How far an aisle runs into obstacles and pillars, as an area."""
    barriers = roads.barriers
    areas = repeat(0, barriers)
    left, bottom, right, top = aisle
    for first in range(0, barriers.shape[1], LANES):
        across = magnitude(load(barriers, (0, first)) - _HALF * (left + right))
        along = magnitude(load(barriers, (1, first)) - _HALF * (bottom + top))
        width = load(barriers, (2, first)) + (_HALF * (right - left) + roads.half_width) - across
        height = load(barriers, (3, first)) + (_HALF * (top - bottom) + roads.half_width) - along
        areas = areas + greater(lesser(width, height), 0) * roads.usual_side
    return total(areas)


@inlined
def copy_aisles(source: Array, target: Array) -> None:
    for edge in range(4):
        for first in range(0, source.shape[1], LANES):
            store(target, (edge, first), load(source, (edge, first)))
