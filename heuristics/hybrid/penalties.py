"""Lets a walk break `allowed` and the budget, for penalties that rise while it does and fall while it does not.

Tight rules cut the plans into islands that no chain of legal swaps connects.
"""

from typing import NamedTuple

import numpy as np

from dflp.heuristics.tables import PackedPlant, Tables
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import LANES, load, padded, peek, poke, store
from dflp.problem.checks import Array

# These are the modes of a walk. A strict one keeps the rules.
STRICT = 0
# A free one ignores them.
FREE = 1
# A penalized one pays for breaking them.
PENALIZED = 2
# In a tightening one, the penalties only rise.
TIGHTENING = 3

# A department's penalty rises by this share in each sweep that leaves it at a forbidden location.
_RISE = 0.25
# Otherwise it falls by this share over the number of departments, so that now and then all are in order.
_FALL_OF_ALL = 0.35
# The price of money rises by this share in each sweep that overspends.
_BUDGET_PRICE_RISE = 0.1
# It falls by this share in any other.
_BUDGET_PRICE_FALL = 0.03
# It stops here, so that the prices of swaps stay finite.
_MOST_BUDGET_PRICE = 1e6


class Penalties(NamedTuple):
    mode: Array  # [1]
    forbidden: Array  # [department, location]: 1 or 0, in the tables' type
    amounts: Array  # [department]: for one period at a forbidden location
    in_tables: Array  # [department]: the same, as far as the gains and the cost hold it
    most: Array  # [1]
    budget_prices: Array  # [t]: of the money that may be spent up to each period


def no_penalties(plant: PackedPlant) -> Penalties:
    dtype = plant.flows.dtype
    return Penalties(
        mode=np.full(1, STRICT),
        forbidden=padded(~plant.allowed, (plant.size, len(plant.round_trips)), dtype),
        amounts=np.zeros(plant.departments),
        in_tables=np.zeros(plant.departments, dtype),
        most=np.zeros(1),
        budget_prices=np.zeros(plant.periods),
    )


def scale_penalties(plant: PackedPlant, penalties: Penalties, usual_step: float, dearest_move: float) -> None:
    """Start the penalties near a usual swap's price.

    They may outgrow any gain, but never so far that a sum overflows.
    """
    most = plant.departments * usual_step + 4 * dearest_move
    dtype = plant.flows.dtype
    if dtype.kind == "i":
        most = min(most, np.iinfo(dtype).max / 8 / plant.periods, 2**60 / (plant.departments * plant.periods))
    penalties.most[:] = most
    penalties.amounts[:] = min(usual_step / 2, most)


@inlined
def _breaches(plant: PackedPlant, tables: Tables, department: int) -> int:
    count = 0
    for t in range(plant.periods):
        count += not plant.allowed[department, peek(tables.at, (t, department))]
    return count


@inlined
def keeps_restrictions(plant: PackedPlant, tables: Tables) -> bool:
    breaches = 0
    for department in range(plant.departments * plant.restricted):
        breaches += _breaches(plant, tables, department)
    return breaches == 0


@inlined
def _adjust_penalty(
    plant: PackedPlant, tables: Tables, penalties: Penalties, department: int, temperature: float
) -> None:
    breaches = _breaches(plant, tables, department)
    amount = penalties.amounts[department]
    if breaches:
        amount *= 1 + _RISE
    elif penalties.mode[0] == PENALIZED:
        amount *= 1 - _FALL_OF_ALL / plant.departments
    penalties.amounts[department] = min(max(amount, temperature), penalties.most[0])
    before = penalties.in_tables[department]
    penalties.in_tables[department] = penalties.amounts[department]
    change = penalties.in_tables[department] - before
    tables.cost[0] += change * breaches
    # A sweep over near pairs has no gains, and adds the penalties as it goes.
    for t in range(len(tables.gain)):
        u = peek(tables.at, (t, department))
        for v in range(0, plant.size, LANES):
            changes = load(penalties.forbidden, (department, v)) * change
            store(tables.gain, (t, u, v), load(tables.gain, (t, u, v)) + changes)
        poke(tables.current, (t, u), peek(tables.gain, (t, u, u)))


@inlined
def _adjust_budget_prices(plant: PackedPlant, tables: Tables, penalties: Penalties, move_weights: Array) -> None:
    """Money spent at a transition counts against that period's limit and all later ones."""
    spent = 0.0
    weight = 1.0
    prices = penalties.budget_prices
    fall = _BUDGET_PRICE_FALL * (penalties.mode[0] == PENALIZED)
    for t in range(plant.periods):
        spent += tables.transitions.spent[t]
    for t in range(plant.periods - 1, -1, -1):
        step = _BUDGET_PRICE_RISE if spent > plant.spending_limits[t] else -fall
        prices[t] = min(max(prices[t] + step * (weight + prices[t]), 0), _MOST_BUDGET_PRICE)
        weight += prices[t]
        move_weights[t] = weight
        spent -= tables.transitions.spent[t]


@inlined
def adjust_penalties(
    plant: PackedPlant, tables: Tables, penalties: Penalties, move_weights: Array, temperature: float
) -> None:
    for department in range(plant.departments * plant.restricted):
        _adjust_penalty(plant, tables, penalties, department, temperature)
    if plant.budgeted:
        _adjust_budget_prices(plant, tables, penalties, move_weights)
