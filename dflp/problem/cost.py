"""Prices plans of equal areas. A plan is T x N locations."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.instance import (
    Instance,
    move_costs,
    names_of,
)
from dflp.problem.labels import layouts_by_position
from dflp.problem.plant import refuse_violations
from dflp.problem.result import Costs, summed_costs
from dflp.problem.rules import budget_violations, layout_violations
from dflp.problem.violations import Violation


def evaluate(instance: Instance, layouts: Any) -> Costs:
    """Check a plan against every rule, and price it."""
    plan = as_plan(instance, layouts)
    refuse_violations(instance, violations(instance, plan))
    return costs_of_plan(instance, plan)


def as_plan(instance: Instance, layouts: Any) -> Array:
    """A user's layouts as an array. Only their form is checked."""
    shape = (instance.n_periods, instance.n_departments)
    layouts = layouts_by_position("layouts", layouts, names_of(instance))
    return checks.location_indices("layouts", layouts, shape, "periods x departments", instance.n_locations)


def violations(instance: Instance, plan: Array) -> Iterator[Violation]:
    yield from layout_violations(instance, plan)
    if instance.budget is not None:
        yield from budget_violations(instance, department_move_costs(instance, plan))


def costs_of_plan(instance: Instance, plan: Array) -> Costs:
    """Price a plan, whether or not it keeps the rules."""
    handling = [handling_costs(instance, period, layout).item() for period, layout in enumerate(plan)]
    return summed_costs(handling, department_move_costs(instance, plan).sum(axis=1).tolist())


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
