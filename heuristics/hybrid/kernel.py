"""Annealing over span swaps, in which two locations exchange their contents for a run of periods.

A pair's cheapest span is a minimum-subarray problem. One vector pass over the periods solves it for
eight pairs at once, and only the few pairs that beat their random threshold are looked at singly.
"""

from typing import Any, NamedTuple

import numpy as np

from dflp.heuristics.hybrid.penalties import PENALIZED, STRICT, Penalties, adjust_penalties, keeps_restrictions
from dflp.heuristics.swaps import copy_plan, handling_prices, is_allowed, swap, transition_prices
from dflp.heuristics.tables import PackedPlant, Tables
from dflp.kernels.compiler import Kernel, inlined
from dflp.kernels.lanes import (
    LANES,
    Vector,
    as_flag,
    as_index,
    first_lane,
    lane,
    lane_numbers,
    lesser,
    load,
    peek,
    poke,
    to_float,
)
from dflp.kernels.references import by_reference
from dflp.problem.checks import Array

NOISE_BITS = 12


class Walk(NamedTuple):
    """One annealer's own state."""

    noise: Array  # exponential variates, read from random offsets
    random: Array  # [1]: the state of a linear congruential generator
    vacant: Array  # [location]: 1 where empty throughout the window
    move_weights: Array  # [transition]: how many times over a move's cost counts
    crossings: Array  # [3, transition]: one pair's entering, leaving and inside prices
    best_at: Array  # always keeps the rules
    best_cost: Array  # [1]
    climbs: Array  # [1]: periods swapped by moves that made the plan worse
    penalties: Penalties


@inlined
def _draw(walk: Walk) -> Any:
    state = peek(walk.random, (0,)) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    poke(walk.random, (0,), state)
    return as_index(state >> np.uint64(64 - NOISE_BITS))


@inlined
def _weighted_prices(flat: bool, tables: Tables, walk: Walk, t: int, u: int, v: int) -> tuple[Vector, Vector, Vector]:
    entering, leaving, inside = transition_prices(flat, tables.transitions, t, u, v)
    move_weight = peek(walk.move_weights, (t,))
    return entering * move_weight, leaving * move_weight, inside * move_weight


@inlined
def cheapest_spans(
    plant: PackedPlant, tables: Tables, walk: Walk, flat: bool, u: int, v: int, window: tuple[int, int]
) -> Vector:
    """The price of the cheapest span in the window, for u with each of v to v + 7."""
    running = _weighted_prices(flat, tables, walk, window[0], u, v)[0] + handling_prices(plant, tables, window[0], u, v)
    entering, leaving, inside = _weighted_prices(flat, tables, walk, window[0] + 1, u, v)
    best = running + leaving
    for t in range(window[0] + 1, window[1]):
        running = lesser(running + inside, entering) + handling_prices(plant, tables, t, u, v)
        entering, leaving, inside = _weighted_prices(flat, tables, walk, t + 1, u, v)
        best = lesser(best, running + leaving)
    return best


@inlined
def _price_crossings(plant: PackedPlant, tables: Tables, walk: Walk, u: int, v: int, window: tuple[int, int]) -> None:
    for t in range(window[0], window[1] + 1):
        entering, leaving, inside = transition_prices(plant.flat, tables.transitions, t, u, v & -LANES)
        poke(walk.crossings, (0, t), lane(entering, v % LANES))
        poke(walk.crossings, (1, t), lane(leaving, v % LANES))
        poke(walk.crossings, (2, t), lane(inside, v % LANES))


@inlined
def _handling_price(plant: PackedPlant, tables: Tables, t: int, u: int, v: int) -> Any:
    swapped = peek(tables.gain, (t, u, v)) + peek(tables.gain, (t, v, u))
    moved = swapped - peek(tables.own, (t, u)) - peek(tables.own, (t, v))
    return moved + peek(tables.weights, (0, t, u, v)) * peek(plant.round_trips, (u, v))


@inlined
def _is_strict(walk: Walk) -> Any:
    return peek(walk.penalties.mode, (0,)) == STRICT


@inlined
def _is_move(plant: PackedPlant, tables: Tables, walk: Walk, t: int, u: int, v: int) -> Any:
    return not (plant.restricted and _is_strict(walk)) or is_allowed(plant, tables, t, u, v)


@inlined
def _choose_span(
    plant: PackedPlant, tables: Tables, walk: Walk, u: int, v: int, window: tuple[int, int]
) -> tuple[Any, int, int]:
    """The weighted price, the first period and the end of the pair's cheapest allowed span; an end of 0 if none."""
    best = running = tables.cost[0] * 0
    best_first, best_stop, first = 0, 0, -1
    for t in range(window[0], window[1]):
        move_weight = peek(walk.move_weights, (t,))
        entering = peek(walk.crossings, (0, t)) * move_weight
        running += peek(walk.crossings, (2, t)) * move_weight
        if first < 0 or entering < running:
            running, first = entering, t
        if not _is_move(plant, tables, walk, t, u, v):
            first = -1
            continue
        running += _handling_price(plant, tables, t, u, v)
        price = running + peek(walk.crossings, (1, t + 1)) * peek(walk.move_weights, (t + 1,))
        has_department = min(peek(tables.occupant, (t, u)), peek(tables.occupant, (t, v))) < plant.departments
        if has_department and (best_stop == 0 or price < best):
            best, best_first, best_stop = price, first, t + 1
    return best, best_first, best_stop


@inlined
def _spending_change(walk: Walk, t: int, first: int, stop: int) -> Any:
    kind = 0 if t == first else 1 if t == stop else 2
    return peek(walk.crossings, (kind, t)) * (first <= t <= stop)


@inlined
def _is_affordable(plant: PackedPlant, tables: Tables, walk: Walk, first: int, stop: int) -> bool:
    spent = tables.cost[0] * 0
    for t in range(plant.periods):
        spent += peek(tables.transitions.spent, (t,)) + _spending_change(walk, t, first, stop)
        if spent > peek(plant.spending_limits, (t,)):
            return False
    return True


@inlined
def _is_legal(plant: PackedPlant, tables: Tables, walk: Walk) -> bool:
    """A span that ends before it starts changes nothing, so the budget check sees the plan as it stands."""
    return _is_affordable(plant, tables, walk, 1, 0) and keeps_restrictions(plant, tables)


@inlined
def _try_pair(
    plant: PackedPlant, tables: Tables, walk: Walk, u: int, v: int, window: tuple[int, int], threshold: float
) -> None:
    _price_crossings(plant, tables, walk, u, v, window)
    price, first, stop = _choose_span(plant, tables, walk, u, v, window)
    if stop == 0 or price >= threshold:
        return
    if plant.budgeted and _is_strict(walk) and not _is_affordable(plant, tables, walk, first, stop):
        return
    change = tables.cost[0] * 0 + _spending_change(walk, stop, first, stop)
    for t in range(first, stop):
        change += _handling_price(plant, tables, t, u, v) + _spending_change(walk, t, first, stop)
        swap(plant, tables, t, u, v)
    walk.climbs[0] += (stop - first) * (price > 0)
    tables.cost[0] += change
    if tables.cost[0] < walk.best_cost[0] and (change < 0 if _is_strict(walk) else _is_legal(plant, tables, walk)):
        walk.best_cost[0] = tables.cost[0]
        copy_plan(tables.at, walk.best_at)


@inlined
def _mark_vacancies(plant: PackedPlant, tables: Tables, walk: Walk, window: tuple[int, int]) -> bool:
    found = False
    for location in range(plant.size):
        vacant = True
        for t in range(window[0], window[1]):
            vacant &= peek(tables.occupant, (t, location)) >= plant.departments
        poke(walk.vacant, (location,), vacant)
        found |= vacant
    return found


@inlined
def _sweep_row(
    plant: PackedPlant, tables: Tables, walk: Walk, u: int, start: int, window: tuple[int, int], temperature: float
) -> None:
    offset = _draw(walk)
    for v in range(start, plant.size, LANES):
        thresholds, partners = load(walk.noise, (offset + v,)) * temperature, lane_numbers() + v
        if plant.flat:  # each case gets a loop of its own
            prices = cheapest_spans(plant, tables, walk, as_flag(True), u, v, window)
        else:
            prices = cheapest_spans(plant, tables, walk, as_flag(False), u, v, window)
        is_pair = ((partners > u) & (partners < plant.size)) | (load(walk.vacant, (v,)) > 0)
        passing = (to_float(prices) < thresholds) & is_pair
        chosen = first_lane(passing)
        while chosen < LANES:
            _try_pair(plant, tables, walk, u, v + chosen, window, lane(thresholds, chosen))
            chosen = first_lane(passing & (lane_numbers() > chosen))


@Kernel
def sweep(
    state: tuple[PackedPlant, Tables, Walk], temperatures: Array, window: tuple[int, int], rows: tuple[int, int]
) -> None:
    """At each temperature, offer each pair of locations in `rows` its cheapest span within the window of periods."""
    plant, tables, walk = by_reference(state)
    for temperature in temperatures:
        # Pairs of vacant locations are skipped by leaving each vacancy to the rows of its partners.
        has_vacancies = plant.departments < plant.size - 1 and _mark_vacancies(plant, tables, walk, window)
        for u in range(rows[0], rows[1]):
            if not peek(walk.vacant, (u,)):
                _sweep_row(plant, tables, walk, u, 0 if has_vacancies else (u + 1) & -LANES, window, temperature)
        if walk.penalties.mode[0] >= PENALIZED and rows[1] == plant.size:
            adjust_penalties(plant, tables, walk.penalties, walk.move_weights, temperature)
