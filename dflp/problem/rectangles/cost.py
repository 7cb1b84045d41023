"""Checks and prices plans of rectangles."""

from typing import Any

import numpy as np

from dflp.problem import checks, labels
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError, InputError, brief
from dflp.problem.plant import place_of
from dflp.problem.rectangles.faults import first_fault, is_same
from dflp.problem.rectangles.geometry import checked_layout, distances, is_there
from dflp.problem.rectangles.hall import TOLERANCE
from dflp.problem.rectangles.instance import HallInstance, rules_of
from dflp.problem.result import Costs


def evaluate(instance: HallInstance, plan: Array) -> Costs:
    """Check a plan (T x N x 4) against every rule, and price it."""
    rules = rules_of(instance)
    for period, i in np.argwhere(is_there(plan) != rules.is_present):
        words = "has no rectangle" if rules.is_present[period, i] else "is absent then, so its rectangle must be null"
        raise InfeasibleError(f"{place_of(instance, period)}: {brief(instance.departments[i])} {words}")
    for period, layout in enumerate(plan):
        if fault := first_fault(rules, period, layout):
            raise InfeasibleError(f"{place_of(instance, period)}: {fault}")
    spending = department_move_costs(instance, plan).sum(axis=1)
    for period in np.flatnonzero(spending.cumsum() > rules.spending_limits * (1 + TOLERANCE)).tolist():
        raise InfeasibleError(
            f"{place_of(instance, period)}: moves cost {spending[: period + 1].sum():,.12g} by then, "
            f"but the budget so far is {rules.spending_limits[period]:,.12g}"
        )
    handling = [handling_cost(instance, *each) for each in enumerate(plan)]
    moves = spending.tolist()
    return Costs(sum(handling) + sum(moves), sum(handling), sum(moves), tuple(handling), tuple(moves))


def as_plan(instance: HallInstance, layouts: Any) -> Array:
    """T x N rectangles as an array. Only their form is checked."""
    if not checks.is_list(layouts) or len(layouts) != instance.n_periods:
        found = f"{len(layouts)} entries" if checks.is_list(layouts) else brief(layouts)
        raise InputError(f"layouts must be a list of {instance.n_periods}, one for each period, not {found}")
    plan = np.zeros((instance.n_periods, instance.n_departments, 4))
    for period, layout in enumerate(layouts):
        ordered = labels.rectangles_by_position(place := f"layouts[{period}]", layout, instance.departments)
        plan[period] = checked_layout(place, ordered, instance.n_departments)
    return plan


def handling_cost(instance: HallInstance, period: int, layout: Array) -> float:
    return float((rules_of(instance).flows[period] * distances(layout[:, None], layout, instance.metric)).sum() / 2)


def previous_layouts(instance: HallInstance, plan: Array) -> Array:
    return np.concatenate([rules_of(instance).today[None], plan[:-1]])


def has_moved(instance: HallInstance, plan: Array) -> Array:
    """T x N."""
    rules = rules_of(instance)
    return np.asarray(rules.can_move & ~is_same(rules, plan, previous_layouts(instance, plan)))


def move_costs(instance: HallInstance, period: Any, before: Array, after: Array) -> Array:
    """What each department pays to move into a period. The arguments broadcast against each other."""
    rules = rules_of(instance)
    shifts = distances(before, after, instance.metric)
    costs = instance.move_costs[period] + instance.move_costs_per_distance[period] * shifts
    return np.where(rules.can_move[period] & ~is_same(rules, before, after), costs, 0.0)


def department_move_costs(instance: HallInstance, plan: Array) -> Array:
    """T x N: what each department pays to move into each period."""
    return move_costs(instance, slice(None), previous_layouts(instance, plan), plan)
