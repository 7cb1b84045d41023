"""Picks the flows that a report shows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.plant import material_flows
from dflp.problem.result import Cost

# A drawing with more lines than this can no longer be read.
_MOST_LINES = 12
# The drawing of a large plant is larger too, and has room for more.
_MOST_LINES_IN_A_LARGE_PLANT = 18
# A plant counts as large from this many departments.
_LARGE_PLANT = 50
# More lines at one department cannot be told apart.
_MOST_LINES_AT_A_DEPARTMENT = 6


@dataclass(frozen=True)
class Flow:
    source: int
    sink: int
    amount: Cost
    is_both_ways: bool  # The same amount comes back.


class ShownFlows(NamedTuple):
    amounts: Array  # T x N x N
    are_material: bool


def shown_flows(instance: EitherInstance) -> ShownFlows:
    """The material flows between the departments that are present. A plant without any shows its ratings."""
    material = material_flows(instance)
    are_material = instance.ratings is None or bool(material.any())
    flows = material if are_material else instance.flows
    is_present = problem_of(instance).is_present
    return ShownFlows(flows * is_present[:, None] * is_present[..., None], are_material)


def heaviest_flows(flows: Array, count: int) -> list[Flow]:
    """Two equal flows in opposite directions are listed as one, and ranked by their sum."""
    is_both_ways = flows == flows.T
    ranked = np.where(np.tril(is_both_ways), 0, flows * (1 + is_both_ways)).ravel()
    used = np.flatnonzero(ranked)
    chosen = used[np.argsort(-ranked[used], kind="stable")[:count]]
    pairs = [divmod(int(flat), len(flows)) for flat in chosen]
    return [Flow(i, k, flows[i, k].item(), bool(is_both_ways[i, k])) for i, k in pairs]


def drawn_flows(flows: Array) -> list[Flow]:
    """As many of the heaviest flows as a drawing can show clearly."""
    most = _MOST_LINES if len(flows) < _LARGE_PLANT else _MOST_LINES_IN_A_LARGE_PLANT
    heaviest = heaviest_flows(flows, min(len(flows) + 1, most))
    while heaviest and _most_at_one_department(heaviest) > _MOST_LINES_AT_A_DEPARTMENT:
        heaviest.pop()
    return heaviest


def _most_at_one_department(flows: list[Flow]) -> int:
    return int(np.bincount([end for flow in flows for end in (flow.source, flow.sink)]).max())
