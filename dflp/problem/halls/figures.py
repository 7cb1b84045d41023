"""A legal plan's figures as they are saved and printed. It stays legal, and keeps its cost and its moves."""

import math

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.cost import has_moved, legal_cost
from dflp.problem.halls.instance import HallInstance, rules_of

# The LP misses a figure by at most this share of the tolerance for lengths.
_NOISE = 1e-3
# A figure counts as round if it needs no more decimals than give the hall's longer side this many digits.
_ROUND_DIGITS = 6
# Printing changes a figure by at most this share of the tolerance.
_MOST_CHANGE = 0.1
# The cost changes by no more than this share, which no printed cost shows.
_SAME_COST = 1e-7
# A float holds this many digits.
_MOST_DIGITS = 15


def decimals_for(instance: HallInstance, digits: int) -> int:
    """The decimals that give the hall's longer side so many digits."""
    return digits - 1 - math.floor(math.log10(instance.hall.sides.max()))


def without_noise(instance: HallInstance, plan: Array) -> Array:
    """A figure such as -4e-09 or 11.999999998 becomes the round one that it stands for."""
    rounded = _rounded(instance, plan, _ROUND_DIGITS)
    cleaned = np.where(np.abs(rounded - plan) <= _NOISE * instance.hall.length_tolerance, rounded, plan)
    return cleaned if _is_the_same_plan(instance, cleaned, plan) else plan


def with_fewest_decimals(instance: HallInstance, plan: Array) -> Array:
    for digits in range(1, _MOST_DIGITS + 1):
        rounded = _rounded(instance, plan, digits)
        is_near = np.abs(rounded - plan).max() <= _MOST_CHANGE * instance.hall.length_tolerance
        if is_near and _is_the_same_plan(instance, rounded, plan):
            return rounded
    return plan


def _rounded(instance: HallInstance, plan: Array, digits: int) -> Array:
    """A figure that the instance gives, such as a machine's side, stays as it is. Adding 0 turns -0.0 into 0.0."""
    rules = rules_of(instance)
    is_given = np.isin(plan, np.concatenate([rules.today, rules.fixed, rules.sizes], axis=None))
    return np.asarray(np.where(is_given, plan, plan.round(decimals_for(instance, digits))) + 0.0)


def _is_the_same_plan(instance: HallInstance, one: Array, other: Array) -> bool:
    if (one == other).all():
        return True
    has_the_cost = math.isclose(legal_cost(instance, one), legal_cost(instance, other), rel_tol=_SAME_COST)
    return has_the_cost and bool((has_moved(instance, one) == has_moved(instance, other)).all())
