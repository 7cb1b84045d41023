"""Kernels that price swaps, make them, and keep the tables true."""

from collections.abc import Callable
from typing import Any

from dflp.heuristics.tables import BLOCK, BY_COLUMN, BY_ROW, PackedPlant, Tables, Transitions, with_dummies
from dflp.kernels.compiler import Call, Kernel, inlined
from dflp.kernels.lanes import (
    LANES,
    Vector,
    as_index,
    lane_bits,
    lane_numbers,
    load,
    load_down,
    peek,
    poke,
    repeat,
    store,
    trailing_zeros,
    where,
)
from dflp.kernels.references import by_reference
from dflp.problem.checks import Array

# One word has a bit for this many rows.
_WORD = 64
# Building the tables returns to Python after about this many operations, so that the clock can be looked at.
_OPERATIONS_AT_ONCE = 20_000_000


@inlined
def handling_prices(plant: PackedPlant, tables: Tables, t: int, u: int, v: int) -> Vector:
    """The change in period t's handling cost if location u swaps with v, v + 1, ..., v + 7."""
    moved = load(tables.gain, (t, u, v)) + load_down(tables.gain, (t, v, u))
    between = load(tables.weights, (0, t, u, v)) * load(plant.round_trips, (u, v))
    return moved - load(tables.current, (t, v)) - peek(tables.current, (t, u)) + between


@inlined
def flat_transition_prices(transitions: Transitions, t: int, u: int, v: int) -> Vector:
    """The change in fees at transition t if the swap is made on one side of it. Which side does not matter."""
    leave_home = load(transitions.kept, (t, v)) + peek(transitions.kept, (t, u))
    u_fee = repeat(peek(transitions.fee, (t, u)), transitions.fee)
    u_goes_home = where(lane_numbers() + v == peek(transitions.origin, (t, u)), u_fee, 0)
    v_goes_home = where(load(transitions.origin, (t, v)) == u, load(transitions.fee, (t, v)), 0)
    return leave_home - u_goes_home - v_goes_home


@inlined
def transition_prices(flat: bool, transitions: Transitions, t: int, u: int, v: int) -> tuple[Vector, Vector, Vector]:
    """The change in move costs at transition t if the swap is made after it, before it, and on both sides."""
    if flat:
        one_side = flat_transition_prices(transitions, t, u, v)
        return one_side, one_side, repeat(0, transitions.fee)
    u_after = load(transitions.arrive, (t, u, v))
    v_after = load_down(transitions.arrive, (t, v, u))
    u_before = load(transitions.depart, (t, u, v))
    v_before = load_down(transitions.depart, (t, v, u))
    partners = lane_numbers() + v
    origins = load(transitions.origin, (t, v))
    origin = peek(transitions.origin, (t, u))
    # A department that is swapped on both sides either still stays put, or makes the opposite move.
    both = where(origins == partners, 0, v_after + v_before)
    if origin != u:
        reverse = repeat(peek(transitions.reverse, (t, u)), transitions.fee)
        both = both + u_after + u_before + where(partners == origin, reverse, 0)
    return u_after + v_after, u_before + v_before, both + where(origins == u, load(transitions.reverse, (t, v)), 0)


@inlined
def is_allowed(plant: PackedPlant, tables: Tables, t: int, u: int, v: int) -> Any:
    return plant.allowed[peek(tables.occupant, (t, u)), v] and plant.allowed[peek(tables.occupant, (t, v)), u]


@inlined
def clash_change(plant: PackedPlant, tables: Tables, t: int, u: int, v: int) -> Any:
    """How many more pairs of departments break `apart` after the swap."""
    foes = plant.foes
    change = 0
    for here in (u, v):
        there = u + v - here
        department = peek(tables.occupant, (t, here))
        for foe in range(peek(foes.starts, (department,)), peek(foes.starts, (department + 1,))):
            foe_at = peek(tables.at, (t, peek(foes.departments, (foe,))))
            need = peek(foes.needs, (foe,))
            if foe_at != there:
                # Two that swap stay as far apart as they were.
                change += as_index(peek(foes.grades, (there, foe_at)) < need)
                change -= as_index(peek(foes.grades, (here, foe_at)) < need)
    return change


@inlined
def swap_rows(matrix: Array, u: int, v: int) -> None:
    for column in range(0, matrix.shape[1], LANES):
        held = load(matrix, (u, column))
        store(matrix, (u, column), load(matrix, (v, column)))
        store(matrix, (v, column), held)


@inlined
def swap_rows_and_columns(matrix: Array, size: int, u: int, v: int) -> None:
    swap_rows(matrix, u, v)
    for row in range(size):
        held = peek(matrix, (row, u))
        poke(matrix, (row, u), peek(matrix, (row, v)))
        poke(matrix, (row, v), held)


@inlined
def _add_outer_product(gain: Array, size: int, scratch: Array) -> None:
    """Add the outer product of the two scratch rows to the gains. Most of a search's time is spent here."""
    width = gain.shape[1]
    if width > 4 * BLOCK:
        for row in range(size):
            weight = peek(scratch, (BY_ROW, row))
            if weight != 0:
                for column in range(0, width, BLOCK):
                    for at in (column, column + LANES):
                        store(gain, (row, at), load(gain, (row, at)) + load(scratch, (BY_COLUMN, at)) * weight)
        return
    # The rows are short here, so the long loop over them goes inside.
    for column in range(0, width, BLOCK):
        low = load(scratch, (BY_COLUMN, column))
        high = load(scratch, (BY_COLUMN, column + LANES))
        for row in range(size):
            weight = peek(scratch, (BY_ROW, row))
            store(gain, (row, column), load(gain, (row, column)) + low * weight)
            store(gain, (row, column + LANES), load(gain, (row, column + LANES)) + high * weight)


@inlined
def load_differences(plant: PackedPlant, tables: Tables, layer: int, t: int, u: int, v: int) -> None:
    """Put into the scratch rows the two vectors whose outer product a swap adds to the gains."""
    weights = tables.weights
    distances = plant.layer_distances
    for x in range(0, tables.scratch.shape[1], LANES):
        store(tables.scratch, (BY_ROW, x), load(weights, (layer, t, u, x)) - load(weights, (layer, t, v, x)))
        store(tables.scratch, (BY_COLUMN, x), load(distances, (layer, v, x)) - load(distances, (layer, u, x)))


@inlined
def _update_partners(tables: Tables, t: int, u: int, v: int) -> None:
    """The outer product and the swap of two columns of weights, in the few rows that they change."""
    scratch = tables.scratch
    width = tables.scratch.shape[1]
    for first in range(0, width, _WORD):
        rows = 0
        for x in range(first, min(first + _WORD, width), LANES):
            rows |= (lane_bits(load(scratch, (BY_ROW, x)) == 0) ^ (2**LANES - 1)) << (x - first)
        while rows:
            row = first + trailing_zeros(rows)
            rows &= rows - 1
            weight = peek(scratch, (BY_ROW, row))
            held = peek(tables.weights, (0, t, row, u))
            poke(tables.weights, (0, t, row, u), peek(tables.weights, (0, t, row, v)))
            poke(tables.weights, (0, t, row, v), held)
            for column in range(0, width, BLOCK):
                for x in (column, column + LANES):
                    store(
                        tables.gain,
                        (t, row, x),
                        load(tables.gain, (t, row, x)) + load(scratch, (BY_COLUMN, x)) * weight,
                    )


@inlined
def _swap_handling(plant: PackedPlant, tables: Tables, t: int, u: int, v: int) -> None:
    gain = tables.gain[t]
    scratch = tables.scratch
    for layer in range(len(tables.weights)):
        load_differences(plant, tables, layer, t, u, v)
        for x in range(0, gain.shape[1], LANES):
            store(
                tables.current,
                (t, x),
                load(tables.current, (t, x)) + load(scratch, (BY_ROW, x)) * load(scratch, (BY_COLUMN, x)),
            )
        if plant.sparse:
            _update_partners(tables, t, u, v)
            swap_rows(tables.weights[layer, t], u, v)
        else:
            _add_outer_product(gain, plant.size, scratch)
            swap_rows_and_columns(tables.weights[layer, t], plant.size, u, v)
    swap_rows(gain, u, v)
    poke(tables.current, (t, u), peek(gain, (u, u)))
    poke(tables.current, (t, v), peek(gain, (v, v)))


@inlined
def move_cost(plant: PackedPlant, t: int, department: int, origin: int, destination: int) -> Any:
    cost = peek(plant.fees, (t, department))
    if not plant.flat:
        cost += peek(plant.rates, (t, department)) * peek(plant.distances, (0, origin, destination))
        if t < len(plant.move_table) and department < plant.departments:
            cost += peek(plant.move_table, (t, department, origin, destination))
    return cost * (origin != destination)


@inlined
def _record_alternatives(
    plant: PackedPlant, transitions: Transitions, t: int, department: int, origin: int, destination: int
) -> None:
    paid = peek(transitions.paid, (t, department))
    rate = peek(plant.rates, (t, department))
    extra = peek(plant.fees, (t, department)) - paid
    for x in range(0, transitions.fee.shape[1], LANES):
        store(transitions.arrive, (t, destination, x), load(plant.distances, (0, origin, x)) * rate + extra)
        store(transitions.depart, (t, origin, x), load(plant.distances, (1, destination, x)) * rate + extra)
    if t < len(plant.move_table) and department < plant.departments:
        for x in range(plant.size):
            transitions.arrive[t, destination, x] += plant.move_table[t, department, origin, x]
            transitions.depart[t, origin, x] += plant.move_table[t, department, x, destination]
    poke(transitions.arrive, (t, destination, origin), -paid)
    poke(transitions.depart, (t, origin, destination), -paid)
    poke(transitions.reverse, (t, destination), paid + move_cost(plant, t, department, destination, origin))


@inlined
def _record_move(plant: PackedPlant, at: Array, transitions: Transitions, t: int, department: int) -> None:
    """Bring one department's entries at transition t up to date."""
    origin = as_index(peek(at, (t - 1, department)) if t else peek(plant.initial, (department,)))
    destination = as_index(peek(at, (t, department)))
    fee = peek(plant.fees, (t, department))
    paid = move_cost(plant, t, department, origin, destination)
    poke(transitions.spent, (t,), peek(transitions.spent, (t,)) + paid - peek(transitions.paid, (t, department)))
    poke(transitions.paid, (t, department), paid)
    poke(transitions.origin, (t, destination), origin)
    poke(transitions.fee, (t, destination), fee)
    poke(transitions.kept, (t, destination), fee * (origin == destination))
    if not plant.flat:
        _record_alternatives(plant, transitions, t, department, origin, destination)


@inlined
def exchange_occupants(tables: Tables, t: int, u: int, v: int) -> tuple[int, int]:
    """Change the plan alone, and return the two departments."""
    first = as_index(peek(tables.occupant, (t, u)))
    second = as_index(peek(tables.occupant, (t, v)))
    poke(tables.occupant, (t, u), second)
    poke(tables.occupant, (t, v), first)
    poke(tables.at, (t, first), v)
    poke(tables.at, (t, second), u)
    return first, second


@inlined
def swap(plant: PackedPlant, tables: Tables, t: int, u: int, v: int) -> None:
    """Exchange the contents of two locations in period t. The caller adds the price to the cost."""
    _swap_handling(plant, tables, t, u, v)
    departments = exchange_occupants(tables, t, u, v)
    for transition in range(t, min(t + 2, plant.periods)):
        for department in departments:
            _record_move(plant, tables.at, tables.transitions, transition, department)


@inlined
def copy_plan(source: Array, target: Array) -> None:
    for t in range(source.shape[0]):
        for department in range(source.shape[1]):
            poke(target, (t, department), peek(source, (t, department)))


@inlined
def _build_gains(plant: PackedPlant, tables: Tables, t: int) -> None:
    size = plant.size
    gain = tables.gain[t]
    occupant = tables.occupant[t]
    for u in range(size):
        for x in range(0, gain.shape[1], LANES):
            store(gain, (u, x), load(plant.self_distances, (x,)) * plant.self_flows[t, occupant[u]])
    for layer in range(len(plant.flows)):
        weights = tables.weights[layer, t]
        for u in range(size):
            for v in range(size):
                poke(weights, (u, v), peek(plant.flows, (layer, t, occupant[v], occupant[u])))
            for x in range(0, gain.shape[1], LANES):
                store(tables.scratch, (BY_ROW, x), load(weights, (u, x)))
                store(tables.scratch, (BY_COLUMN, x), load(plant.layer_distances, (layer, u, x)))
            _add_outer_product(gain, size, tables.scratch)


@inlined
def _handling_cost(plant: PackedPlant, tables: Tables, t: int) -> Any:
    cost = tables.cost[0] * 0
    for u in range(plant.size):
        cost += plant.self_flows[t, tables.occupant[t, u]] * plant.self_distances[u]
        for layer in range(len(plant.flows)):
            for v in range(u):
                cost += peek(tables.weights, (layer, t, u, v)) * peek(plant.layer_distances, (layer, u, v))
    return cost


@Kernel
def _build_periods(state: tuple[PackedPlant, Tables], first: int, stop: int) -> None:
    """Fill the tables of some periods from `tables.at`, and add those periods to the cost."""
    plant, tables = by_reference(state)
    for t in range(first, stop):
        for department in range(plant.size):
            tables.occupant[t, tables.at[t, department]] = department
            _record_move(plant, tables.at, tables.transitions, t, department)
        _build_gains(plant, tables, t)
        for u in range(plant.size):
            tables.current[t, u] = tables.gain[t, u, u]
        tables.cost[0] += tables.transitions.spent[t] + _handling_cost(plant, tables, t)


def table_building(plant: PackedPlant, tables: Tables) -> Call:
    return _build_periods, ((plant, tables), 0, 0)


def set_plan(plant: PackedPlant, tables: Tables, plan: Array, check_time: Callable[[], None] = lambda: None) -> None:
    """Build the tables of a plan afresh, which also clears the rounding errors of fractional data."""
    tables.at[:] = with_dummies(plan, plant.size)
    tables.cost[0] = 0
    tables.transitions.paid[:] = 0
    tables.transitions.spent[:] = 0
    step = max(1, _OPERATIONS_AT_ONCE // plant.size**3)
    for first in range(0, plant.periods, step):
        check_time()
        _build_periods((plant, tables), first, min(first + step, plant.periods))
