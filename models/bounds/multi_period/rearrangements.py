"""Tries every cheap rearrangement of some layouts, as partners across a transition.

A rearrangement is a set of cycles. Each is reached once: a cycle grows by swapping its lowest member
with one more department, and later cycles start higher. Departments are renumbered from the cheapest
to move up, so that a loop can end at the first that is too dear.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from dflp.kernels.compiler import Kernel, inlined
from dflp.kernels.lanes import LANES, aligned_zeros, as_index, load, padded, peek, store
from dflp.kernels.references import by_reference
from dflp.models.bounds.multi_period.transitions import layers
from dflp.models.bounds.static.solvers import TooManyLayoutsError
from dflp.models.dp.layers import Layer
from dflp.models.dp.trie import Moves
from dflp.problem.checks import Array

_MOST_STEPS = 20_000_000  # for one layout
_STEPS_AT_ONCE = 100_000
_FINDS_AT_ONCE = 4096


class Neighbourhood(NamedTuple):
    """The other period, and the search's stack. Dummy departments, numbered last, fill the spare locations."""

    order: Array  # the instance's number of each department
    flows: Array  # [layer, department, department]: without the diagonal
    distances: Array  # [layer, location, location]
    self_costs: Array  # [department, location]
    round_trips: Array  # [axis, location, location]
    pair_flows: Array  # [axis, department, department]
    moves: Array  # [department, location in the anchor, location in the rearrangement]
    least_moves: Array
    at: Array
    is_moved: Array
    gains: Array  # [depth, department, location]: its handling cost there
    swaps: Array  # [depth, 2]
    totals: Array  # [depth, 2]: handling, and the least that the moves cost
    limit: Array  # [1]: on the anchor's cost + handling + moves
    finds: "Finds"


class Finds(NamedTuple):
    cursor: Array  # [2]: the anchor at hand, and the count of finds, which may pass the room for them
    anchors: Array
    layouts: Array  # [find, the instance's department]


def cheap_rearrangements(
    flows: Array, distances: Array, moves: Moves, anchors: Layer, floors: Array, limit: float
) -> Iterator[tuple[Array, Array]]:
    """Batches of anchor rows and rearrangements, where the anchor's cost + handling + moves is below the limit.

    Flows and distances are by axis. Every rearrangement is found whose handling is at least its anchor's floor.
    """
    state = _make_neighbourhood(flows, distances, moves)
    done = 0
    while done < len(floors):
        finds = state.finds
        state.limit[0] = limit
        finds.cursor[:] = (done, 0)
        if not _explore_anchors(state, anchors.layouts, anchors.costs, floors):
            raise TooManyLayoutsError
        done, count = finds.cursor
        yield finds.anchors[:count], finds.layouts[:count]
        if count > len(finds.anchors):  # the last anchor's finds did not all fit
            done = done - 1
            state = state._replace(finds=_room_for_finds(2 * len(finds.anchors), len(moves.least)))


def _room_for_finds(count: int, departments: int) -> Finds:
    layouts = np.zeros((count, departments), dtype=np.int16)
    return Finds(np.zeros(2, dtype=np.int64), np.zeros(count, dtype=np.int64), layouts)


def _make_neighbourhood(flows: Array, distances: Array, moves: Moves) -> Neighbourhood:
    departments = len(moves.least)
    size = distances.shape[1]
    order = np.argsort(moves.least)
    flows = padded(flows[:, order[:, None], order], (len(flows), size, size), float)
    self_costs = np.einsum("aii,axx->ix", flows, distances)
    flows = flows * (1 - np.eye(size))
    distances = distances * (1 - np.eye(size))
    flow_layers, distance_layers = layers(flows, distances)
    width = size + -size % LANES
    return Neighbourhood(
        order=order,
        flows=np.ascontiguousarray(flow_layers),
        distances=padded(distance_layers, (len(distance_layers), size, width), float),
        self_costs=padded(self_costs, (size, width), float),
        round_trips=np.ascontiguousarray(distances + distances.transpose(0, 2, 1)),
        pair_flows=np.ascontiguousarray(flows + flows.transpose(0, 2, 1)),
        moves=moves.costs[order],
        least_moves=np.pad(moves.least[order], (0, size - departments)),
        at=np.zeros(size, dtype=np.uint32),
        is_moved=np.zeros(size, dtype=np.int8),
        gains=aligned_zeros((size + 1, size, width), float),
        swaps=np.zeros((size + 1, 2), dtype=np.int64),
        totals=np.zeros((size + 1, 2)),
        limit=np.zeros(1),
        finds=_room_for_finds(_FINDS_AT_ONCE, departments),
    )


@inlined
def _place_anchor(state: Neighbourhood, anchor: Array) -> None:
    at = state.at
    taken = state.is_moved
    dummy = len(anchor)
    for i in range(len(anchor)):
        at[i] = anchor[state.order[i]]
        taken[at[i]] = 1
    for location in range(len(at)):
        if not taken[location]:
            at[dummy] = location
            dummy += 1
        taken[location] = 0


@inlined
def _first_gains(state: Neighbourhood) -> float:
    """Returns the anchor's handling cost."""
    twice_handling = 0.0
    for i in range(len(state.at)):
        for x in range(0, state.gains.shape[2], LANES):
            gain = load(state.self_costs, (i, x))
            for layer in range(len(state.flows)):
                for k in range(len(state.order)):
                    distances = load(state.distances, (layer, peek(state.at, (k,)), x))
                    gain = gain + distances * peek(state.flows, (layer, k, i))
            store(state.gains, (0, i, x), gain)
        twice_handling += state.gains[0, i, state.at[i]] + state.self_costs[i, state.at[i]]
    return twice_handling / 2


@inlined
def _next_gains(state: Neighbourhood, depth: int, i: int, k: int) -> None:
    """The gains after i and k have swapped, for the departments that may still move."""
    for layer in range(len(state.flows)):
        for x in range(0, state.gains.shape[2], LANES):
            shift = load(state.distances, (layer, state.at[i], x)) - load(state.distances, (layer, state.at[k], x))
            for other in range(i, len(state.at)):
                weight = peek(state.flows, (layer, i, other)) - peek(state.flows, (layer, k, other))
                store(
                    state.gains,
                    (depth + 1, other, x),
                    load(state.gains, (depth + min(layer, 1), other, x)) + shift * weight,
                )


@inlined
def _swap_price(state: Neighbourhood, depth: int, i: int, k: int) -> Any:
    gains = state.gains
    u = peek(state.at, (i,))
    v = peek(state.at, (k,))
    moved = peek(gains, (depth, i, v)) - peek(gains, (depth, i, u))
    moved = moved + peek(gains, (depth, k, u)) - peek(gains, (depth, k, v))
    for axis in range(len(state.pair_flows)):
        moved += peek(state.pair_flows, (axis, i, k)) * peek(state.round_trips, (axis, u, v))
    return moved


@inlined
def _consider(state: Neighbourhood, anchor: Array, value: float) -> None:
    for i in range(len(anchor)):
        value += state.moves[i, anchor[state.order[i]], state.at[i]]
    if value >= state.limit[0]:
        return
    finds = state.finds
    row = finds.cursor[1]
    finds.cursor[1] += 1
    if row < len(finds.anchors):
        finds.anchors[row] = finds.cursor[0]
        for i in range(len(anchor)):
            finds.layouts[row, state.order[i]] = state.at[i]


@inlined
def _next_swap(
    state: Neighbourhood, depth: int, i: int, k: int, allowance: float, goal: float
) -> tuple[int, int, float, float]:
    """After (i, k), the next swap that can grow further or may get below `goal`, with its totals; k is 0 if none."""
    departments = len(state.order)
    size = len(state.at)
    least = state.least_moves
    open_cycle = state.swaps[depth - 1, 0] if depth else -1
    while i < departments:
        before = state.totals[depth, 1] + (0.0 if i == open_cycle else least[i])
        if before >= allowance:
            break
        cheapest_further = min(least[min(i + 1, size - 1)], least[size - 1])
        k = k + 1 if i == open_cycle or not state.is_moved[i] else size
        while k < size:
            moves = before + peek(least, (k,))
            if moves >= allowance:
                k = max(k, departments - 1)  # only dummies are cheaper
            elif not peek(state.is_moved, (k,)):
                handling = state.totals[depth, 0] + _swap_price(state, depth, i, k)
                if moves + cheapest_further < allowance or handling + moves < goal:
                    return i, k, handling, moves
            k += 1
        k = i + 1
        i = i + 1
    return 0, 0, 0.0, 0.0


@inlined
def _explore(state: Neighbourhood, anchor: Array, value: float, floor: float) -> int:
    """Try the rearrangements that could get below the limit if their handling is at least `floor`."""
    at = state.at
    goal = state.limit[0] - value
    state.totals[0, 0] = _first_gains(state)
    state.totals[0, 1] = 0.0
    depth = as_index(0)
    i = as_index(0)
    k = as_index(0)
    steps = 1
    while steps < _MOST_STEPS:
        i, k, handling, moves = _next_swap(state, depth, i, k, goal - floor, goal)
        if k:
            at[i], at[k], state.is_moved[k] = at[k], at[i], 1
            if handling + moves < goal:
                _consider(state, anchor, value + handling)
            _next_gains(state, depth, i, k)
            state.swaps[depth, 0] = i
            state.swaps[depth, 1] = k
            depth = depth + 1
            k = i
            steps = steps + 1
            state.totals[depth, 0] = handling
            state.totals[depth, 1] = moves
        elif depth:
            depth -= 1
            i = state.swaps[depth, 0]
            k = state.swaps[depth, 1]
            at[i], at[k], state.is_moved[k] = at[k], at[i], 0
        else:
            break
    return steps


@Kernel
def _explore_anchors(neighbourhood: Neighbourhood, anchors: Array, values: Array, floors: Array) -> bool:
    """Work on from the cursor for a while. False if an anchor has too many neighbours."""
    (state,) = by_reference((neighbourhood,))
    cursor = state.finds.cursor
    steps = 0
    while cursor[0] < len(anchors) and steps < _STEPS_AT_ONCE and 2 * cursor[1] < len(state.finds.anchors):
        index = cursor[0]
        _place_anchor(state, anchors[index])
        taken = _explore(state, anchors[index], values[index], floors[index])
        if taken >= _MOST_STEPS:
            return False
        steps += taken + 5
        cursor[0] += 1
    return True
