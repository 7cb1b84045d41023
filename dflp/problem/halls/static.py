"""The static instance of a hall: several periods as one, with a single layout."""

import numpy as np

from dflp.problem.halls.instance import HallInstance, rules_of


def static_instance(instance: HallInstance, periods: slice = slice(None)) -> HallInstance:
    """An instance of one period that has these periods' flows together, and the strictest of their limits.

    The moves from today's layout count if the periods begin with the first. InfeasibleError means that no layout lasts.
    """
    rules = rules_of(instance)
    is_from_the_start = not periods.start
    aspects = np.where(rules.is_present & (rules.max_aspect > 0), rules.max_aspect, np.inf)[periods].min(axis=0)
    pays_to_move = rules.is_present[periods][0] * is_from_the_start
    is_fixed = dict(zip(instance.departments, rules.is_fixed[periods][-1], strict=True))
    return instance.replace(
        flows=np.triu(rules.flows[periods].sum(axis=0))[None],
        periods=None,
        fixed={name: rectangle for name, rectangle in instance.fixed.items() if is_fixed[name]},
        fixed_from=None,
        areas=rules.areas[periods].max(axis=0),
        max_aspect=np.nan_to_num(aspects, posinf=0),
        min_side=(rules.min_side * rules.is_present)[periods].max(axis=0),
        move_costs=instance.move_costs[0] * pays_to_move,
        move_costs_per_distance=instance.move_costs_per_distance[0] * pays_to_move,
        budget=instance.budget[:1] if is_from_the_start and instance.budget is not None else None,
    )
