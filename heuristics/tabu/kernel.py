"""The steps of the paper's tabu search, compiled. docs/methods.md states them in words."""

from typing import Any, NamedTuple

import numpy as np

from dflp.heuristics.swaps import (
    clash_change,
    copy_plan,
    handling_prices,
    is_allowed,
    load_differences,
    swap,
    swap_rows_and_columns,
    transition_prices,
)
from dflp.heuristics.tables import BY_COLUMN, BY_ROW, PackedPlant, Tables
from dflp.kernels.compiler import Kernel, inlined
from dflp.kernels.lanes import (
    LANES,
    Vector,
    as_flag,
    as_index,
    first_lane,
    greater,
    lane,
    lane_numbers,
    least,
    lesser,
    load,
    peek,
    poke,
    repeat,
    store,
    where,
)
from dflp.kernels.references import by_reference
from dflp.problem.checks import Array

# The search's single figures live in one record, which both Python and the kernel change.
COUNTERS = np.dtype(
    [
        ("iteration", "i8"),
        ("best_iteration", "i8"),
        ("epoch", "i8"),
        ("tenure", "f8"),
        ("budget_price", "f8"),
        ("clash_price", "f8"),
        ("clashes", "i8"),
        ("legal_steps", "i8"),
        ("priced", "?"),
        ("stuck", "?"),
    ],
    align=True,
)
# This stands for no position, and for no iteration.
_NOWHERE = 2**31 - 1
# The price of overspending rises or falls by this factor in each iteration.
_PRICE_STEP = 1.05
# It never falls below this, so that it can soon rise again.
_LEAST_PRICE = 0.01
# It never rises above this, so that prices stay finite.
_MOST_PRICE = 1e6
# The price of breaking `apart` adapts after this many iterations. It is slower, since it has all swaps priced again.
_CLASH_STEPS = 16
# It then rises or falls by this factor.
_CLASH_PRICE_STEP = 1.3


class Rules(NamedTuple):
    """The paper's parameters, apart from the penalty, whose type follows the tables."""

    tenure_min: float
    tenure_max: float
    alpha: float
    beta: float
    dynamic_tenure: bool


class Memory(NamedTuple):
    """The search's own state. The two memories are indexed by location, and follow the departments around."""

    prices: Array  # [t, u, v] for u < v; `barrier` for what is no move
    free_from: Array  # [t, u, v]: the iteration, counted from `epoch`, from which the swap is not tabu
    penalties: Array  # [t, u, v]: the penalty weight times how often the swap was taken
    blocks: Array  # These are the flat positions of the vectors in one period's prices that hold moves.
    least_ranks: Array  # [t]: at the last scan
    least_prices: Array  # [t]: at the last scan
    stale_from: Array  # [t]: the iteration, counted from `epoch`, from which the period needs a new scan
    penalty: Any
    barrier: Any
    tolerance: Any  # A smaller gain is a rounding error, and no record.
    overspent_before: Array  # [t]: the most by which any earlier period is over its budget
    overspent_at: Array  # [t]: the same for the period itself
    overspent_after: Array  # [t]: the same for any later period
    best_at: Array
    best_cost: Array  # [1]
    counters: Array  # [1] of COUNTERS


@inlined
def _measure_overspend(plant: PackedPlant, tables: Tables, memory: Memory) -> Any:
    """Note how far each period is over its budget, and return the most of all, or 0."""
    spent = memory.overspent_at[0] * 0
    worst = spent
    for t in range(plant.periods):
        spent += tables.transitions.spent[t]
        memory.overspent_before[t] = worst
        memory.overspent_at[t] = spent - plant.spending_limits[t]
        worst = max(worst, memory.overspent_at[t])
    memory.overspent_after[plant.periods - 1] = -memory.barrier
    for t in range(plant.periods - 1, 0, -1):
        memory.overspent_after[t - 1] = max(memory.overspent_after[t], memory.overspent_at[t])
    return worst


@inlined
def _swap_prices(plant: PackedPlant, tables: Tables, memory: Memory, t: int, u: int, v: int) -> Vector:
    entering, _, _ = transition_prices(plant.flat, tables.transitions, t, u, v)
    _, leaving, _ = transition_prices(plant.flat, tables.transitions, t + 1, u, v)
    prices = handling_prices(plant, tables, t, u, v) + entering + leaving
    if plant.budgeted:
        # Swaps within one period cannot get around a tight budget, so the search may cross it at a price.
        before = memory.overspent_before[t]
        at = memory.overspent_at[t]
        after = memory.overspent_after[t]
        change = greater(greater(entering + at, entering + leaving + after), before) - max(before, at, after)
        prices = prices + change * memory.counters[0].budget_price
    return prices


@inlined
def _is_move(plant: PackedPlant, tables: Tables, t: int, u: int, v: int) -> Any:
    has_department = min(peek(tables.occupant, (t, u)), peek(tables.occupant, (t, v))) < plant.departments
    return has_department and is_allowed(plant, tables, t, u, v)


@inlined
def _price_row(plant: PackedPlant, tables: Tables, memory: Memory, t: int, u: int, with_column: bool) -> None:
    """Price location u's swaps with the locations above it, and with those below it if `with_column`."""
    start = 0 if with_column else (u + 1) & -LANES
    for v in range(start, plant.size, LANES):
        prices = _swap_prices(plant, tables, memory, t, u, v)
        partners = lane_numbers() + v
        store(memory.prices, (t, u, v), where((partners > u) & (partners < plant.size), prices, memory.barrier))
        store(tables.scratch, (BY_ROW, v), prices)
    if with_column:
        for v in range(u):
            poke(memory.prices, (t, v, u), peek(tables.scratch, (BY_ROW, v)))
    if plant.restricted or plant.separated or plant.departments < plant.size - 1:
        for v in range(start, plant.size):
            if not _is_move(plant, tables, t, u, v):
                poke(memory.prices, (t, min(u, v), max(u, v)), memory.barrier)
            elif plant.separated and (v > u or (with_column and v < u)):
                change = clash_change(plant, tables, t, u, v) * memory.counters[0].clash_price
                memory.prices[t, min(u, v), max(u, v)] += change


@inlined
def _price_all(plant: PackedPlant, tables: Tables, memory: Memory) -> None:
    for t in range(plant.periods):
        poke(memory.stale_from, (t,), 0)
        for u in range(plant.size - 1):
            _price_row(plant, tables, memory, t, u, as_flag(False))


@inlined
def _shift_prices(plant: PackedPlant, tables: Tables, memory: Memory, t: int, u: int, v: int) -> None:
    """Taillard's rule: how swapping u and v will change the price of every swap of two other locations."""
    prices = memory.prices[t]
    scratch = tables.scratch
    for layer in range(len(tables.weights)):
        load_differences(plant, tables, layer, t, u, v)
        for column in range(0, plant.size, LANES):
            weights = load(scratch, (BY_ROW, column))
            shifts = load(scratch, (BY_COLUMN, column))
            for row in range(min(column + LANES, plant.size) - 1):
                old = load(prices, (row, column))
                new = old - (weights - peek(scratch, (BY_ROW, row))) * (shifts - peek(scratch, (BY_COLUMN, row)))
                store(prices, (row, column), where(old < memory.barrier, new, old))


@inlined
def _ranks(memory: Memory, position: int, now: int) -> Vector:
    """The prices with their frequency penalties. A tabu move gets the barrier."""
    price = load(memory.prices, (0, 0, position))
    penalty = where(price < 0, 0, load(memory.penalties, (0, 0, position)))
    return where(load(memory.free_from, (0, 0, position)) > now, memory.barrier, price + penalty)


@inlined
def _scan_period(memory: Memory, t: int, now: int) -> None:
    start = t * memory.prices.shape[1] * memory.prices.shape[2]
    lowest = repeat(memory.barrier, memory.prices)
    cheapest = lowest
    soonest = repeat(_NOWHERE, memory.free_from)
    for block in memory.blocks:
        free_from = load(memory.free_from, (0, 0, start + block))
        soonest = lesser(soonest, where(free_from > now, free_from, _NOWHERE))
        lowest = lesser(lowest, _ranks(memory, start + block, now))
        cheapest = lesser(cheapest, load(memory.prices, (0, 0, start + block)))
    poke(memory.least_ranks, (t,), least(lowest))
    poke(memory.least_prices, (t,), least(cheapest))
    poke(memory.stale_from, (t,), least(soonest))


@inlined
def _best_admissible(plant: PackedPlant, memory: Memory, now: int, record_price: Any) -> int:
    """The flat position of the best move that is not tabu or sets a record. Of equal moves, the first counts."""
    best = memory.barrier
    cheapest = memory.barrier
    best_period = 0
    for t in range(plant.periods):
        if peek(memory.stale_from, (t,)) <= now:
            _scan_period(memory, t, now)
        if peek(memory.least_ranks, (t,)) < best:
            best = peek(memory.least_ranks, (t,))
            best_period = t
        cheapest = min(cheapest, peek(memory.least_prices, (t,)))
    if cheapest < record_price:
        # The aspiration criterion: a record needs a negative price, which has no penalty.
        return _first_priced(memory, cheapest)
    if best < memory.barrier:
        start = best_period * memory.prices.shape[1] * memory.prices.shape[2]
        for block in memory.blocks:
            found = first_lane(_ranks(memory, start + block, now) == best)
            if found < LANES:
                return int(start + block + found)
    return _NOWHERE


@inlined
def _first_priced(memory: Memory, price: Any) -> int:
    for position in range(0, memory.prices.size, LANES):
        found = first_lane(load(memory.prices, (0, 0, position)) == price)
        if found < LANES:
            return int(position + found)
    return _NOWHERE


@inlined
def _freed_soonest(memory: Memory) -> int:
    """The move that ceases to be tabu first, for when all are tabu."""
    soonest = _NOWHERE
    chosen = _NOWHERE
    for start in range(0, memory.prices.size, LANES):
        is_move = load(memory.prices, (0, 0, start)) < memory.barrier
        free_from = where(is_move, load(memory.free_from, (0, 0, start)), _NOWHERE)
        if least(free_from) < soonest:
            soonest = least(free_from)
            chosen = start + first_lane(free_from == soonest)
    return chosen


@inlined
def _next_tenure(plant: PackedPlant, rules: Rules, tenure: float, before: Any, after: Any) -> float:
    """The paper's dynamic tenure: the larger the last move's gain in percent, the longer the move stays tabu."""
    reduction = 100.0 * (before - after) / before if before > 0 else 0.0
    if reduction < 0 or not rules.dynamic_tenure:
        return tenure
    if reduction < rules.alpha:
        return rules.tenure_min + (rules.tenure_max - rules.tenure_min) * reduction / rules.alpha
    return rules.tenure_max if reduction < rules.beta else 2.0 * plant.departments * plant.periods


@inlined
def _remember(plant: PackedPlant, memory: Memory, t: int, u: int, v: int) -> None:
    counters = memory.counters[0]
    swap_rows_and_columns(memory.free_from[t], plant.size, u, v)
    swap_rows_and_columns(memory.penalties[t], plant.size, u, v)
    free_from = counters.iteration - counters.epoch + int(counters.tenure)
    penalty = min(memory.penalties[t, u, v] + memory.penalty, memory.barrier // 2)
    memory.free_from[t, u, v] = free_from
    memory.free_from[t, v, u] = free_from
    memory.penalties[t, u, v] = penalty
    memory.penalties[t, v, u] = penalty


@inlined
def _take(plant: PackedPlant, tables: Tables, memory: Memory, t: int, u: int, v: int) -> None:
    spent = tables.transitions.spent
    before = spent[t] + spent[t + 1]
    block = v & -LANES
    handling = lane(handling_prices(plant, tables, t, u, block), v - block)
    if plant.separated:
        memory.counters[0].clashes += clash_change(plant, tables, t, u, v)
    _shift_prices(plant, tables, memory, t, u, v)
    swap(plant, tables, t, u, v)
    tables.cost[0] += handling + (spent[t] + spent[t + 1] - before)


@inlined
def _reprice_swapped(plant: PackedPlant, tables: Tables, memory: Memory, t: int, u: int, v: int) -> None:
    """Price afresh the swaps of the two departments that moved, in period t and beside it, and of their foes in it."""
    foes = plant.foes
    for period in range(max(t - 1, 0), min(t + 2, plant.periods)):
        poke(memory.stale_from, (period,), 0)
        for location in (u, v):
            moved = tables.occupant[t, location]
            first = foes.starts[moved]
            for foe in range(first - 1, foes.starts[moved + 1] if period == t else first):
                row = as_index(tables.at[period, moved if foe < first else foes.departments[foe]])
                _price_row(plant, tables, memory, period, row, as_flag(True))


@inlined
def _adjust_budget_price(memory: Memory, overspend: Any) -> None:
    counters = memory.counters[0]
    price = counters.budget_price * _PRICE_STEP if overspend > 0 else counters.budget_price / _PRICE_STEP
    counters.budget_price = min(max(price, _LEAST_PRICE), _MOST_PRICE)


@inlined
def _adjust_clash_price(memory: Memory) -> None:
    """Single swaps cannot get around a tight `apart` either. Its price keeps the search near the legal plans."""
    counters = memory.counters[0]
    counters.legal_steps += counters.clashes == 0
    if counters.iteration % _CLASH_STEPS == 0:
        if counters.legal_steps == 0:
            counters.clash_price = min(counters.clash_price * _CLASH_PRICE_STEP, 1.0 + 4 * memory.best_cost[0])
        elif 2 * counters.legal_steps > _CLASH_STEPS:
            counters.clash_price = max(counters.clash_price / _CLASH_PRICE_STEP, 1e-6 * memory.best_cost[0])
        counters.legal_steps = 0
        counters.priced = False


@Kernel
def advance(state: tuple[PackedPlant, Tables, Memory], rules: Rules, stop: int, patience: int, target: Any) -> None:
    """Search until iteration `stop`, until `patience` iterations bring no record, or until the target."""
    plant, tables, memory = by_reference(state)
    counters = memory.counters[0]
    width = tables.current.shape[1]
    overspend = _measure_overspend(plant, tables, memory) if plant.budgeted else 0
    while counters.iteration < min(stop, counters.best_iteration + patience) and memory.best_cost[0] > target:
        if not counters.priced:
            _price_all(plant, tables, memory)
            # The price of overspending changes in every iteration, and every swap's price with it.
            counters.priced = not plant.budgeted
        before = tables.cost[0]
        record_price = memory.best_cost[0] - memory.tolerance - before
        if overspend > 0 or counters.clashes:
            record_price = -memory.barrier
        now = counters.iteration - counters.epoch
        position = _best_admissible(plant, memory, now, max(record_price, -memory.barrier))
        if position == _NOWHERE:
            position = _freed_soonest(memory)
        if position == _NOWHERE:
            counters.stuck = True
            return
        t = position // (width * width)
        u = position // width % width
        v = position % width
        _take(plant, tables, memory, t, u, v)
        counters.iteration += 1
        counters.tenure = _next_tenure(plant, rules, counters.tenure, before, tables.cost[0])
        _remember(plant, memory, t, u, v)
        if plant.budgeted:
            overspend = _measure_overspend(plant, tables, memory)
            _adjust_budget_price(memory, overspend)
        else:
            _reprice_swapped(plant, tables, memory, t, u, v)
        if plant.separated:
            _adjust_clash_price(memory)
        if overspend == 0 and counters.clashes == 0 and tables.cost[0] < memory.best_cost[0] - memory.tolerance:
            memory.best_cost[0] = tables.cost[0]
            counters.best_iteration = counters.iteration
            copy_plan(tables.at, memory.best_at)
