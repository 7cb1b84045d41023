"""Lets a walk break `allowed` and the budget, at prices that rise while it does and fall while it does not.

Tight rules cut the plans into islands that no chain of legal swaps connects.
"""

from typing import NamedTuple

import numpy as np

from dflp.heuristics.tables import Plant, Tables
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import LANES, load, padded, peek, poke, store
from dflp.problem.checks import Array

# Strict walks keep the rules. Free ones ignore them. The prices of a tightening walk only rise.
STRICT, FREE, PRICED, TIGHTENING = range(4)

# The changes in one sweep. Fines fall slowly enough for all departments to be in order now and then.
_FINE_RISE, _FINE_FALL_OF_ALL = 0.25, 0.35
_TOLL_RISE, _TOLL_FALL = 0.1, 0.03
_MOST_SHADOW_PRICE = 1e6


class Leniency(NamedTuple):
    mode: Array  # [1]
    forbidden: Array  # [department, location]: 1 or 0, in the tables' type
    fines: Array  # [department]: for one period at a forbidden location
    fines_in_tables: Array  # [department]: the same, as far as the gains and the cost hold it
    most_fine: Array  # [1]
    shadow_prices: Array  # [t]: of the money that may be spent up to each period


def strict_leniency(plant: Plant) -> Leniency:
    dtype = plant.flows.dtype
    return Leniency(
        mode=np.full(1, STRICT),
        forbidden=padded(~plant.allowed, (plant.size, len(plant.round_trips)), dtype),
        fines=np.zeros(plant.departments),
        fines_in_tables=np.zeros(plant.departments, dtype),
        most_fine=np.zeros(1),
        shadow_prices=np.zeros(plant.periods),
    )


def scale_fines(plant: Plant, leniency: Leniency, usual_step: float, dearest_move: float) -> None:
    """Fines start near a usual swap's price. They can outgrow any gain, but neither a price nor the cost overflows."""
    most, dtype = plant.departments * usual_step + 4 * dearest_move, plant.flows.dtype
    if dtype.kind == "i":
        most = min(most, np.iinfo(dtype).max / 8 / plant.periods, 2**60 / (plant.departments * plant.periods))
    leniency.most_fine[:], leniency.fines[:] = most, min(usual_step / 2, most)


@inlined
def _breaches(plant: Plant, tables: Tables, department: int) -> int:
    count = 0
    for t in range(plant.periods):
        count += not plant.allowed[department, peek(tables.at, (t, department))]
    return count


@inlined
def keeps_restrictions(plant: Plant, tables: Tables) -> bool:
    breaches = 0
    for department in range(plant.departments * plant.restricted):
        breaches += _breaches(plant, tables, department)
    return breaches == 0


@inlined
def _adjust_fine(plant: Plant, tables: Tables, leniency: Leniency, department: int, temperature: float) -> None:
    breaches, fine = _breaches(plant, tables, department), leniency.fines[department]
    if breaches:
        fine *= 1 + _FINE_RISE
    elif leniency.mode[0] == PRICED:
        fine *= 1 - _FINE_FALL_OF_ALL / plant.departments
    leniency.fines[department] = min(max(fine, temperature), leniency.most_fine[0])
    before = leniency.fines_in_tables[department]
    leniency.fines_in_tables[department] = leniency.fines[department]
    change = leniency.fines_in_tables[department] - before
    tables.cost[0] += change * breaches
    for t in range(plant.periods):
        u = peek(tables.at, (t, department))
        for v in range(0, plant.size, LANES):
            fines = load(leniency.forbidden, (department, v)) * change
            store(tables.gain, (t, u, v), load(tables.gain, (t, u, v)) + fines)
        poke(tables.own, (t, u), peek(tables.gain, (t, u, u)))


@inlined
def _adjust_tolls(plant: Plant, tables: Tables, leniency: Leniency, tolls: Array) -> None:
    """Money spent at a border counts against that period's limit and all later ones."""
    spent, toll, prices = 0.0, 1.0, leniency.shadow_prices
    for t in range(plant.periods):
        spent += tables.borders.spent[t]
    for t in range(plant.periods - 1, -1, -1):
        step = _TOLL_RISE if spent > plant.spending_limits[t] else -_TOLL_FALL * (leniency.mode[0] == PRICED)
        prices[t] = min(max(prices[t] + step * (toll + prices[t]), 0), _MOST_SHADOW_PRICE)
        toll += prices[t]
        tolls[t] = toll
        spent -= tables.borders.spent[t]


@inlined
def adjust_prices(plant: Plant, tables: Tables, leniency: Leniency, tolls: Array, temperature: float) -> None:
    for department in range(plant.departments * plant.restricted):
        _adjust_fine(plant, tables, leniency, department, temperature)
    if plant.budgeted:
        _adjust_tolls(plant, tables, leniency, tolls)
