"""The Gilmore-Lawler bound: weak, but quick and valid for any instance."""

import numpy as np

from dflp.problem.assignment import cheapest_layout
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, allowed_mask, first_move_costs


def off_diagonal(table: Array) -> Array:
    """Each row without its diagonal entry."""
    return table[~np.eye(len(table), dtype=bool)].reshape(len(table), -1)


def least_outgoing_costs(flows: Array, distances: Array) -> Array:
    """N x M: the least that department i's flows to others can cost from location j.

    The cheapest pairing sends the largest flow the shortest way, the second largest the second shortest, and so on.
    """
    ranked_flows = np.sort(off_diagonal(flows))[:, ::-1].astype(float)
    ranked_distances = np.sort(off_diagonal(distances))[:, : len(flows) - 1].astype(float)
    return np.asarray(ranked_flows @ ranked_distances.T)


def pairing_bounds(instance: Instance) -> list[float]:
    """The same pairing over all of a period's flows at once: weaker still, but done in milliseconds on any floor."""
    pairs = instance.n_departments * (instance.n_departments - 1)
    shortest = np.sort(off_diagonal(instance.distances), axis=None)[:pairs].astype(float)
    return [float(np.sort(off_diagonal(flows), axis=None)[::-1] @ shortest) for flows in instance.flows]


def period_bound(instance: Instance, period: int) -> float:
    """A bound on one period's handling cost, plus, in period 0, the moves from the initial layout."""
    flows = instance.flows[period].astype(float)
    distances = instance.distances.astype(float)
    linear = np.outer(np.diag(flows), np.diag(distances))
    if period == 0 and instance.initial_layout is not None:
        linear += first_move_costs(instance, instance.initial_layout)
    # A flow may be charged to its source, to its sink or, on two-way distances, half to each.
    views = [(flows, distances), (flows.T, distances.T)]
    if np.array_equal(distances, distances.T):
        views.append(((flows + flows.T) / 2, distances))
    allowed = allowed_mask(instance)
    tables = (linear + least_outgoing_costs(*view) for view in views)
    return max(float(costs[np.arange(len(costs)), cheapest_layout(costs, allowed)].sum()) for costs in tables)
