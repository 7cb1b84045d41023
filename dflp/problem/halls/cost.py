"""Checks and prices the plans of a hall. A plan is T x N x 4."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from dflp.problem import checks, labels
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, brief
from dflp.problem.halls.distances import between_centres, distance_table
from dflp.problem.halls.geometry import checked_layout
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.problem.halls.violations import (
    budget_violations,
    layout_violations,
    presence_violations,
)
from dflp.problem.result import Costs, summed_costs
from dflp.problem.violations import Violation


def violations(instance: HallInstance, plan: Array) -> Iterator[Violation]:
    rules = rules_of(instance)
    misplaced = list(presence_violations(rules, plan))
    yield from misplaced
    for period, layout in enumerate(plan):
        yield from layout_violations(rules, period, layout)
    # The moves have no price while a rectangle is missing.
    if instance.budget is not None and not misplaced:
        yield from budget_violations(rules, department_move_costs(instance, plan))


def costs_of_plan(instance: HallInstance, plan: Array) -> Costs:
    """Price a plan, whether or not it keeps the rules."""
    handling = [handling_cost(instance, period, layout) for period, layout in enumerate(plan)]
    return summed_costs(handling, department_move_costs(instance, plan).sum(axis=1).tolist())


def legal_cost(instance: HallInstance, plan: Array) -> float:
    """The plan's cost, which is infinite if it breaks a rule."""
    return math.inf if any(violations(instance, plan)) else costs_of_plan(instance, plan).cost


def as_plan(instance: HallInstance, layouts: Any) -> Array:
    """T x N rectangles as an array. Only their form is checked."""
    if not checks.is_list(layouts) or len(layouts) != instance.n_periods:
        found = f"{len(layouts)} entries" if checks.is_list(layouts) else brief(layouts)
        raise InputError(f"layouts must be a list of {instance.n_periods}, one for each period, not {found}")
    plan = np.zeros((instance.n_periods, instance.n_departments, 4))
    for period, layout in enumerate(layouts):
        place = f"layouts[{period}]"
        ordered = labels.rectangles_by_position(place, layout, instance.departments)
        plan[period] = checked_layout(place, ordered, instance.n_departments)
    return plan


def handling_cost(instance: HallInstance, period: int, layout: Array) -> float:
    # These flows hold both ways together, so the table counts each pair twice.
    flows = rules_of(instance).flows[period]
    return float((flows * distances_in(instance, layout)).sum() / 2)


def distances_in(instance: HallInstance, layout: Array) -> Array:
    return distance_table(layout, instance.metric, instance.hall, instance.aisle_width)


def previous_layouts(instance: HallInstance, plan: Array) -> Array:
    """The layout just before each period. Before the first it is today's, or all zeros."""
    return np.concatenate([rules_of(instance).today[None], plan[:-1]])


def has_moved(instance: HallInstance, plan: Array) -> Array:
    """T x N: whether a department's rectangle differs from the one that it had just before."""
    rules = rules_of(instance)
    return np.asarray(rules.can_move & ~rules.is_same(plan, previous_layouts(instance, plan)))


def move_costs(instance: HallInstance, period: Any, before: Array, after: Array) -> Array:
    """What each department pays to move into a period. The arguments broadcast against each other."""
    rules = rules_of(instance)
    shifts = between_centres(before, after, instance.metric)
    costs = instance.move_costs[period] + instance.move_costs_per_distance[period] * shifts
    return np.where(rules.can_move[period] & ~rules.is_same(before, after), costs, 0.0)


def department_move_costs(instance: HallInstance, plan: Array) -> Array:
    """T x N: what each department pays to move into each period."""
    return move_costs(instance, slice(None), previous_layouts(instance, plan), plan)
