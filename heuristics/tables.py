"""The instance and a plan, laid out for the kernels that both searches share.

Tables are indexed by location, and a swap exchanges the contents of two locations. Empty locations
hold dummy departments without flows or move costs. Rows are padded to whole cache lines.
Transition t lies before period t; transition T, after the last period, is free.
"""

from typing import Any, NamedTuple

import numpy as np

from dflp.kernels.lanes import aligned_zeros, padded
from dflp.problem.checks import Array
from dflp.problem.instance import (
    Instance,
    allowed_mask,
    cost_ceiling,
    dearest_moves,
    has_flat_moves,
    is_integral,
    separation_of,
    spending_limits,
)

# Rows are padded to blocks of this many entries, which is one cache line of 32-bit figures.
BLOCK = 16
# Flows count as sparse if less than this share of them is above 0.
_MOST_SPARSE = 0.25
# 32-bit prices stay below this, so that a penalty and a barrier fit on top.
INT32_HEADROOM = 2**29

# These index the two rows of `Tables.scratch`, whose outer product a swap adds to the gains.
BY_ROW = 0
BY_COLUMN = 1


class Foes(NamedTuple):
    """The rule `apart`. A department's foes run from `starts[department]` to the next one's start."""

    starts: Array  # [department]
    departments: Array  # [foe]
    needs: Array  # [foe]: the least grade
    grades: Array  # [location, location]; empty without the rule


class PackedPlant(NamedTuple):
    """The instance as padded arrays of one number type. Threads share it.

    Handling is split into layers, each a flow table and a distance table with empty diagonals.
    Two-way distances need one layer; one-way distances add a second for their difference.
    """

    departments: int
    size: int  # This is the number of locations.
    periods: int
    flat: bool  # A move costs the same wherever it leads.
    sparse: bool  # There is one layer, and most of its flows are 0.
    restricted: bool
    separated: bool
    budgeted: bool
    flows: Array  # [layer, t, department, department]
    layer_distances: Array  # [layer, location, location]
    round_trips: Array  # [location, location]
    self_flows: Array  # [t, department]
    self_distances: Array  # [location]
    distances: Array  # [0, from, to] and [1, to, from]
    fees: Array  # [transition, department]
    rates: Array  # [transition, department]
    move_table: Array  # This is the user's table, or empty.
    initial: Array  # [department]; meaningless where transition 0 is free
    allowed: Array  # [department, location]
    foes: Foes
    spending_limits: Array  # [t]


class Transitions(NamedTuple):
    """What crosses each transition, by location. The last three are kept only where moves are not flat."""

    origin: Array  # [transition, v]: where the department now at v came from
    fee: Array  # [transition, v]: its fee
    kept: Array  # [transition, v]: its fee if it stayed, else 0
    paid: Array  # [transition, department]
    spent: Array  # [transition]
    arrive: Array  # [transition, v, x]: the extra move cost if the department at v after the transition stood at x
    depart: Array  # [transition, v, x]: the same for the department at v before the transition
    reverse: Array  # [transition, v]: the cost of the move into v plus that of the opposite move


class Tables(NamedTuple):
    """A plan, and what prices any swap in it in constant time."""

    at: Array  # [t, department]
    occupant: Array  # [t, location]
    weights: Array  # [layer, t, u, v]: the flows of the occupants of v and u
    gain: Array  # [t, u, v]: the handling cost of the department at u if it stood at v
    current: Array  # [t, u]: the handling cost of the department at u where it stands, which is gain[t, u, u]
    transitions: Transitions
    cost: Array  # [1]
    scratch: Array  # [row, location]


def price_ceiling(instance: Instance) -> float:
    """A figure above every table entry, and above every sum of them that prices a swap over any span."""
    loads = instance.flows.sum(axis=1, dtype=float) + instance.flows.sum(axis=2, dtype=float)
    reach = max(float(instance.distances.max()), 1)
    handling = 4 * np.maximum(loads.max(axis=1), 1) * reach
    moves = max(dearest_moves(instance).max(axis=1).sum(), instance.move_costs_per_distance.max())
    return float(handling.sum() + 8 * moves)


def is_exact_in_floats(instance: Instance, spare_factor: float = 1) -> bool:
    return is_integral(instance) and max(price_ceiling(instance) * spare_factor, cost_ceiling(instance)) < 2**53


def exact_dtype(instance: Instance, spare_factor: float = 1) -> Any:
    """The narrowest type in which no price overflows or, for integer data, rounds."""
    ceiling = price_ceiling(instance) * spare_factor
    if not is_integral(instance) or ceiling >= 2**61:
        return np.float64
    if ceiling < INT32_HEADROOM:
        return np.int32
    # Few processors multiply vectors of 64-bit integers.
    return np.float64 if is_exact_in_floats(instance, spare_factor) else np.int64


def sum_dtype(dtype: Any) -> Any:
    return np.int64 if np.dtype(dtype).kind == "i" else np.float64


def row_width(size: int) -> int:
    width = -(-size // BLOCK) * BLOCK
    # A stride of a multiple of 128 would put a column into few cache sets.
    return width + BLOCK if width % 128 == 0 else width


def pack_plant(instance: Instance, dtype: Any) -> PackedPlant:
    periods = instance.n_periods
    size = instance.n_locations
    width = row_width(instance.n_locations)
    distances = padded(instance.distances, (width, width), dtype)
    np.fill_diagonal(distances, 0)
    one_way = not np.array_equal(distances, distances.T)
    flows = aligned_zeros((1 + one_way, periods, size, size), dtype)
    real = flows[:, :, : instance.n_departments, : instance.n_departments]
    for period, table in enumerate(instance.flows):
        real[:, period] = [table + table.T, table.T][: 1 + one_way]
    flows[:, :, np.arange(size), np.arange(size)] = 0
    fees = padded(instance.move_costs, (periods + 1, size), dtype)
    rates = padded(instance.move_costs_per_distance, (periods + 1, size), dtype)
    table = np.zeros((0,) * 4, dtype) if instance.move_cost_table is None else instance.move_cost_table.astype(dtype)
    if instance.initial_layout is None:
        fees[0] = 0
        rates[0] = 0
        table[:1] = 0
    initial = np.arange(instance.n_departments) if instance.initial_layout is None else instance.initial_layout
    return PackedPlant(
        departments=instance.n_departments,
        size=size,
        periods=periods,
        flat=has_flat_moves(instance),
        sparse=bool(not one_way and np.count_nonzero(flows) < _MOST_SPARSE * flows.size),
        restricted=bool(instance.allowed),
        separated=bool(instance.apart),
        budgeted=instance.budget is not None,
        flows=flows,
        layer_distances=padded(
            np.array([distances.T, distances - distances.T][: 1 + one_way]), (1 + one_way, width, width), dtype
        ),
        round_trips=padded(distances + distances.T, (width, width), dtype),
        self_flows=padded(np.diagonal(instance.flows, axis1=1, axis2=2), (periods, size), dtype),
        self_distances=padded(np.diag(instance.distances), (width,), dtype),
        distances=padded(np.array([distances, distances.T]), (2, width, width), dtype),
        fees=fees,
        rates=rates,
        move_table=table,
        initial=with_dummies(initial[None], size)[0],
        allowed=allowed_mask(instance, dummies=True),
        foes=_foes(instance),
        spending_limits=spending_limits(instance).astype(sum_dtype(dtype)),
    )


def _foes(instance: Instance) -> Foes:
    nothing = np.zeros((0, 0), dtype=np.int32)
    _, needs, grades = separation_of(instance) if instance.apart else (nothing,) * 3
    owners, foes = np.nonzero(needs)
    starts = np.searchsorted(owners, np.arange(instance.n_locations + 1))
    return Foes(starts.astype(np.int32), foes.astype(np.int32), needs[owners, foes], grades)


def with_dummies(plan: Array, size: int) -> Array:
    """Full permutations: dummy departments take the empty locations, in order."""
    if plan.shape[1] == size:
        return plan.astype(np.int32)
    empty = np.ones((len(plan), size), dtype=bool)
    np.put_along_axis(empty, plan, False, axis=1)
    return np.hstack([plan, np.nonzero(empty)[1].reshape(len(plan), -1)]).astype(np.int32)


def empty_tables(plant: PackedPlant, *, with_prices: bool = True) -> Tables:
    """Without prices they hold a plan and its costs, and nothing whose size is the square of the floor's."""
    dtype = plant.flows.dtype
    periods = plant.periods
    width = len(plant.round_trips)
    priced = periods * with_prices
    by_transition = (periods + 1, width)
    matrices = (0 if plant.flat else priced + with_prices, width, width)
    transitions = Transitions(
        origin=aligned_zeros(by_transition, np.int32),
        fee=aligned_zeros(by_transition, dtype),
        kept=aligned_zeros(by_transition, dtype),
        paid=aligned_zeros(by_transition, dtype),
        spent=aligned_zeros((periods + 1,), sum_dtype(dtype)),
        arrive=aligned_zeros(matrices, dtype),
        depart=aligned_zeros(matrices, dtype),
        reverse=aligned_zeros(by_transition, dtype),
    )
    return Tables(
        at=aligned_zeros((periods, plant.size), np.int32),
        occupant=aligned_zeros((periods, width), np.int32),
        weights=aligned_zeros((len(plant.flows), priced, width, width), dtype),
        gain=aligned_zeros((priced, width, width), dtype),
        current=aligned_zeros((periods, width), dtype),
        transitions=transitions,
        cost=aligned_zeros((1,), sum_dtype(dtype)),
        scratch=aligned_zeros((2, width), dtype),
    )
