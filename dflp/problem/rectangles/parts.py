"""Problems of one period, made from a hall's."""

import numpy as np

from dflp.problem.rectangles.instance import HallInstance, rules_of


def as_one_period(instance: HallInstance, periods: slice = slice(None)) -> HallInstance:
    """One layout for all these periods: it has their flows together, and the strictest of their limits.

    Getting there from today's counts if they begin with the first. It raises InfeasibleError if no such layout fits.
    """
    rules = rules_of(instance)
    is_first = not periods.start
    aspects = np.where(rules.is_present & (rules.max_aspect > 0), rules.max_aspect, np.inf)[periods].min(axis=0)
    is_there_at_once = rules.is_present[periods][0] * is_first
    return instance.replace(
        flows=np.triu(rules.flows[periods].sum(axis=0))[None],
        periods=None,
        areas=rules.areas[periods].max(axis=0),
        max_aspect=np.nan_to_num(aspects, posinf=0),
        min_side=(rules.min_side * rules.is_present)[periods].max(axis=0),
        move_costs=instance.move_costs[0] * is_there_at_once,
        move_costs_per_distance=instance.move_costs_per_distance[0] * is_there_at_once,
        budget=instance.budget[:1] if is_first and instance.budget is not None else None,
    )
