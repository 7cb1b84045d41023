"""The figures of an instance that go into its signature: tables whose rows may stand in any order."""

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.problem.kinds import EitherInstance


def signature_parts(instance: Instance) -> list[Array]:
    distances = instance.distances
    flows = instance.flows
    if np.array_equal(distances, distances.T):
        # A copy may then give each pair's flow in either direction.
        flows = flows + flows.transpose(0, 2, 1)
    has_more = bool(instance.allowed) or instance.move_cost_table is not None
    return [by_department(instance, flows), np.sort(distances), np.array([[has_more]])]


def by_department(instance: EitherInstance, flows: Array) -> Array:
    """A row for each department: its sorted flows in each period, and what its moves between periods cost."""
    return np.hstack([*np.sort(flows), instance.move_costs[1:].T, instance.move_costs_per_distance[1:].T])
