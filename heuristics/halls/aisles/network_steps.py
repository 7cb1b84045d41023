"""A step that changes the network. The departments stay where they are, but their doors and detours change."""

from typing import Any

from dflp.heuristics.halls.aisles.access import all_detours, connect, fault_of, price_of_fault, reconnect, survey
from dflp.heuristics.halls.aisles.network import (
    area_on_barriers,
    copy_aisles,
    count_aisles,
    find_junctions,
    find_ways,
    met_by,
)
from dflp.heuristics.halls.aisles.network_moves import NONE, change_network
from dflp.heuristics.halls.aisles.state import FAR, Aisle, AisleProblem, AisleState, Plant, aisle_in
from dflp.heuristics.halls.needs import Span
from dflp.heuristics.halls.overlap_costs import allowed_rise
from dflp.heuristics.halls.overlap_state import HALF_HEIGHT, HALF_WIDTH, OverlapState, X, Y, box_of, is_present
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import LANES, greater, lane_bits, load, magnitude, peek, repeat, trailing_zeros
from dflp.kernels.rng import below

# A change is taken to save at most this much on the detours of each period. A dearer one is rejected unseen.
_HOPE = 0.7
# Only one in so many changes that join a bay to another aisle is judged, since that takes far longer.
_JOINS_FOR_ONE_JUDGED = 16


@inlined
def network_step(plant: Plant, temperature: Any, of_bays: bool, changes_nothing: bool) -> None:
    """Propose a change, and take it back unless it is accepted. Without a change, all doors are just found anew."""
    _, roads, state, network = plant
    copy_aisles(network.aisles, network.undo)
    excess = -FAR
    if not changes_nothing:
        number = change_network(plant, of_bays)
        if number == NONE:
            return
        count_aisles(network)
        excess = _rise_in_fees(roads, network) - allowed_rise(state, temperature)
        if of_bays and not peek(network.junction_counts, (number,)) and not met_by(network, number):
            _judge_bay(plant, number, excess)
            return
        if of_bays and below(state.random, _JOINS_FOR_ONE_JUDGED):
            _take_back(network)
            return
    _judge_network(plant, excess, changes_nothing)


@inlined
def _judge_network(plant: Plant, excess: Any, is_sure: bool) -> None:
    network = plant[3]
    has_room = find_junctions(network)
    excess += _rise_in_faults(plant)
    is_hopeless = not is_sure and (not has_room or excess > _HOPE * len(network.faults))
    for turn in range(3):
        # The turns weigh the old network, weigh the new one, and restore the old one.
        if turn == 2:
            _take_back(network)
            find_junctions(network)
        if is_hopeless:
            continue
        if turn:
            _connect_all(plant)
        if turn < 2:
            excess += (2 * turn - 1) * all_detours(plant)
        if turn == 1 and (is_sure or excess <= 0):
            return


@inlined
def _judge_bay(plant: Plant, number: int, excess: Any) -> None:
    """A bay that meets no aisle concerns only the departments near its old place and its new one."""
    problem, roads, state, network = plant
    places = aisle_in(network.undo, number), aisle_in(network.aisles, number)
    reach = roads.half_width + roads.setback + roads.stage.leniency
    for is_undoing in (False, True):
        if is_undoing:
            _take_back(network)
        for period in range(len(network.faults)):
            for first in range(0, network.reach.shape[2], LANES):
                near = _near(state, period, first, places[0], reach) | _near(state, period, first, places[1], reach)
                near &= (1 << min(len(problem.gaps) - first, LANES)) - 1
                while near:
                    excess += reconnect(plant, Span(period, period + 1), first + trailing_zeros(near), is_undoing)
                    near &= near - 1
        if excess <= 0:
            return


@inlined
def _near(state: OverlapState, period: int, first: int, aisle: Aisle, reach: Any) -> int:
    """A bit for each of the eight boxes from `first` on that comes so near to the aisle."""
    boxes = state.boxes
    xs = load(boxes, (period, X, first))
    ys = load(boxes, (period, Y, first))
    gaps_x = greater(repeat(aisle.left, boxes) - xs, xs - aisle.right) - load(boxes, (period, HALF_WIDTH, first))
    gaps_y = greater(repeat(aisle.bottom, boxes) - ys, ys - aisle.top) - load(boxes, (period, HALF_HEIGHT, first))
    bits: int = lane_bits(greater(gaps_x, gaps_y) <= reach)
    return bits


@inlined
def _take_back(network: AisleState) -> None:
    """Take the change back."""
    copy_aisles(network.undo, network.aisles)
    count_aisles(network)


@inlined
def _connect_all(plant: Plant) -> None:
    problem, roads, state, network = plant
    find_ways(network)
    for period in range(len(network.faults)):
        for i in range(len(problem.gaps)):
            if is_present(problem, period, i):
                connect(roads, network, period, i, box_of(state, period, i))


@inlined
def _rise_in_faults(plant: Plant) -> Any:
    """What the faults in the network as it is now cost more than those that were noted."""
    problem, roads, state, network = plant
    rise = 0.0
    for period in range(len(network.faults)):
        for i in range(len(problem.gaps)):
            if is_present(problem, period, i):
                intrusion, miss = survey(roads, network, box_of(state, period, i))
                price = peek(network.prices, (period, i))
                rise += price * fault_of(roads, intrusion, miss) - price_of_fault(network, period, i)
    return rise


@inlined
def _rise_in_fees(roads: AisleProblem, network: AisleState) -> Any:
    """What the aisles that a step has changed cost more."""
    rise = 0.0
    for first in range(0, len(network.cut_off), LANES):
        changes = repeat(0, network.aisles)
        for edge in range(4):
            changes = changes + magnitude(load(network.aisles, (edge, first)) - load(network.undo, (edge, first)))
        changed = lane_bits(changes > 0)
        while changed:
            number = first + trailing_zeros(changed)
            rise += _fee(roads, network, aisle_in(network.aisles, number))
            rise -= _fee(roads, network, aisle_in(network.undo, number))
            changed &= changed - 1
    return rise


@inlined
def _fee(roads: AisleProblem, network: AisleState, aisle: Aisle) -> Any:
    """An own aisle pays for being there, for its length, and for running into obstacles and pillars."""
    if aisle.left >= FAR:
        return 0.0
    length = aisle.right - aisle.left + aisle.top - aisle.bottom
    penalty = network.barrier_price[0] * area_on_barriers(roads, aisle)
    return roads.stage.aisle_fee + roads.length_fee * length + penalty
