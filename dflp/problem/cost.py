"""Checks and prices plans of equal areas."""

from typing import Any

import numpy as np

from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError, brief
from dflp.problem.instance import (
    Instance,
    allowed_mask,
    describe_clash,
    move_costs,
    names_of,
    separation_of,
    spending_limits,
)
from dflp.problem.labels import layouts_by_position
from dflp.problem.plant import place_of
from dflp.problem.result import Costs


def evaluate(instance: Instance, layouts: Any) -> Costs:
    return costs_of_plan(instance, checked_plan(instance, layouts))


def costs_of_plan(instance: Instance, plan: Array) -> Costs:
    """For one that `checked_plan` has passed. It checks the budget."""
    handling = [handling_costs(instance, period, layout).item() for period, layout in enumerate(plan)]
    spending = department_move_costs(instance, plan).sum(axis=1)
    _check_budget(instance, spending)
    moves = spending.tolist()
    return Costs(sum(handling) + sum(moves), sum(handling), sum(moves), tuple(handling), tuple(moves))


def checked_plan(instance: Instance, layouts: Any) -> Array:
    """The plan as an array, checked against every rule but the budget."""
    shape = (instance.n_periods, instance.n_departments)
    layouts = layouts_by_position("layouts", layouts, names_of(instance))
    plan = checks.location_indices("layouts", layouts, shape, "periods x departments", instance.n_locations)
    clashing = (np.diff(np.sort(plan), axis=1) == 0).any(axis=1)
    if clashing.any():
        period = int(np.argmax(clashing))
        raise InfeasibleError(f"{place_of(instance, period)}: {describe_clash(instance, plan[period])}")
    if instance.allowed and (barred := ~allowed_mask(instance)[np.arange(shape[1]), plan]).any():
        period, department = np.argwhere(barred)[0]
        location = plan[period, department]
        raise InfeasibleError(
            f"{place_of(instance, period)}: {brief(instance.departments[department])} is not allowed "
            f"at location {location} ({brief(instance.locations[location])})"
        )
    for period, layout in enumerate(plan if instance.apart else ()):
        if breach := describe_breach(instance, layout):
            raise InfeasibleError(f"{place_of(instance, period)}: {breach}")
    return plan


def describe_breach(instance: Instance, layout: Array) -> str | None:
    """Words for the first two departments that are too close."""
    separation = separation_of(instance)
    for pair in separation.pairs[separation.breaches(layout)]:
        (one, other) = (instance.departments[i] for i in pair)
        (here, there) = layout[pair]
        gap = min(instance.distances[here, there], instance.distances[there, here])
        least = max(rule[2] for rule in instance.apart if {one, other} == set(rule[:2]))
        now, needed = (f"{distance:.12g} {instance.length_unit}".rstrip() for distance in (gap, least))
        return f"{brief(one)} and {brief(other)} are {now} apart, and must be at least {needed} apart"
    return None


def handling_costs(instance: Instance, period: int, layouts: Array) -> Array:
    """One period's handling cost of a layout, or of each of many."""
    distances = instance.distances[layouts[..., :, None], layouts[..., None, :]]
    return np.asarray((instance.flows[period] * distances).sum(axis=(-2, -1)))


def move_cost_matrices(instance: Instance, period: int) -> Array:
    """N x M x M: each department's cost from each location to each, into one period."""
    size = instance.n_locations
    departments, origins, destinations = np.ogrid[: instance.n_departments, :size, :size]
    return move_costs(instance, period, departments, origins, destinations)


def previous_layouts(instance: Instance, plan: Array) -> Array:
    """T x N: where each department stands just before each period."""
    return np.vstack([plan[0] if instance.initial_layout is None else instance.initial_layout, plan[:-1]])


def department_move_costs(instance: Instance, plan: Array) -> Array:
    """T x N: what each department pays to move into each period."""
    periods, departments = np.ogrid[: instance.n_periods, : instance.n_departments]
    return move_costs(instance, periods, departments, previous_layouts(instance, plan), plan)


def _check_budget(instance: Instance, spending: Array) -> None:
    if instance.budget is None:
        return
    spent = np.cumsum(spending)
    if (over := spent > spending_limits(instance)).any():
        period = int(np.argmax(over))
        raise InfeasibleError(
            f"{place_of(instance, period)}: moves cost {spent[period]:,} by then, "
            f"but the budget so far is {instance.budget[: period + 1].sum():,}"
        )
