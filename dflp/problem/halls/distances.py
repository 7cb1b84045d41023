"""The distance between two departments in a hall. It runs from centre to centre, straight or along aisles.

Every price comes from here. The searches' kernels approximate it, and each bound lists the metrics for which it holds.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.driving import roads_in
from dflp.problem.halls.geometry import centres, is_there
from dflp.problem.halls.hall import Hall

# Under this metric a vehicle takes the loads, and the instance has an aisle width.
DRIVEN = "aisles"
# An offset shorter than this has no direction.
_SHORTEST = 1e-12


class Metric(NamedTuple):
    """A norm of offsets, which are arrays whose last axis is x and y. A drive is never shorter than its norm."""

    length: Callable[[Array], Array]
    gradient: Callable[[Array], Array]  # Its product with the offset is the length, and with any other at most that.
    is_straight: bool
    words: str  # How a report says that distances run.


def _rectilinear_length(offsets: Array) -> Array:
    return np.asarray(np.abs(offsets[..., 0]) + np.abs(offsets[..., 1]))


def _rectilinear_gradient(offsets: Array) -> Array:
    return np.where(offsets < 0, -1.0, 1.0)


def _straight_length(offsets: Array) -> Array:
    return np.asarray(np.hypot(offsets[..., 0], offsets[..., 1]))


def _straight_gradient(offsets: Array) -> Array:
    return np.asarray(offsets / np.maximum(_straight_length(offsets), _SHORTEST)[..., None])


# The metrics, by their names in the instance file.
METRICS = {
    "manhattan": Metric(
        _rectilinear_length,
        _rectilinear_gradient,
        is_straight=False,
        words="straight along the hall\u2019s two directions",
    ),
    "euclidean": Metric(_straight_length, _straight_gradient, is_straight=True, words="in a straight line"),
    DRIVEN: Metric(_rectilinear_length, _rectilinear_gradient, is_straight=False, words="along the aisles"),
}


def between_centres(ones: Array, others: Array, metric: str) -> Array:
    """The distances between two arrays of rectangles, with nothing in the way. They broadcast against each other."""
    return METRICS[metric].length(centres(ones) - centres(others))


def distance_table(layout: Array, metric: str, hall: Hall, aisle_width: float | None) -> Array:
    """N x N: the distance from each department to each. It is 0 where one of the two is absent.

    Two departments between which a vehicle has no way count from centre to centre. No legal plan has such a pair.
    """
    is_placed = is_there(layout)
    direct = np.asarray(between_centres(layout[:, None], layout, metric) * is_placed * is_placed[:, None])
    if aisle_width is None:
        return direct
    driven = roads_in(hall, aisle_width, layout).distances
    return np.where(np.isinf(driven), direct, driven)
