"""A digest by which a user's copy of a published instance can be told from other figures. No solver sees it."""

import hashlib

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.problem.kinds import EitherInstance
from dflp.problem.rectangles.instance import HallInstance, rules_of


def signature(instance: EitherInstance) -> str:
    """It stays the same in any format, and however the departments and the locations are numbered."""
    parts = _hall_parts(instance) if isinstance(instance, HallInstance) else _floor_parts(instance)
    has_rules = instance.initial_layout is not None or instance.budget is not None or bool(instance.apart)
    digest = hashlib.sha256(bytes([has_rules]))
    for part in parts:
        rows = np.asarray(part, dtype="<f4") + 0  # single precision forgives a copy's rounding
        digest.update(rows[np.lexsort(rows.T)].tobytes())
    return digest.hexdigest()[:12]


def _floor_parts(instance: Instance) -> list[Array]:
    """Tables whose rows may stand in any order."""
    distances = instance.distances
    flows = instance.flows
    if np.array_equal(distances, distances.T):  # a copy may then give each pair's flow in either direction
        flows = flows + flows.transpose(0, 2, 1)
    has_more = bool(instance.allowed) or instance.move_cost_table is not None
    return [_by_department(instance, flows), np.sort(distances), np.array([[has_more]])]


def _hall_parts(instance: HallInstance) -> list[Array]:
    rules = rules_of(instance)
    shapes = np.vstack([rules.areas, rules.max_aspect, rules.min_side, np.sort(rules.given_sides).T]).T
    hall = [*np.sort(instance.hall.sides), instance.hall.free_area, instance.clearance, instance.metric == "euclidean"]
    return [np.hstack([_by_department(instance, rules.flows), shapes]), np.array([hall])]


def _by_department(instance: EitherInstance, flows: Array) -> Array:
    """A row for each: its sorted flows in each period, and what its moves between periods cost."""
    return np.hstack([*np.sort(flows), instance.move_costs[1:].T, instance.move_costs_per_distance[1:].T])
