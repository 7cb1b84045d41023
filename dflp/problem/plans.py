"""Layouts and plans that meet the rules, for methods to start from."""

import numpy as np

from dflp.problem.assignment import cheapest_layout
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, allowed_mask, resting_plan, separation_of
from dflp.problem.separating import separated


def random_layout(instance: Instance, random: np.random.Generator) -> Array:
    """Draw a layout that keeps `allowed` and `apart`."""
    if not instance.allowed:
        return kept_apart(instance, random.permutation(instance.n_locations)[: instance.n_departments], random)
    allowed = allowed_mask(instance)
    return kept_apart(instance, cheapest_layout(random.random(allowed.shape), allowed), random)


def kept_apart(instance: Instance, layout: Array, random: np.random.Generator) -> Array:
    """Change an allowed layout as little as `apart` needs. If that fails, return any legal layout."""
    if not instance.apart:
        return layout
    mended = separated(layout, allowed_mask(instance), separation_of(instance), random)
    return resting_plan(instance)[0] if mended is None else mended


def random_resting_plan(instance: Instance, random: np.random.Generator) -> Array:
    """Keep one random layout in all periods, or today's if a budget might not cover the way there."""
    if instance.budget is not None and instance.initial_layout is not None:
        return resting_plan(instance)
    return np.tile(random_layout(instance, random), (instance.n_periods, 1))


def random_plan(instance: Instance, random: np.random.Generator) -> Array:
    """Draw a layout for each period. Under a budget the plan does not move, so that it is legal."""
    if instance.budget is not None:
        return random_resting_plan(instance, random)
    return np.array([random_layout(instance, random) for _ in range(instance.n_periods)])


def one_period_instance(instance: Instance, flows: Array) -> Instance:
    """An instance of one period with these flows and free moves, under the given instance's rules for a layout."""
    rules = {key: getattr(instance, key) for key in ("departments", "allowed", "apart")}
    # Giving a legal layout as today's spares the new instance the search for one.
    legal = resting_plan(instance)[0] if instance.apart else None
    return Instance(flows[None], instance.distances, initial_layout=legal, **rules)


def static_instance(instance: Instance) -> Instance:
    """All periods as one, whose layout is kept throughout. The moves from today's layout count."""
    by_period = ("move_costs", "move_costs_per_distance", "move_cost_table", "budget")
    first_period = {key: values[:1] for key in by_period if (values := getattr(instance, key)) is not None}
    return instance.replace(flows=instance.flows.sum(axis=0, keepdims=True), periods=None, **first_period)
