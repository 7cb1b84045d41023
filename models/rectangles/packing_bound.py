"""A bound for a hall of any size: departments cannot all be near each other. docs/halls.md gives the argument."""

import math

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.rectangles.geometry import distances
from dflp.problem.rectangles.instance import HallInstance, rules_of
from dflp.problem.rectangles.rules import Rules

_MARGIN = 8  # hairs off each distance, since a legal plan may use the tolerances


def packing_bound(instance: HallInstance) -> float:
    rules, bound = rules_of(instance), 0.0
    for period, (flows, areas, sides) in enumerate(zip(rules.flows, *rules.least_shapes, strict=True)):
        by_pairs = (flows * _least_distances(instance, sides)).sum(axis=1)
        by_crowding = _crowding(flows, areas, sides.min(axis=1), instance.metric)
        dearest = np.max([by_pairs, by_crowding, *(_queueing(rules, period, along) for along in (0, 1))], axis=0)
        bound += (dearest.sum() - _MARGIN * instance.hall.hair * flows.sum()) / 2
    return max(float(bound), 0) + float(rules.least_moves.sum())


def _least_distances(instance: HallInstance, sides: Array) -> Array:
    """Two that touch, along an axis on which they fit side by side."""
    rules = rules_of(instance)
    spans = sides[:, None] + sides + rules.gaps[..., None]
    steps = np.where(spans > instance.hall.sides + 3 * instance.hall.hair, np.inf, (spans + rules.gaps[..., None]) / 2)
    least = np.nan_to_num(steps.min(axis=2), posinf=0)
    are_fixed = rules.is_fixed[:, None] & rules.is_fixed
    return np.where(are_fixed, distances(rules.fixed[:, None], rules.fixed, instance.metric), least)


def _crowding(flows: Array, areas: Array, least_sides: Array, metric: str) -> Array:
    """For each department: its partners, poured around its centre, those with the most flow for their area first.

    A partner's centre is nearer than its area is on average, by at most that area's mean distance from the centre.
    """
    is_there = areas > 0
    areas, short = np.where(is_there, areas, 1), np.where(is_there, least_sides, 1)
    long = areas / short
    disc, spreads = (
        (math.pi, np.hypot(short, long) / math.sqrt(12)) if metric == "euclidean" else (2, (short + long) / 4)
    )
    order = np.argsort(-flows / areas, axis=1)
    outer = np.sqrt(areas[:, None] + areas[order].cumsum(axis=1))
    inner = np.sqrt(np.maximum(outer**2 - areas[order], 0))
    means = 2 / 3 * (outer**2 + outer * inner + inner**2) / (outer + inner) / math.sqrt(disc)
    return np.asarray((np.take_along_axis(flows, order, axis=1) * (means - spreads[order])).sum(axis=1))


def _queueing(rules: Rules, period: int, along: int) -> Array:
    """For each department of a row: its partners, poured along the row to both sides, in the same order."""
    (members, lengths), costs = rules.row(period, along), np.zeros(len(rules.gaps))
    lengths = np.maximum(lengths + rules.clearance - _MARGIN * rules.hall.hair, 1e-100)
    flows = rules.flows[period][np.ix_(members, members)]
    order = np.argsort(-flows / lengths, axis=1)
    middles = lengths[order].cumsum(axis=1) - lengths[order] / 2
    costs[members] = (np.take_along_axis(flows, order, axis=1) * (lengths[:, None] + middles)).sum(axis=1) / 2
    return costs
