"""A bound for a hall of any size: departments cannot all be near each other. docs/hall-methods.md has the argument.

It holds for every plan that the check accepts, so it works on the loosened rules.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.distances import between_centres
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.problem.halls.rules import Rules

# Floats may add this much to a distance, as a share of the hall's longer side.
_ROUNDING = 1e-10
# Each of two fixed centres may be off by one and a half slacks, along each of two axes.
_SLACKS_BETWEEN_FIXED = 6


class _Ball(NamedTuple):
    """What the argument needs to know of a metric."""

    unit_area: float  # This is the area within distance 1 of a point.
    spread: Callable[
        [Array, Array], Array
    ]  # This is at least the mean distance from a rectangle's centre to its points.


_DIAMOND = _Ball(2.0, lambda width, height: (width + height) / 4)
# The bound holds for these metrics. Each is at least the norm of its ball, and so the way along one axis.
HOLDS_FOR = {
    "manhattan": _DIAMOND,
    "aisles": _DIAMOND,
    "euclidean": _Ball(math.pi, lambda width, height: np.hypot(width, height) / math.sqrt(12)),
}


def packing_bound(instance: HallInstance) -> float:
    rules = rules_of(instance).loosened
    handling = 0.0
    for period in range(instance.n_periods):
        figures = [bound(rules, period) for bound in (by_pairs, by_crowding, by_queueing)]
        # Each pair is counted at both its ends.
        handling += float(np.max(figures, axis=0).sum()) / 2
    rounding = _ROUNDING * float(rules.hall.sides.max() * rules.flows.sum())
    return max(handling - rounding, 0) + float(rules.least_moves.sum())


def by_pairs(rules: Rules, period: int) -> Array:
    """For each department, the least of its flows times distances, if it could touch all its partners at once."""
    sides = rules.least_shapes.sides[period]
    gaps = rules.least_gaps(period)[..., None] - rules.slack
    both_sides = sides[:, None] + sides
    fits = both_sides + gaps <= rules.hall.sides + 2 * rules.slack
    steps = np.where(fits, both_sides / 2 + gaps, np.inf)
    touching = np.nan_to_num(steps.min(axis=2), posinf=0)
    as_fixed = (
        between_centres(rules.fixed[:, None], rules.fixed, rules.plant.metric) - _SLACKS_BETWEEN_FIXED * rules.slack
    )
    is_fixed = rules.is_fixed[period]
    least = np.where(is_fixed[:, None] & is_fixed, as_fixed, touching)
    if rules.aisle_width is not None:
        # The leg to a door is at least half of a side and half of the vehicle.
        legs = (sides.min(axis=1) + rules.aisle_width) / 2 - rules.slack
        least = np.maximum(least, legs[:, None] + legs)
    return np.asarray((rules.flows[period] * least.clip(0)).sum(axis=1))


def by_crowding(rules: Rules, period: int) -> Array:
    """For each department, the least of its flows times distances, as its partners' areas crowd around it."""
    least_areas, least_sides = rules.least_shapes
    padding = rules.margins(period) - rules.slack
    short_sides = least_sides[period].min(axis=1)
    members = np.flatnonzero((short_sides > 0) & (short_sides + padding > 0))
    areas = least_areas[period, members]
    short_sides = short_sides[members]
    padding = padding[members]

    # Once each is padded, no two overlap. The padded area is least for the longest shape, or for the square.
    as_longest = (short_sides + padding) * (areas / short_sides + padding)
    as_square = (np.sqrt(areas) + padding) ** 2
    padded_areas = np.minimum(as_longest, as_square)
    padded_sides = short_sides + padding

    ball = HOLDS_FOR[rules.plant.metric]
    flows = rules.flows[period][np.ix_(members, members)]
    to_the_areas = _poured(flows, padded_areas, padded_sides / 2, ball.unit_area)
    costs = np.zeros(len(rules.gaps))
    costs[members] = to_the_areas - flows @ ball.spread(padded_sides, padded_areas / padded_sides)
    return costs


def _poured(flows: Array, areas: Array, inner_radii: Array, unit_ball: float) -> Array:
    """For each department, flows times mean distances to its partners' areas, poured into rings around it.

    The rings begin at its inscribed ball. Partners with more flow for their area get the inner ones.
    """
    order = np.argsort(-flows / areas, axis=1)
    outer = np.sqrt(inner_radii[:, None] ** 2 + areas[order].cumsum(axis=1) / unit_ball)
    inner = np.column_stack([inner_radii, outer[:, :-1]])
    mean_radii = 2 / 3 * (outer**2 + outer * inner + inner**2) / (outer + inner)
    return np.asarray((np.take_along_axis(flows, order, axis=1) * mean_radii).sum(axis=1))


def by_queueing(rules: Rules, period: int) -> Array:
    """For each department, the least of its flows times distances, as its partners queue up in a single row."""
    return np.asarray(np.maximum(_queued(rules, period, along=0), _queued(rules, period, along=1)))


def _queued(rules: Rules, period: int, along: int) -> Array:
    """The partners' lengths are poured along the row, half to each side, in the same order as the areas above."""
    members, lengths = rules.row(period, along)
    lengths = lengths + rules.margins(period)[members] - rules.slack
    members = members[lengths > 0]
    lengths = lengths[lengths > 0]
    flows = rules.flows[period][np.ix_(members, members)]
    order = np.argsort(-flows / lengths, axis=1)
    middles = lengths[order].cumsum(axis=1) - lengths[order] / 2
    costs = np.zeros(len(rules.gaps))
    costs[members] = (np.take_along_axis(flows, order, axis=1) * (lengths[:, None] + middles)).sum(axis=1) / 2
    return costs
