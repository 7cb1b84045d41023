"""Layouts and plans that meet the rules, for methods to start from."""

import numpy as np

from dflp.problem.assignment import linear_sum_assignment
from dflp.problem.checks import Array
from dflp.problem.cost import move_costs, spending_limits
from dflp.problem.errors import InfeasibleError, brief
from dflp.problem.instance import Instance, allowed_mask


def cheapest_layout(costs: Array, allowed: Array) -> Array:
    """The allowed layout of least total cost, given each department's cost at each location."""
    return np.asarray(linear_sum_assignment(np.where(allowed, costs, np.inf))[1], dtype=np.int64)


def resting_plan(instance: Instance) -> Array:
    """The plan that spends least on moves. `allowed` never changes, so if this plan is infeasible, all are."""
    allowed, departments = allowed_mask(instance), np.arange(instance.n_departments)
    layout = departments if instance.initial_layout is None else instance.initial_layout
    if not allowed[departments, layout].all():
        _check_restrictions(instance, allowed)
        costs = move_costs(instance, 0, departments[:, None], layout[:, None], np.arange(instance.n_locations))
        layout = cheapest_layout(costs, allowed)
        if (
            instance.initial_layout is not None
            and (due := costs[departments, layout].sum()) > spending_limits(instance)[0]
        ):
            raise InfeasibleError(f"budget[0] is too small: the moves that 'allowed' forces cost at least {due:,}")
    return np.tile(layout, (instance.n_periods, 1))


def _check_restrictions(instance: Instance, allowed: Array) -> None:
    """Name a group of departments that has fewer locations than members (Hall's condition)."""
    layout = cheapest_layout(~allowed, np.ones_like(allowed))
    placed = allowed[np.arange(len(layout)), layout]
    if placed.all():
        return
    group = np.arange(len(layout)) == np.argmin(placed)
    while ((grown := group | (placed & allowed[group].any(axis=0)[layout])) != group).any():
        group = grown
    members = ", ".join(brief(instance.departments[i]) for i in np.flatnonzero(group)[:10])
    count = allowed[group].any(axis=0).sum()
    raise InfeasibleError(f"allowed: no layout meets the restrictions: {count} location(s) are allowed for {members}")


def random_layout(instance: Instance, random: np.random.Generator) -> Array:
    if not instance.allowed:
        return random.permutation(instance.n_locations)[: instance.n_departments]
    allowed = allowed_mask(instance)
    return cheapest_layout(random.random(allowed.shape), allowed)


def random_resting_plan(instance: Instance, random: np.random.Generator) -> Array:
    """One random layout kept throughout; today's where a budget might not cover the way there."""
    if instance.budget is not None and instance.initial_layout is not None:
        return resting_plan(instance)
    return np.tile(random_layout(instance, random), (instance.n_periods, 1))


def random_plan(instance: Instance, random: np.random.Generator) -> Array:
    if instance.budget is not None:
        return random_resting_plan(instance, random)
    return np.array([random_layout(instance, random) for _ in range(instance.n_periods)])


def never_moving(instance: Instance) -> Instance:
    """The one-period problem of a layout that is kept throughout. Getting there from today's counts."""
    by_period = ("move_costs", "move_costs_per_distance", "move_cost_table", "budget")
    first_period = {key: values[:1] for key in by_period if (values := getattr(instance, key)) is not None}
    return instance.replace(flows=instance.flows.sum(axis=0, keepdims=True), periods=None, **first_period)
