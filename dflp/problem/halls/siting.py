"""The rules on where one department may stand, whatever the others do: its zones, and the walls that it may touch."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, brief
from dflp.problem.halls.geometry import Rectangle, corners_of, far_corners_of, is_there
from dflp.problem.halls.hall import Hall, rectangles_in
from dflp.problem.limits import MAX_ZONES

# A wall's number is its axis, plus 2 if it lies at the far end. A rectangle's edges have the same order.
WALLS = ("west", "south", "east", "north")
# This stands in a room for no wall to touch.
NO_WALL = -1


class Rooms(NamedTuple):
    """The largest rectangles in which a department may stand. They may overlap each other."""

    edges: Array  # R x 4, in the order of the walls
    walls: Array  # R: the edge that the department must touch there


@dataclass(frozen=True, eq=False)
class Siting:
    hall: Hall
    zones: Array  # N x Z x 4, filled up with zeros. A department without any may stand anywhere.
    walls: Array  # N x 4: whether touching this wall will do. A department without any need touch none.

    @property
    def has_zones(self) -> Array:
        return np.asarray(is_there(self.zones).any(axis=1))

    @property
    def needs_a_wall(self) -> Array:
        return np.asarray(self.walls.any(axis=1))

    def past_zones(self, departments: Any, rectangles: Array) -> Array:
        """How far each rectangle reaches out of each of its department's zones. It is infinite where there is none."""
        zones = self.zones[departments]
        outwards = (edges_of(rectangles)[..., None, :] - edges_of(zones)) * [-1, -1, 1, 1]
        return np.where(is_there(zones), outwards.max(axis=-1), np.inf)

    def from_walls(self, departments: Any, rectangles: Array) -> Array:
        """How far each rectangle lies from each of its department's walls. It is infinite for the other walls."""
        inwards = np.concatenate([corners_of(rectangles), self.hall.sides - far_corners_of(rectangles)], axis=-1)
        return np.where(self.walls[departments], inwards, np.inf)

    def off_zone(self, layout: Array) -> Array:
        """N: the length by which each department misses its nearest zone."""
        return np.where(self.has_zones, self.past_zones(slice(None), layout).min(axis=-1), 0)

    def off_wall(self, layout: Array) -> Array:
        """N: the length by which each department misses its nearest wall."""
        return np.where(self.needs_a_wall, self.from_walls(slice(None), layout).min(axis=-1), 0)

    def zoned(self, department: int, spaces: Array) -> Array:
        """The parts of these spaces that lie in the department's zones, as edges."""
        if not self.has_zones[department]:
            return edges_of(spaces)
        zones = self.zones[department][is_there(self.zones[department])]
        lows = np.maximum(corners_of(spaces)[:, None], corners_of(zones))
        highs = np.minimum(far_corners_of(spaces)[:, None], far_corners_of(zones))
        return np.concatenate([lows, highs], axis=2)[(lows < highs).all(axis=2)]

    def rooms(self, department: int, spaces: Array, reach: float = 0) -> Rooms:
        """A department's rooms within these spaces. One that ends within `reach` of a wall counts as lying at it."""
        edges = self.zoned(department, spaces)
        if not self.needs_a_wall[department]:
            return Rooms(edges, np.full(len(edges), NO_WALL))
        is_at_wall = np.abs(edges - [0, 0, *self.hall.sides]) <= reach
        rooms, walls = np.nonzero(is_at_wall & self.walls[department])
        return Rooms(edges[rooms], walls)


def edges_of(rectangles: Array) -> Array:
    """The left, bottom, right and top edge of each."""
    return np.concatenate([corners_of(rectangles), far_corners_of(rectangles)], axis=-1)


def make_siting(hall: Hall, zones: Sequence[Sequence[Rectangle]], walls: Sequence[Sequence[str]]) -> Siting:
    """Both lists have an entry for each department."""
    table = np.zeros((len(zones), max(1, *map(len, zones)), 4))
    for row, rectangles in zip(table, zones, strict=True):
        # Their order means nothing, and is not to change the fingerprint.
        row[: len(rectangles)] = hall.within_walls(sorted(rectangles))
    return Siting(hall, table, np.array([[wall in own for wall in WALLS] for own in walls]))


def checked_zones(hall: Hall, place: str, value: Any) -> tuple[Rectangle, ...]:
    if checks.is_list(value) and len(value) and checks.is_number(value[0]):
        raise InputError(f"{place} must be a list of rectangles in a hall, such as [[0, 0, 20, 10]]")
    zones = rectangles_in(hall, place, value, "zones for one department", MAX_ZONES)
    if not zones:
        raise InputError(f"{place} has no zone; leave the department out if it may stand anywhere")
    return tuple(dict.fromkeys(zones))


def checked_walls(place: str, value: Any) -> tuple[str, ...]:
    given = [value] if isinstance(value, str) else value
    if not checks.is_list(given) or not len(given) or not all(isinstance(w, str) and w in WALLS for w in given):
        raise InputError(f"{place} must list some of {', '.join(WALLS)}, not {brief(value)}")
    return tuple(dict.fromkeys(map(str, given)))
