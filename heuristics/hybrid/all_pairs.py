"""The sweep over all pairs of locations, for every plant that near pairs do not suit.

One vector pass over the periods prices the cheapest spans of eight pairs at once, from the swap tables. The Metropolis
rule takes a swap whose price is below the temperature times an exponential variate. Only the few pairs that beat their
thresholds are looked at singly.
"""

from collections.abc import Callable

import numpy as np

from dflp.heuristics.hybrid import schedule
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
from dflp.heuristics.swaps import copy_plan, handling_prices, set_plan, swap, table_building, transition_prices
from dflp.heuristics.tables import PackedPlant, Tables, empty_tables
from dflp.kernels.compiler import Call, Kernel, inlined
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

# One call of the kernel touches about this many table entries, so that the clock can be looked at.
_ENTRIES_AT_ONCE = 12_000_000


@inlined
def _weighted_prices(flat: bool, tables: Tables, walk: Walk, t: int, u: int, v: int) -> tuple[Vector, Vector, Vector]:
    entering, leaving, inside = transition_prices(flat, tables.transitions, t, u, v)
    move_weight = peek(walk.move_weights, (t,))
    return entering * move_weight, leaving * move_weight, inside * move_weight


@inlined
def cheapest_spans(
    plant: PackedPlant, tables: Tables, walk: Walk, flat: bool, u: int, v: int, window: Window
) -> Vector:
    """The price of the cheapest span in the window, for u with each of v to v + 7."""
    entering, _, _ = _weighted_prices(flat, tables, walk, window.first, u, v)
    running = entering + handling_prices(plant, tables, window.first, u, v)
    entering, leaving, inside = _weighted_prices(flat, tables, walk, window.first + 1, u, v)
    best = running + leaving
    for t in range(window.first + 1, window.stop):
        running = lesser(running + inside, entering) + handling_prices(plant, tables, t, u, v)
        entering, leaving, inside = _weighted_prices(flat, tables, walk, t + 1, u, v)
        best = lesser(best, running + leaving)
    return best


@inlined
def _price_pair(plant: PackedPlant, tables: Tables, walk: Walk, u: int, v: int, window: Window) -> None:
    for t in range(window.first, window.stop + 1):
        entering, leaving, inside = transition_prices(plant.flat, tables.transitions, t, u, v & -LANES)
        poke(walk.prices, (ENTERING, t), lane(entering, v % LANES))
        poke(walk.prices, (LEAVING, t), lane(leaving, v % LANES))
        poke(walk.prices, (INSIDE, t), lane(inside, v % LANES))
    for t in range(window.first, window.stop):
        swapped = peek(tables.gain, (t, u, v)) + peek(tables.gain, (t, v, u))
        between = peek(tables.weights, (0, t, u, v)) * peek(plant.round_trips, (u, v))
        poke(
            walk.prices, (HANDLING, t), swapped - peek(tables.current, (t, u)) - peek(tables.current, (t, v)) + between
        )


@inlined
def _try_pair(plant: PackedPlant, tables: Tables, walk: Walk, u: int, v: int, window: Window, threshold: float) -> None:
    _price_pair(plant, tables, walk, u, v, window)
    price, first, stop = cheapest_span(plant, tables, walk, u, v, window)
    if stop == 0 or price >= threshold:
        return
    if plant.budgeted and is_strict(walk) and not is_affordable(plant, tables, walk, first, stop):
        return
    change = tables.cost[0] * 0 + spending_change(walk, stop, first, stop)
    for t in range(first, stop):
        change += peek(walk.prices, (HANDLING, t)) + spending_change(walk, t, first, stop)
        swap(plant, tables, t, u, v)
    walk.climbs[0] += (stop - first) * (price > 0)
    tables.cost[0] += change
    if tables.cost[0] < walk.best_cost[0] and (change < 0 if is_strict(walk) else is_legal(plant, tables, walk)):
        walk.best_cost[0] = tables.cost[0]
        copy_plan(tables.at, walk.best_at)


@inlined
def _mark_vacancies(plant: PackedPlant, tables: Tables, walk: Walk, window: Window) -> bool:
    found = False
    for location in range(plant.size):
        vacant = True
        for t in range(window.first, window.stop):
            vacant &= peek(tables.occupant, (t, location)) >= plant.departments
        poke(walk.vacant, (location,), vacant)
        found |= vacant
    return found


@inlined
def _sweep_row(
    plant: PackedPlant, tables: Tables, walk: Walk, u: int, start: int, window: Window, temperature: float
) -> None:
    offset = draw(walk, as_index(NOISE_BITS))
    for v in range(start, plant.size, LANES):
        thresholds = load(walk.noise, (offset + v,)) * temperature
        partners = lane_numbers() + v
        if plant.flat:
            # With a constant flag, each case is compiled to a loop of its own.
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
def sweep(state: tuple[PackedPlant, Tables, Walk], temperatures: Array, window: Window, rows: tuple[int, int]) -> None:
    """At each temperature, offer each pair of locations in `rows` its cheapest span within the window of periods."""
    plant, tables, walk = by_reference(state)
    first_row, stop_row = rows
    for temperature in temperatures:
        # Pairs of vacant locations are skipped by leaving each vacancy to the rows of its partners.
        has_vacancies = plant.departments < plant.size - 1 and _mark_vacancies(plant, tables, walk, window)
        for u in range(first_row, stop_row):
            if not peek(walk.vacant, (u,)):
                _sweep_row(plant, tables, walk, u, 0 if has_vacancies else (u + 1) & -LANES, window, temperature)
        if walk.penalties.mode[0] >= PENALIZED and stop_row == plant.size:
            adjust_penalties(plant, tables, walk.penalties, walk.move_weights, temperature)


class AllPairs:
    """What an annealer needs of this sweep."""

    first_probe = schedule.FIRST_PROBE
    descent = schedule.DESCENT_SWEEPS

    def __init__(self, plant: PackedPlant, random: np.random.Generator, check_time: Callable[[], None]) -> None:
        self._plant = plant
        self._check_time = check_time
        self.tables = empty_tables(plant)
        self.walk = new_walk(plant, self.tables, random)
        self._state = (plant, self.tables, self.walk)
        self._sweep: Callable[..., None] | None = None
        # A large plant's sweep is done in pieces.
        rows = max(_ENTRIES_AT_ONCE // (plant.periods * plant.size**2), 1)
        self._row_ranges = [(first, min(first + rows, plant.size)) for first in range(0, plant.size, rows)]
        self.is_in_pieces = len(self._row_ranges) > 1
        self.climb_rate = max(schedule.CLIMB_RATE, schedule.CLIMB_RATE_PER_DEPARTMENT * plant.departments)
        self.usual_sweeps = schedule.SWEEPS_PER_DEPARTMENT * plant.departments

    def kernel_calls(self) -> list[Call]:
        return [table_building(self._plant, self.tables), (sweep, (self._state, np.zeros(1), Window(0, 1), (0, 1)))]

    def load(self, plan: Array) -> None:
        set_plan(self._plant, self.tables, plan, self._check_time)

    def sweep(self, temperatures: Array, window: Window, _region: Array | None) -> None:
        self._sweep = self._sweep or sweep.compiled_for(self._state, temperatures, window, (0, 1))
        for number, rows in enumerate(self._row_ranges):
            if number:
                self._check_time()
            self._sweep(self._state, temperatures, window, rows)

    def mean_uphill_step(self) -> float:
        """The mean size of a swap's price, in a few of the periods."""
        plant = self._plant
        size = self._plant.size
        tables = self.tables
        means = []
        for t in np.unique(np.linspace(0, plant.periods - 1, 5).astype(int)):
            moved = tables.gain[t, :size, :size] - tables.current[t, :size, None].astype(float)
            steps = moved + moved.T + tables.weights[0, t, :size, :size] * plant.round_trips[:size, :size]
            means += [np.abs(steps[steps != 0]).mean()] if steps.any() else []
        return float(np.mean(means)) if means else 0.0
