"""A plan for a small budget, built from the swaps that save most for their money.

An annealing spends a tight budget on whatever it meets first, so a short one does far better from this start.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.cost import department_move_costs, evaluate, previous_layouts
from dflp.problem.errors import InfeasibleError
from dflp.problem.instance import Instance, allowed_mask, move_costs, spending_limits

# All steps together may take this many operations, which is about half a second.
_MOST_WORK = 8e9
# The plan is finished once this many swaps in a row turn out to break a rule.
_MOST_REFUSALS = 30


def greedy_plan(instance: Instance, start: Array) -> Array:
    """Each step swaps two locations from some period to the end. The plan keeps every rule, and costs no more."""
    plan = start
    cost = evaluate(instance, start).cost
    steps = _MOST_WORK / (instance.n_periods * instance.n_locations**2 * (instance.n_locations + 1000))
    for _ in range(int(steps)):
        for swapped in _best_swaps(instance, plan):
            with suppress(InfeasibleError):
                if (new_cost := evaluate(instance, swapped).cost) < cost:
                    plan = swapped
                    cost = new_cost
                    break
        else:
            break
    return plan


def _best_swaps(instance: Instance, plan: Array) -> Iterator[Array]:
    """The plans one swap away, in order of what the swap saves for what it costs.

    Later moves are taken to cost the same as before, as they do where moves are flat.
    """
    savings = -np.cumsum([_handling_changes(instance, t, layout) for t, layout in enumerate(plan)][::-1], axis=0)[::-1]
    outlays = np.array([_move_changes(instance, t, plan) for t in range(len(plan))])
    left = spending_limits(instance) - np.cumsum(department_move_costs(instance, plan).sum(axis=1))
    is_useful = np.triu(savings > outlays, 1) & (outlays <= np.minimum.accumulate(left[::-1])[::-1, None, None])
    worth = (savings - outlays)[is_useful] / np.maximum(outlays[is_useful], 1e-30)
    for t, u, v in np.argwhere(is_useful)[np.argsort(-worth, kind="stable")[:_MOST_REFUSALS]]:
        yield np.vstack([plan[:t], np.select([plan[t:] == u, plan[t:] == v], [v, u], plan[t:])])


def _handling_changes(instance: Instance, period: int, layout: Array) -> Array:
    """The change in handling for each swap of two locations. Flows within a department are left to `evaluate`."""
    distances = instance.distances * (1.0 - np.eye(instance.n_locations))
    flows = np.zeros(distances.shape)
    flows[np.ix_(layout, layout)] = instance.flows[period] * (1 - np.eye(len(layout)))
    elsewhere = flows @ distances.T + flows.T @ distances
    moved = elsewhere - np.diag(elsewhere)[:, None]
    return np.asarray(moved + moved.T + (flows + flows.T) * (distances + distances.T))


def _move_changes(instance: Instance, period: int, plan: Array) -> Array:
    """The change in the moves into a period for each swap. It is infinite where a department may not go."""
    departments = np.arange(instance.n_departments)
    before = previous_layouts(instance, plan)[period]
    costs = move_costs(instance, period, departments[:, None], before[:, None], np.arange(instance.n_locations))
    costs = costs * (period > 0 or instance.initial_layout is not None)
    changes = np.zeros((instance.n_locations,) * 2)
    changes[plan[period]] = np.where(allowed_mask(instance), costs - costs[departments, plan[period]][:, None], np.inf)
    return np.asarray(changes + changes.T)
