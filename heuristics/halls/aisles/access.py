"""How a department is reached in the network: its doors, its fault, and the detours of its loads.

A department enters an aisle at the point that is nearest to its centre. A *detour* is what a drive adds to the
rectilinear distance between two centres. No reported cost comes from here.
"""

from typing import Any

import numpy as np

from dflp.heuristics.halls.aisles.frontages import offsets_of
from dflp.heuristics.halls.aisles.network import TOUCHING, area_on_barriers, way_to_junction
from dflp.heuristics.halls.aisles.state import (
    AISLES,
    ENTRY_X,
    ENTRY_Y,
    FAR,
    JUNCTIONS,
    LEG,
    Aisle,
    AisleProblem,
    AisleState,
    Plant,
    aisle_at,
)
from dflp.heuristics.halls.needs import Span
from dflp.heuristics.halls.overlap_state import Box, box_of, is_present
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import (
    LANES,
    Vector,
    first_lane,
    greater,
    lane_bits,
    least,
    lesser,
    load,
    magnitude,
    peek,
    poke,
    repeat,
    store,
    total,
    trailing_zeros,
    where,
)

_ZERO = np.float32(0)

# These index the rows of `AisleState.scratch`.
_MISSES = 0
_LEGS = 1
_REACH = 2


@inlined
def _misses(roads: AisleProblem, along: Vector, across: Vector, half_front: Any, half_depth: Any) -> Vector:
    """How far a side is from being served. One that is shorter than the vehicle's width cannot stand back."""
    leeway = half_front - roads.half_width
    setback = roads.setback if leeway >= -TOUCHING else _ZERO
    return greater(along - max(leeway, _ZERO), 0) + greater(across - (half_depth + roads.half_width + setback), 0)


@inlined
def survey(roads: AisleProblem, network: AisleState, box: Box) -> tuple[Any, Any]:
    """The area by which a box stands on aisles or has its door blocked, and its least miss of a connected one.

    Each aisle's miss and leg go into the scratch.
    """
    intrusions = repeat(0, network.aisles)
    least_misses = repeat(FAR, network.aisles)
    for first in range(0, max(network.counts[AISLES], 1), LANES):
        x = offsets_of(roads, network, first, 0, box.x, box.half_width)
        y = offsets_of(roads, network, first, 1, box.y, box.half_height)
        intrusions = intrusions + lesser(x.depths * y.shared, y.depths * x.shared)

        from_above = _misses(roads, x.distances, y.distances, box.half_width, box.half_height)
        from_beside = _misses(roads, y.distances, x.distances, box.half_height, box.half_width)
        misses = lesser(from_above, from_beside)
        least_misses = lesser(least_misses, misses + load(network.cut_off, (first,)))
        store(network.scratch, (_MISSES, first), misses)

        # A box that stands on the aisle gains nothing by it.
        legs_above = x.distances + greater(y.distances, box.half_height + roads.half_width)
        legs_beside = y.distances + greater(x.distances, box.half_width + roads.half_width)
        store(network.scratch, (_LEGS, first), where(from_above <= from_beside, legs_above, legs_beside))
    miss = least(least_misses)
    return total(intrusions) + _blocked_driveway(roads, network, box, miss), miss


@inlined
def _blocked_driveway(roads: AisleProblem, network: AisleState, box: Box, miss: Any) -> Any:
    """The area of the pillars and obstacles that stand between a box and the aisle that it misses least."""
    if not roads.barriers.shape[1]:
        return _ZERO
    number = 0
    for first in range(0, network.counts[AISLES], LANES):
        number = first + first_lane(load(network.scratch, (_MISSES, first)) + load(network.cut_off, (first,)) <= miss)
        if number < first + LANES:
            break
    aisle = aisle_at(network, number)
    x = min(max(box.x, aisle.left), aisle.right)
    y = min(max(box.y, aisle.bottom), aisle.top)
    door_x = min(max(x, box.x - box.half_width - roads.half_width), box.x + box.half_width + roads.half_width)
    door_y = min(max(y, box.y - box.half_height - roads.half_width), box.y + box.half_height + roads.half_width)
    if abs(x - door_x) + abs(y - door_y) <= TOUCHING:
        return _ZERO
    return area_on_barriers(roads, Aisle(min(x, door_x), min(y, door_y), max(x, door_x), max(y, door_y)))


@inlined
def fault_of(roads: AisleProblem, intrusion: Any, miss: Any) -> Any:
    return intrusion + miss * roads.usual_side


@inlined
def connect(roads: AisleProblem, network: AisleState, period: int, i: int, box: Box) -> None:
    """Note the fault, the doors and the reach of a department in this box.

    It has a door on each aisle that it misses by no more than the leniency, and on the connected one that it misses
    least.
    """
    intrusion, miss = survey(roads, network, box)
    poke(network.faults, (period, i), fault_of(roads, intrusion, miss))
    poke(network.centres, (period, 0, i), box.x)
    poke(network.centres, (period, 1, i), box.y)

    bits = peek(network.door_bits, (period, i))
    while bits:
        poke(network.doors, (period, LEG, trailing_zeros(bits), i), FAR)
        bits &= bits - 1
    for first in range(0, network.counts[AISLES], LANES):
        misses = load(network.scratch, (_MISSES, first))
        bits |= (
            lane_bits((misses <= roads.stage.leniency) | (misses + load(network.cut_off, (first,)) <= miss)) << first
        )
    poke(network.door_bits, (period, i), bits)

    junctions = network.counts[JUNCTIONS]
    for first in range(0, junctions, LANES):
        store(network.scratch, (_REACH, first), repeat(FAR, network.ways))
    while bits:
        _open_door(network, period, i, box, trailing_zeros(bits))
        bits &= bits - 1
    for junction in range(junctions):
        poke(network.reach, (period, junction, i), peek(network.scratch, (_REACH, junction)))


@inlined
def _open_door(network: AisleState, period: int, i: int, box: Box, number: int) -> None:
    aisle = aisle_at(network, number)
    x = min(max(box.x, aisle.left), aisle.right)
    y = min(max(box.y, aisle.bottom), aisle.top)
    leg = peek(network.scratch, (_LEGS, number))
    poke(network.doors, (period, ENTRY_X, number, i), x)
    poke(network.doors, (period, ENTRY_Y, number, i), y)
    poke(network.doors, (period, LEG, number, i), leg)
    for place in range(peek(network.junction_counts, (number,))):
        junction = peek(network.junctions_on, (number, place))
        way = leg + way_to_junction(network, x, y, junction)
        for first in range(0, network.counts[JUNCTIONS], LANES):
            onwards = load(network.ways, (junction, first)) + way
            store(network.scratch, (_REACH, first), lesser(load(network.scratch, (_REACH, first)), onwards))


@inlined
def detours(plant: Plant, period: int, i: int) -> Any:
    """The cost of the detours between a department and all others, as they were last connected."""
    problem, roads, _, network = plant
    x = peek(network.centres, (period, 0, i))
    y = peek(network.centres, (period, 1, i))
    costs = repeat(0, network.reach)
    for first in range(0, network.reach.shape[2], LANES):
        drives = repeat(FAR, network.reach)
        bits = peek(network.door_bits, (period, i))
        while bits:
            drives = lesser(drives, _drives_by(network, period, i, trailing_zeros(bits), first))
            bits &= bits - 1
        across = magnitude(load(network.centres, (period, 0, first)) - x)
        along = magnitude(load(network.centres, (period, 1, first)) - y)
        counted = lesser(drives - across - along, roads.stage.longest_detour)
        costs = costs + load(problem.flows, (period, i, first)) * counted
    return total(costs)


@inlined
def _drives_by(network: AisleState, period: int, i: int, number: int, first: int) -> Vector:
    """The drives to the eight others from `first` on, by the door on this aisle: along it, or over a junction."""
    doors = network.doors
    x = peek(doors, (period, ENTRY_X, number, i))
    y = peek(doors, (period, ENTRY_Y, number, i))
    across = magnitude(load(doors, (period, ENTRY_X, number, first)) - x)
    along = magnitude(load(doors, (period, ENTRY_Y, number, first)) - y)
    drives = across + along + load(doors, (period, LEG, number, first))
    for place in range(peek(network.junction_counts, (number,))):
        junction = peek(network.junctions_on, (number, place))
        drives = lesser(
            drives, load(network.reach, (period, junction, first)) + way_to_junction(network, x, y, junction)
        )
    return drives + peek(doors, (period, LEG, number, i))


@inlined
def price_of_fault(network: AisleState, period: int, i: int) -> Any:
    return peek(network.prices, (period, i)) * peek(network.faults, (period, i))


@inlined
def reconnect(plant: Plant, span: Span, i: int, is_undoing: bool) -> Any:
    """Connect a department in its present boxes, and return the rise in cost. That is not needed while undoing."""
    problem, roads, state, network = plant
    rise = np.float32(0)
    for period in range(span.first, span.stop):
        if is_present(problem, period, i):
            if not is_undoing:
                rise -= detours(plant, period, i) + price_of_fault(network, period, i)
            connect(roads, network, period, i, box_of(state, period, i))
            if not is_undoing:
                rise += detours(plant, period, i) + price_of_fault(network, period, i)
    return rise


@inlined
def all_detours(plant: Plant) -> Any:
    problem, _, _, network = plant
    cost = 0.0
    for period in range(len(network.faults)):
        for i in range(len(problem.gaps)):
            if is_present(problem, period, i):
                cost += detours(plant, period, i)
    # Each pair was met twice.
    return cost / 2
