"""Where a vehicle can be in one layout: the departments' doors, and tracks that hold the shortest ways between them.

The vehicle is a square, so its centre keeps half its width from all that stands in the hall. Each rectangle is grown by
that much, and the vehicle becomes a point. docs/hall-methods.md argues that these doors and tracks are enough.
"""

from typing import NamedTuple

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.geometry import centres, is_there, sides_of
from dflp.problem.halls.hall import Hall
from dflp.problem.halls.siting import edges_of

# Two tracks are one if they lie closer together than this share of the tolerance. That is the noise of an LP.
_SAME_TRACK = 1e-2
# This gives the direction in which each edge of a rectangle grows.
OUTWARDS = np.array([-1, -1, 1, 1])


class Doors(NamedTuple):
    """The best place of the vehicle on each free part of a department's sides."""

    departments: Array
    sides: Array  # These are numbered like the walls.
    points: Array  # D x 2: the vehicle's centre


class Tracks(NamedTuple):
    """Lines along one axis on which the vehicle's centre can run. Each is as long as it can be."""

    levels: Array  # This is the coordinate on the other axis. The tracks are sorted by it.
    starts: Array
    ends: Array


class FreeFloor:
    """The floor that one layout leaves to a vehicle of this width."""

    def __init__(self, hall: Hall, width: float, layout: Array, tolerance: float) -> None:
        self._layout = layout
        self._half = width / 2
        self._tolerance = tolerance
        standing = np.vstack([layout[is_there(layout)], hall.within_walls(hall.obstacles + hall.pillars)])
        self._grown = np.vstack([edges_of(standing), _beyond_the_walls(hall)]) + self._half * OUTWARDS
        # The vehicle may graze a rectangle by the tolerance.
        self._closed = self._grown - tolerance * OUTWARDS

    def doors(self) -> Doors:
        parts = [self._doors_on(side) for side in range(4)]
        departments, sides, points = (np.concatenate(field) for field in zip(*parts, strict=True))
        is_free = self._is_free(points)
        return Doors(departments[is_free], sides[is_free], points[is_free])

    def corners(self) -> Array:
        """The points at which the vehicle can turn around a rectangle."""
        points = self._grown[:, [[0, 1], [0, 3], [2, 1], [2, 3]]].reshape(-1, 2)
        points = points[np.isfinite(points).all(axis=1)]
        return np.asarray(points[self._is_free(points)])

    def tracks_through(self, points: Array, axis: int) -> tuple[Tracks, Array]:
        """The tracks along an axis through these free points, and the number of each point's track."""
        levels = points[:, 1 - axis]
        is_in_line = self._is_between_edges(levels, 1 - axis)
        is_ahead = self._closed[:, axis] >= points[:, axis, None]
        starts = np.where(is_in_line & ~is_ahead, self._closed[:, axis + 2], -np.inf).max(axis=1, initial=-np.inf)
        ends = np.where(is_in_line & is_ahead, self._closed[:, axis], np.inf).min(axis=1, initial=np.inf)
        keys = np.column_stack([np.round(levels / (_SAME_TRACK * self._tolerance)), starts, ends])
        _, firsts, numbers = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        return Tracks(levels[firsts], starts[firsts], ends[firsts]), numbers.ravel()

    def _doors_on(self, side: int) -> Doors:
        """A door lies abreast of the centre, or else just past whatever stands there. It may not be free."""
        across = side % 2
        along = 1 - across
        departments = np.flatnonzero(is_there(self._layout))
        middles = centres(self._layout[departments])[:, along, None]
        leeways = (sides_of(self._layout[departments])[:, along, None] / 2 - self._half).clip(0)
        levels = self._grown[: len(departments), side]

        is_in_line = self._is_between_edges(levels, across)
        offsets = np.hstack([self._grown[:, along] - middles, self._grown[:, along + 2] - middles])
        faces_outwards = offsets * np.repeat([-1, 1], len(self._grown)) > 0
        is_beside = np.tile(is_in_line, 2) & faces_outwards & (np.abs(offsets) <= leeways + self._tolerance)
        rows = np.append(np.arange(len(departments)), np.nonzero(is_beside)[0])
        shifts = np.append(np.zeros(len(departments)), offsets.clip(-leeways, leeways)[is_beside])

        points = np.empty((len(rows), 2))
        points[:, across] = levels[rows]
        points[:, along] = middles[rows, 0] + shifts
        return Doors(departments[rows], np.full(len(rows), side), points)

    def _is_free(self, points: Array) -> Array:
        is_within = self._is_between_edges(points[:, 0], 0) & self._is_between_edges(points[:, 1], 1)
        return np.asarray(~is_within.any(axis=1))

    def _is_between_edges(self, coordinates: Array, axis: int) -> Array:
        """For each coordinate and each grown rectangle, whether it lies between the two edges on this axis."""
        column = coordinates[:, None]
        return np.asarray((self._closed[:, axis] < column) & (column < self._closed[:, axis + 2]))


def _beyond_the_walls(hall: Hall) -> Array:
    """The four half planes around the hall, by their edges."""
    planes = np.tile(np.inf * OUTWARDS, (4, 1))
    planes[range(4), [2, 3, 0, 1]] = [0, 0, hall.width, hall.height]
    return planes
