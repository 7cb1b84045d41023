"""What both kinds of sweep share: a walk's own state, and the choice of a pair's cheapest span.

In a span swap, two locations exchange their contents for a run of periods. Given the pair's prices in each period
and at each transition, its cheapest span is a minimum-subarray problem.
"""

from typing import Any, NamedTuple

import numpy as np

from dflp.heuristics.hybrid.penalties import STRICT, Penalties, keeps_restrictions, no_penalties
from dflp.heuristics.swaps import clash_change, is_allowed
from dflp.heuristics.tables import PackedPlant, Tables
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import aligned_zeros, as_index, peek
from dflp.kernels.rng import new_state, random_bits
from dflp.problem.checks import Array

# The Metropolis rule reads its thresholds from a table, at an offset of this many random bits.
NOISE_BITS = 12

# These index the rows of `Walk.prices`. At a transition, a span swap is made after it, before it, or on both sides.
ENTERING = 0
LEAVING = 1
INSIDE = 2
HANDLING = 3


class Window(NamedTuple):
    """The periods from `first` up to `stop`, which is left out."""

    first: int
    stop: int


class Walk(NamedTuple):
    """One annealer's own state."""

    noise: Array  # These are exponential variates. Times the temperature, they are the Metropolis thresholds.
    random: Array  # This is the state of the kernels' random numbers.
    vacant: Array  # [location]: 1 where empty throughout the window
    move_weights: Array  # [transition]: how many times over a move's cost counts
    prices: Array  # [4, t]: of one pair's swap, at transition t and in period t
    best_at: Array  # The best plan always keeps the rules.
    best_cost: Array  # [1]
    climbs: Array  # [1]: periods swapped by moves that made the plan worse
    penalties: Penalties


def new_walk(plant: PackedPlant, tables: Tables, random: np.random.Generator) -> Walk:
    dtype = plant.flows.dtype
    width = tables.current.shape[1]
    variates = 2**NOISE_BITS + width
    return Walk(
        noise=random.permutation(-np.log((np.arange(variates) + 0.5) / variates)).astype(f"f{dtype.itemsize}"),
        random=new_state(random),
        vacant=aligned_zeros((width,), np.int32),
        move_weights=np.ones(plant.periods + 1, dtype),
        prices=np.zeros((4, plant.periods + 1), dtype),
        best_at=tables.at.copy(),
        best_cost=tables.cost.copy(),
        climbs=np.zeros(1, np.int64),
        penalties=no_penalties(plant),
    )


@inlined
def draw(walk: Walk, bits: int) -> Any:
    return random_bits(walk.random, bits)


@inlined
def is_strict(walk: Walk) -> Any:
    return peek(walk.penalties.mode, (0,)) == STRICT


@inlined
def cheapest_span(
    plant: PackedPlant, tables: Tables, walk: Walk, u: int, v: int, window: Window
) -> tuple[Any, int, int]:
    """The best allowed span by `walk.prices`: its weighted price, its first period and its stop.

    This is Kadane's algorithm. The stop is 0 if no span is allowed.
    """
    # This zero has the type of the costs.
    best = peek(tables.cost, (0,)) * 0
    running = best
    best_first = 0
    best_stop = 0
    first = -1
    for t in range(window.first, window.stop):
        move_weight = peek(walk.move_weights, (t,))
        entering = peek(walk.prices, (ENTERING, t)) * move_weight
        running += peek(walk.prices, (INSIDE, t)) * move_weight
        if first < 0 or entering < running:
            running = entering
            first = t
        is_barred = plant.restricted and is_strict(walk) and not is_allowed(plant, tables, t, u, v)
        if is_barred or (plant.separated and clash_change(plant, tables, t, u, v) > 0):
            first = -1
            continue
        running += peek(walk.prices, (HANDLING, t))
        price = running + peek(walk.prices, (LEAVING, t + 1)) * peek(walk.move_weights, (t + 1,))
        has_department = min(peek(tables.occupant, (t, u)), peek(tables.occupant, (t, v))) < plant.departments
        if has_department and (best_stop == 0 or price < best):
            best = price
            best_first = first
            best_stop = t + 1
    return best, best_first, best_stop


@inlined
def spending_change(walk: Walk, t: int, first: int, stop: int) -> Any:
    kind = ENTERING if t == first else LEAVING if t == stop else INSIDE
    return peek(walk.prices, (kind, t)) * (first <= t <= stop)


@inlined
def is_affordable(plant: PackedPlant, tables: Tables, walk: Walk, first: int, stop: int) -> bool:
    spent = peek(tables.cost, (0,)) * 0
    for t in range(plant.periods):
        spent += peek(tables.transitions.spent, (t,)) + spending_change(walk, t, first, stop)
        if spent > peek(plant.spending_limits, (t,)):
            return False
    return True


@inlined
def is_legal(plant: PackedPlant, tables: Tables, walk: Walk) -> bool:
    """A span that ends before it starts changes nothing, so the budget check sees the plan as it stands."""
    return is_affordable(plant, tables, walk, as_index(1), as_index(0)) and keeps_restrictions(plant, tables)
