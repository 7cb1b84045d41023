"""Finds the rules that a plan of equal areas breaks."""

from collections.abc import Iterator

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.errors import brief
from dflp.problem.instance import Instance, allowed_mask, clashes, separation_of, spending_limits
from dflp.problem.violations import Rule, Violation


def layout_violations(instance: Instance, layouts: Array, first_period: int = 0) -> Iterator[Violation]:
    """Check the layouts of successive periods against every rule but the budget, one rule after the other."""
    has_clash = (np.diff(np.sort(layouts), axis=1) == 0).any(axis=1)
    for t in np.flatnonzero(has_clash).tolist():
        yield from clashes(instance, first_period + t, layouts[t])
    if instance.allowed:
        is_barred = ~allowed_mask(instance)[np.arange(instance.n_departments), layouts]
        for t, i in np.argwhere(is_barred).tolist():
            yield _not_allowed(instance, first_period + t, i, layouts[t, i])
    if instance.apart:
        for period, layout in enumerate(layouts, first_period):
            yield from _too_close(instance, period, layout)


def _not_allowed(instance: Instance, period: int, department: int, location: int) -> Violation:
    name = instance.departments[department]
    sentence = f"{brief(name)} is not allowed at location {location} ({brief(instance.locations[location])})"
    return Violation(Rule.ALLOWED, period, (name,), sentence)


def _too_close(instance: Instance, period: int, layout: Array) -> Iterator[Violation]:
    separation = separation_of(instance)
    for pair in separation.pairs[separation.breaches(layout)]:
        one, other = (instance.departments[i] for i in pair)
        here, there = layout[pair]
        gap = min(instance.distances[here, there], instance.distances[there, here])
        least = max(distance for *names, distance in instance.apart if {one, other} == set(names))
        now = f"{gap:.12g} {instance.length_unit}".rstrip()
        needed = f"{least:.12g} {instance.length_unit}".rstrip()
        sentence = f"{brief(one)} and {brief(other)} are {now} apart, and must be at least {needed} apart"
        yield Violation(Rule.APART, period, (one, other), sentence)


def budget_violations(instance: Instance, move_costs: Array) -> Iterator[Violation]:
    """Each period by which the moves have cost more than the budgets so far. `move_costs` is T x N."""
    if instance.budget is None:
        return
    spent = np.cumsum(move_costs.sum(axis=1))
    for period in np.flatnonzero(spent > spending_limits(instance)).tolist():
        movers = tuple(instance.departments[i] for i in np.flatnonzero(move_costs[: period + 1].any(axis=0)))
        budget = instance.budget[: period + 1].sum()
        sentence = f"moves cost {spent[period]:,} by then, but the budget so far is {budget:,}"
        yield Violation(Rule.BUDGET, period, movers, sentence)
