"""The sweep for large plants whose flows can be short. It tries a few partners for each location, without tables.

A swap is priced from the two departments' own flows, so a sweep's cost follows the number of flows.
"""

from typing import Any

import numpy as np

from dflp.heuristics.hybrid import schedule
from dflp.heuristics.hybrid.graph import GROUP, NEAR_BITS, Graph
from dflp.heuristics.hybrid.level import Level
from dflp.heuristics.hybrid.penalties import PENALIZED, adjust_penalties
from dflp.heuristics.hybrid.walk import (
    ENTERING,
    HANDLING,
    INSIDE,
    LEAVING,
    NOISE_BITS,
    Walk,
    Window,
    cheapest_span,
    draw,
    is_affordable,
    is_legal,
    is_strict,
    new_walk,
    spending_change,
)
from dflp.heuristics.swaps import copy_plan, exchange_occupants, move_cost
from dflp.heuristics.tables import PackedPlant, Tables, empty_tables, with_dummies
from dflp.kernels.compiler import Call, Kernel, inlined
from dflp.kernels.lanes import as_index, peek, poke
from dflp.kernels.references import by_reference
from dflp.problem.checks import Array
from dflp.problem.cost import department_move_costs

# A sweep tries this many partners for each location.
_TRIES = 8
# This many of them lie beside a department with which the location's occupant exchanges material.
_TRIES_ALONG_FLOWS = 6
# This many random bits choose a period, and as many choose a flow.
_CHOICE_BITS = 16


@inlined
def _flow_change(plant: PackedPlant, graph: Graph, tables: Tables, t: int, flow: int, here: int, there: int) -> Any:
    partner_at = peek(tables.at, (t, peek(graph.partners, (flow,))))
    longer = peek(plant.distances, (0, there, partner_at)) - peek(plant.distances, (0, here, partner_at))
    # The two that swap stay as far apart as they were.
    return peek(graph.amounts, (0, flow)) * (partner_at != there) * longer


@inlined
def _relocation_price(plant: PackedPlant, graph: Graph, tables: Tables, t: int, here: int, there: int) -> Any:
    """The change in handling if only the department at `here` went `there`."""
    department = peek(tables.occupant, (t, here))
    price = peek(tables.cost, (0,)) * 0
    flow = as_index(peek(graph.starts, (t, department)))
    stop = peek(graph.starts, (t, department + 1))
    while flow < stop:
        price += _flow_change(plant, graph, tables, t, flow, here, there)
        price += _flow_change(plant, graph, tables, t, flow + 1, here, there)
        price += _flow_change(plant, graph, tables, t, flow + 2, here, there)
        price += _flow_change(plant, graph, tables, t, flow + 3, here, there)
        flow += GROUP
    return price


@inlined
def _special_price(plant: PackedPlant, graph: Graph, tables: Tables, walk: Walk, t: int, here: int, there: int) -> Any:
    """What one-way distances, flows within the department, and a penalty add to a relocation's price."""
    department = peek(tables.occupant, (t, here))
    longer = peek(plant.self_distances, (there,)) - peek(plant.self_distances, (here,))
    price = peek(tables.cost, (0,)) * 0 + peek(plant.self_flows, (t, department)) * longer
    if department < plant.departments:
        forbidden = walk.penalties.forbidden
        breach = peek(forbidden, (department, there)) - peek(forbidden, (department, here))
        price += breach * peek(walk.penalties.in_tables, (department,))
    if len(graph.amounts) > 1:
        for flow in range(peek(graph.starts, (t, department)), peek(graph.starts, (t, department + 1))):
            partner_at = peek(tables.at, (t, peek(graph.partners, (flow,))))
            detours = plant.layer_distances
            longer = peek(detours, (1, here, partner_at)) - peek(detours, (1, there, partner_at))
            price += peek(graph.amounts, (1, flow)) * longer
    return price


@inlined
def _handling_price(plant: PackedPlant, graph: Graph, tables: Tables, walk: Walk, t: int, u: int, v: int) -> Any:
    price = _relocation_price(plant, graph, tables, t, u, v) + _relocation_price(plant, graph, tables, t, v, u)
    if graph.special:
        price += _special_price(plant, graph, tables, walk, t, u, v)
        price += _special_price(plant, graph, tables, walk, t, v, u)
    return price


@inlined
def _origin(plant: PackedPlant, tables: Tables, t: int, department: int) -> int:
    return as_index(peek(tables.at, (t - 1, department)) if t else peek(plant.initial, (department,)))


@inlined
def _fee_change(plant: PackedPlant, tables: Tables, t: int, here: int, there: int) -> Any:
    department = as_index(peek(tables.occupant, (t, here)))
    origin = _origin(plant, tables, t, department)
    return peek(plant.fees, (t, department)) * (as_index(origin == here) - as_index(origin == there))


@inlined
def _swapped(location: int, u: int, v: int) -> int:
    return v if location == u else u if location == v else location


@inlined
def _add_move_changes(plant: PackedPlant, tables: Tables, walk: Walk, t: int, department: int, u: int, v: int) -> None:
    origin = _origin(plant, tables, t, department)
    destination = as_index(peek(tables.at, (t, department)))
    paid = move_cost(plant, t, department, origin, destination)
    for kind in range(HANDLING):
        start = origin if kind == ENTERING else _swapped(origin, u, v)
        end = destination if kind == LEAVING else _swapped(destination, u, v)
        poke(walk.prices, (kind, t), peek(walk.prices, (kind, t)) + move_cost(plant, t, department, start, end) - paid)


@inlined
def _price_transition(plant: PackedPlant, tables: Tables, walk: Walk, t: int, u: int, v: int) -> None:
    if plant.flat:
        # The side of the transition then does not matter, and a swap on both sides changes nothing.
        fees = _fee_change(plant, tables, t, u, v) + _fee_change(plant, tables, t, v, u)
        poke(walk.prices, (ENTERING, t), fees)
        poke(walk.prices, (LEAVING, t), fees)
        return
    for kind in range(HANDLING):
        poke(walk.prices, (kind, t), 0)
    # First come the departments at u and v after the transition, and then those that left from there.
    for case in range(4 if t else 2):
        department = as_index(peek(tables.occupant, (t - case // 2, v if case % 2 else u)))
        destination = as_index(peek(tables.at, (t, department)))
        if case < 2 or _swapped(destination, u, v) == destination:
            _add_move_changes(plant, tables, walk, t, department, u, v)


@inlined
def _least_price(walk: Walk, window: Window) -> Any:
    """The least price of any span, allowed or not. Most pairs get no further than this, which has no branches."""
    t = window.first
    weight = peek(walk.move_weights, (window.first,))
    running = peek(walk.prices, (ENTERING, t)) * weight + peek(walk.prices, (HANDLING, t))
    weight = peek(walk.move_weights, (t + 1,))
    least = running + peek(walk.prices, (LEAVING, t + 1)) * weight
    for t in range(window.first + 1, window.stop):
        running = min(running + peek(walk.prices, (INSIDE, t)) * weight, peek(walk.prices, (ENTERING, t)) * weight)
        running += peek(walk.prices, (HANDLING, t))
        weight = peek(walk.move_weights, (t + 1,))
        least = min(least, running + peek(walk.prices, (LEAVING, t + 1)) * weight)
    return least


@inlined
def _try_pair(
    plant: PackedPlant, graph: Graph, tables: Tables, walk: Walk, u: int, v: int, window: Window, limit: float
) -> None:
    for t in range(window.first, window.stop):
        poke(walk.prices, (HANDLING, t), _handling_price(plant, graph, tables, walk, t, u, v))
    if plant.periods == 1 and not graph.moves_count and peek(walk.prices, (HANDLING, 0)) >= limit:
        return
    for t in range(window.first, min(window.stop + 1, plant.periods)):
        _price_transition(plant, tables, walk, t, u, v)
    if plant.periods > 1 and _least_price(walk, window) >= limit:
        return
    price, first, stop = cheapest_span(plant, tables, walk, u, v, window)
    if stop == 0 or price >= limit:
        return
    if not (plant.budgeted and is_strict(walk)) or is_affordable(plant, tables, walk, first, stop):
        _swap_span(tables, walk, u, v, first, stop)
        poke(walk.climbs, (0,), peek(walk.climbs, (0,)) + (stop - first) * (price > 0))


@inlined
def _swap_span(tables: Tables, walk: Walk, u: int, v: int, first: int, stop: int) -> None:
    change = peek(tables.cost, (0,)) * 0
    spent = tables.transitions.spent
    for t in range(first, stop + 1):
        spending = spending_change(walk, t, first, stop)
        poke(spent, (t,), peek(spent, (t,)) + spending)
        change += spending
        if t < stop:
            change += peek(walk.prices, (HANDLING, t))
            exchange_occupants(tables, t, u, v)
    poke(tables.cost, (0,), peek(tables.cost, (0,)) + change)


@inlined
def _likely_partner(graph: Graph, tables: Tables, walk: Walk, u: int, window: Window, along_flow: bool) -> int:
    """A location near u, or right beside a department with which u's occupant exchanges material."""
    choices = draw(walk, as_index(2 * _CHOICE_BITS + NEAR_BITS))
    rank = choices & 2**NEAR_BITS - 1
    choices = choices >> NEAR_BITS
    if not along_flow:
        return as_index(peek(graph.nearest, (u, rank)))
    t = window.first + ((choices >> _CHOICE_BITS) * (window.stop - window.first) >> _CHOICE_BITS)
    department = peek(tables.occupant, (t, u))
    number = (choices & 2**_CHOICE_BITS - 1) * peek(graph.counts, (t, department)) >> _CHOICE_BITS
    partner = peek(graph.partners, (peek(graph.starts, (t, department)) + number,))
    return as_index(peek(graph.nearest, (peek(tables.at, (t, partner)), rank >> 1)))


@inlined
def _draw_pairs(
    graph: Graph, tables: Tables, walk: Walk, locations: Array, window: Window, along_flow: bool, pairs: Array
) -> int:
    """Draw a partner for each location, and return the count of pairs.

    All are drawn before any is tried, so that the processor overlaps their chains of look-ups.
    """
    count = 0
    for u in locations:
        v = _likely_partner(graph, tables, walk, u, window, along_flow)
        poke(pairs, (count, 0), u)
        poke(pairs, (count, 1), v)
        count += u != v
    return count


@Kernel
def sweep(
    state: tuple[PackedPlant, Graph, Tables, Walk],
    temperatures: Array,
    window: Window,
    locations: Array,
    pairs: Array,
) -> None:
    """At each temperature, offer each of the locations some span swaps within the window of periods."""
    plant, graph, tables, walk = by_reference(state)
    for temperature in temperatures:
        for turn in range(_TRIES):
            offset = draw(walk, as_index(NOISE_BITS))
            for pair in range(_draw_pairs(graph, tables, walk, locations, window, turn < _TRIES_ALONG_FLOWS, pairs)):
                limit = peek(walk.noise, (offset + pair,)) * temperature
                _try_pair(plant, graph, tables, walk, peek(pairs, (pair, 0)), peek(pairs, (pair, 1)), window, limit)
        if tables.cost[0] < walk.best_cost[0] and (is_strict(walk) or is_legal(plant, tables, walk)):
            walk.best_cost[0] = tables.cost[0]
            copy_plan(tables.at, walk.best_at)
        if walk.penalties.mode[0] >= PENALIZED:
            adjust_penalties(plant, tables, walk.penalties, walk.move_weights, temperature)


class NearPairs:
    """What an annealer needs of this sweep."""

    first_probe = schedule.NEAR_FIRST_PROBE
    descent = schedule.NEAR_DESCENT_SWEEPS
    is_in_pieces = False
    climb_rate = schedule.NEAR_CLIMB_RATE
    usual_sweeps = schedule.NEAR_SWEEPS

    def __init__(self, level: Level, graph: Graph, random: np.random.Generator) -> None:
        self._instance = level.instance
        self._size = level.plant.size
        self.tables = empty_tables(level.plant, with_prices=False)
        self.walk = new_walk(level.plant, self.tables, random)
        self._state = (level.plant, graph, self.tables, self.walk)
        self._flows = np.nonzero(level.instance.flows)
        self._everywhere = np.arange(self._size)
        self._pairs = np.zeros((self._size, 2), np.int64)

    def kernel_calls(self) -> list[Call]:
        return [(sweep, (self._state, np.zeros(1), Window(0, 1), self._everywhere, self._pairs))]

    def load(self, plan: Array) -> None:
        instance = self._instance
        tables = self.tables
        t, source, sink = self._flows
        tables.at[:] = with_dummies(plan, self._size)
        tables.occupant[:, : self._size] = np.argsort(tables.at)
        tables.transitions.spent[:-1] = department_move_costs(instance, plan).sum(axis=1)
        handling = instance.flows[t, source, sink] @ instance.distances[plan[t, source], plan[t, sink]]
        tables.cost[0] = handling + tables.transitions.spent.sum()

    def sweep(self, temperatures: Array, window: Window, region: Array | None) -> None:
        sweep(self._state, temperatures, window, self._everywhere if region is None else region, self._pairs)

    def mean_uphill_step(self) -> float:
        """An estimate: both departments' flows grow to the floor's mean distance."""
        instance = self._instance
        load = 2 * instance.flows[self._flows].sum(dtype=float) / (instance.n_periods * instance.n_departments)
        return float(2 * load * instance.distances.mean())
