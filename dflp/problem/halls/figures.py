"""A plan's figures as they are printed: with the fewest decimals at which it is still the same legal plan."""

import math

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.cost import has_moved, legal_cost
from dflp.problem.halls.instance import HallInstance, rules_of

# No figure changes by more than this share of the tolerance for lengths.
_MOST_CHANGE = 0.1
# The cost changes by no more than this share, which no printed cost shows.
_SAME_COST = 1e-7
# A float holds this many digits.
_DIGITS = 15


def with_fewest_decimals(instance: HallInstance, plan: Array) -> Array:
    """The plan must be legal. A figure that the instance gives, such as a machine's side, is never shortened."""
    rules = rules_of(instance)
    cost = legal_cost(instance, plan)
    moved = has_moved(instance, plan)
    is_given = np.isin(plan, np.concatenate([rules.today, rules.fixed, rules.sizes], axis=None))
    first = -math.floor(math.log10(instance.hall.sides.max()))
    for decimals in range(first, first + _DIGITS):
        # Adding 0 turns -0.0 into 0.0.
        shortened = np.where(is_given, plan, plan.round(decimals)) + 0.0
        if np.abs(shortened - plan).max() > _MOST_CHANGE * instance.hall.length_tolerance:
            continue
        has_the_cost = math.isclose(legal_cost(instance, shortened), cost, rel_tol=_SAME_COST)
        if has_the_cost and (has_moved(instance, shortened) == moved).all():
            return np.asarray(shortened)
    return plan


def figure_text(figure: float, least_decimals: int = 0) -> str:
    """All of a figure's digits, without an exponent.

    >>> figure_text(12.5, 2), figure_text(6.324556, 2), figure_text(1200.0)
    ('12.50', '6.324556', '1200')
    """
    return np.format_float_positional(figure, min_digits=least_decimals, trim="k" if least_decimals else "-")
