"""Gives a generated plant figures of very different size, which strain a solver that works in floats."""

import math
from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.cost import department_move_costs
from dflp.problem.instance import Instance, cost_ceiling, is_integral
from dflp.problem.limits import MAX_INTEGER_COST
from dflp.problem.plans import random_layout

# The large figures have at least this power of ten.
_LEAST_POWER = 3
# They have at most this one.
_MOST_POWER = 12


def with_mixed_magnitudes(instance: Instance, random: np.random.Generator) -> Instance:
    """Some moves, flows or distances become up to 10^12 times as large, or as small, as the rest."""
    if random.random() < 0.25:
        return _with_trifles_and_bans(instance, random)
    moves = ["move_costs", *["move_costs_per_distance"] * bool(instance.move_costs_per_distance.any())]
    moves += ["move_cost_table"] * (instance.move_cost_table is not None)
    chances = dict.fromkeys(moves, 0.7) | {"flows": 0.3, "distances": 0.2}
    for key in [key for key, chance in chances.items() if random.random() < chance] or ["move_costs"]:
        room = int(math.log10(MAX_INTEGER_COST / 16 / max(cost_ceiling(instance), 1)))
        power = min(int(random.integers(_LEAST_POWER, _MOST_POWER + 1)), max(room, 0))
        instance = instance.replace(**{key: _mixed(getattr(instance, key), power, random)})
    if instance.budget is not None and random.random() < 0.4:
        return instance.replace(budget=_narrow_budget(instance, random))
    return instance


def _with_trifles_and_bans(instance: Instance, random: np.random.Generator) -> Instance:
    """Each move costs next to nothing or is never to be made, and a budget pays for a few of the first kind."""
    shape = instance.move_costs.shape
    never = 10 ** int(random.integers(7, _MOST_POWER + 1))
    return instance.replace(
        move_costs=np.where(random.random(shape) < 0.3, never, random.integers(0, 4, shape)),
        budget=None if instance.budget is None else random.integers(0, 6, instance.n_periods),
    )


def _mixed(figures: Array, power: int, random: np.random.Generator) -> Array:
    """Only figures above 0 change, so that no cost grows by more than 10^power."""
    # A slice is a whole period, or all the ways from one location.
    by_slice = (len(figures), *[1] * (figures.ndim - 1))
    chosen = random.random(by_slice if random.random() < 0.2 else figures.shape) < random.uniform(0.1, 0.6)
    styles: list[Any] = [
        # People write one round figure to say "never".
        10**power,
        10**power,
        # These figures are large, and nearly alike.
        10**power + figures,
        10**power * figures,
        # These have every size in between.
        10 ** random.integers(power + 1, size=figures.shape) * figures,
        *[figures / 10**power] * (figures.dtype.kind == "f"),
    ]
    return np.where(chosen & (figures > 0), styles[random.integers(len(styles))], figures)


def _narrow_budget(instance: Instance, random: np.random.Generator) -> Array:
    """One that a random plan just meets, or just misses."""
    plan = np.array([random_layout(instance, random) for _ in instance.periods])
    spending = department_move_costs(instance, plan).sum(axis=1)
    is_short = random.random(len(spending)) < 0.3
    return np.asarray(np.maximum(spending - is_short * (1 if is_integral(instance) else 1e-9 * spending), 0))
