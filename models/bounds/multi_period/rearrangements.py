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

# One anchor may take this many steps, which is about a second.
_MOST_STEPS = 20_000_000
# The kernel returns after about this many, so that the clock can be looked at.
_STEPS_AT_ONCE = 100_000
# There is room for this many finds at first. It doubles if one anchor has more.
_FINDS_AT_ONCE = 4096


class Neighbourhood(NamedTuple):
    """The other period, and the search's stack. Dummy departments, numbered last, fill the spare locations."""

    order: Array  # This is the instance's number of each department.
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
    lowest: Array  # [depth]: the lowest member of the cycle that the swap at this depth extends
    added: Array  # [depth]: the department that it adds
    handling: Array  # [depth]
    paid: Array  # [depth]: the least that the moves so far cost
    limit: Array  # [1]: on the anchor's cost + handling + moves
    finds: "Finds"


class Finds(NamedTuple):
    at_hand: Array  # [1]: the anchor's row
    found: Array  # [1]: the count of finds, which may pass the room for them
    anchors: Array
    layouts: Array  # [find, the instance's department]


def cheap_rearrangements(
    flows: Array, distances: Array, moves: Moves, anchors: Layer, least_handling: Array, limit: float
) -> Iterator[tuple[Array, Array]]:
    """Batches of anchor rows and rearrangements, where the anchor's cost + handling + moves is below the limit.

    Flows and distances are by axis. It may miss a rearrangement whose handling is below its anchor's `least_handling`.
    """
    state = _make_neighbourhood(flows, distances, moves)
    done = 0
    while done < len(least_handling):
        finds = state.finds
        state.limit[0] = limit
        finds.at_hand[0] = done
        finds.found[0] = 0
        if not _explore_anchors(state, anchors.layouts, anchors.costs, least_handling):
            raise TooManyLayoutsError
        done = finds.at_hand[0]
        count = finds.found[0]
        yield finds.anchors[:count], finds.layouts[:count]
        if count > len(finds.anchors):
            # The last anchor's finds did not all fit, so it is done again with more room.
            done -= 1
            state = state._replace(finds=_room_for_finds(2 * len(finds.anchors), len(moves.least)))


def _room_for_finds(count: int, departments: int) -> Finds:
    layouts = np.zeros((count, departments), dtype=np.int16)
    return Finds(np.zeros(1, dtype=np.int64), np.zeros(1, dtype=np.int64), np.zeros(count, dtype=np.int64), layouts)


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
        lowest=np.zeros(size + 1, dtype=np.int64),
        added=np.zeros(size + 1, dtype=np.int64),
        handling=np.zeros(size + 1),
        paid=np.zeros(size + 1),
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
    """Fill the gains for the anchor itself, and return its handling cost."""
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
    row = finds.found[0]
    finds.found[0] += 1
    if row < len(finds.anchors):
        finds.anchors[row] = finds.at_hand[0]
        for i in range(len(anchor)):
            finds.layouts[row, state.order[i]] = state.at[i]


@inlined
def _swap(state: Neighbourhood, i: int, k: int) -> None:
    location = state.at[i]
    state.at[i] = state.at[k]
    state.at[k] = location


@inlined
def _next_swap(
    state: Neighbourhood, depth: int, i: int, k: int, allowance: float, goal: float
) -> tuple[int, int, float, float]:
    """The next swap after (i, k) that can grow further or may get below the goal, with its handling and its moves.

    If there is none, k is 0.
    """
    departments = len(state.order)
    size = len(state.at)
    least = state.least_moves
    open_cycle = state.lowest[depth - 1] if depth else -1
    while i < departments:
        before = state.paid[depth] + (0.0 if i == open_cycle else least[i])
        if before >= allowance:
            break
        cheapest_further = min(least[min(i + 1, size - 1)], least[size - 1])
        k = k + 1 if i == open_cycle or not state.is_moved[i] else size
        while k < size:
            moves = before + peek(least, (k,))
            if moves >= allowance:
                k = max(k, departments - 1)  # Only the dummies are cheaper.
            elif not peek(state.is_moved, (k,)):
                handling = state.handling[depth] + _swap_price(state, depth, i, k)
                if moves + cheapest_further < allowance or handling + moves < goal:
                    return i, k, handling, moves
            k += 1
        k = i + 1
        i = i + 1
    return 0, 0, 0.0, 0.0


@inlined
def _explore(state: Neighbourhood, anchor: Array, value: float, least_handling: float) -> int:
    """Try the rearrangements that could get below the limit if their handling is at least `least_handling`."""
    goal = state.limit[0] - value
    state.handling[0] = _first_gains(state)
    state.paid[0] = 0.0
    depth = as_index(0)
    i = as_index(0)
    k = as_index(0)
    steps = 1
    while steps < _MOST_STEPS:
        i, k, handling, moves = _next_swap(state, depth, i, k, goal - least_handling, goal)
        if k:
            _swap(state, i, k)
            state.is_moved[k] = 1
            if handling + moves < goal:
                _consider(state, anchor, value + handling)
            _next_gains(state, depth, i, k)
            state.lowest[depth] = i
            state.added[depth] = k
            depth = depth + 1
            k = i
            steps = steps + 1
            state.handling[depth] = handling
            state.paid[depth] = moves
        elif depth:
            depth -= 1
            i = state.lowest[depth]
            k = state.added[depth]
            _swap(state, i, k)
            state.is_moved[k] = 0
        else:
            break
    return steps


@Kernel
def _explore_anchors(neighbourhood: Neighbourhood, anchors: Array, values: Array, least_handling: Array) -> bool:
    """Work on from the anchor at hand for a while. Return False if an anchor has too many rearrangements."""
    (state,) = by_reference((neighbourhood,))
    finds = state.finds
    steps = 0
    while finds.at_hand[0] < len(anchors) and steps < _STEPS_AT_ONCE and 2 * finds.found[0] < len(state.finds.anchors):
        index = finds.at_hand[0]
        _place_anchor(state, anchors[index])
        taken = _explore(state, anchors[index], values[index], least_handling[index])
        if taken >= _MOST_STEPS:
            return False
        steps += taken + 5
        finds.at_hand[0] += 1
    return True
