"""Rectangles as arrays whose last axis is x, y, width and height. An absent rectangle is all zeros.

The point x, y is the corner that lies nearest to the origin.
"""

from typing import Any, TypeAlias

import numpy as np

from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, brief

Rectangle: TypeAlias = tuple[float, float, float, float]

# Beyond this, a float can no longer tell whole lengths apart.
_FARTHEST = 1e15


def checked_rectangle(place: str, value: Any) -> Rectangle:
    """Check a rectangle's form. Its corner may be negative, since lying in the hall is a matter of the rules."""
    if not checks.is_list(value) or len(value) != 4:
        found = f"{len(value)} entries" if checks.is_list(value) else brief(value)
        raise InputError(f"{place} must be a rectangle, [x, y, width, height], not {found}")
    for index, entry in enumerate(value):
        if not checks.is_number(entry) or not abs(entry) < _FARTHEST:
            raise InputError(f"{place}[{index}] must be a finite number below 10^15, not {brief(entry)}")
    x, y, width, height = map(float, value)
    if min(width, height) <= 0:
        raise InputError(f"{place} must have a width and a height above 0, not {width:.12g} and {height:.12g}")
    return x, y, width, height


def checked_layout(place: str, value: Any, departments: int) -> Array:
    """N x 4, from a rectangle or None for each department."""
    if not checks.is_list(value) or len(value) != departments:
        found = f"{len(value)} entries" if checks.is_list(value) else brief(value)
        raise InputError(f"{place} must be a list of {departments} rectangles, one for each department, not {found}")
    layout = np.zeros((departments, 4))
    for number, entry in enumerate(value):
        if entry is not None and not (isinstance(entry, np.ndarray) and entry.shape == (4,) and not entry.any()):
            layout[number] = checked_rectangle(f"{place}[{number}]", entry)
    return layout


def as_lists(rectangles: Array) -> Any:
    """Rectangles as users get them, with None for an absent one."""
    if rectangles.ndim > 1:
        return [as_lists(part) for part in rectangles]
    return rectangles.tolist() if is_there(rectangles) else None


def is_there(rectangles: Array) -> Array:
    return np.asarray(rectangles[..., 2] > 0)


def corners_of(rectangles: Array) -> Array:
    return rectangles[..., :2]


def sides_of(rectangles: Array) -> Array:
    return rectangles[..., 2:]


def far_corners_of(rectangles: Array) -> Array:
    return np.asarray(corners_of(rectangles) + sides_of(rectangles))


def areas_of(rectangles: Array) -> Array:
    return np.asarray(sides_of(rectangles).prod(axis=-1))


def centres(rectangles: Array) -> Array:
    return np.asarray(corners_of(rectangles) + sides_of(rectangles) / 2)


def around(middles: Array, sides: Array) -> Array:
    """The rectangles with these centres and sides."""
    return np.concatenate([middles - sides / 2, sides], axis=-1)


def gaps_by_axis(ones: Array, others: Array) -> Array:
    """The gaps along x and along y. A gap is negative where the shadows on that axis overlap."""
    return np.stack([_gaps_along(axis, ones, others) for axis in (0, 1)], axis=-1)


def gaps(ones: Array, others: Array) -> Array:
    """The wider of the gaps along x and along y. It is negative where two rectangles overlap."""
    return np.asarray(np.maximum(_gaps_along(0, ones, others), _gaps_along(1, ones, others)))


def _gaps_along(axis: int, ones: Array, others: Array) -> Array:
    """NumPy is several times as quick on one axis at a time as on pairs of figures."""
    between_centres = np.abs(centres(ones)[..., axis] - centres(others)[..., axis])
    return np.asarray(between_centres - (sides_of(ones)[..., axis] + sides_of(others)[..., axis]) / 2)


def covered_area(rectangles: Array) -> float:
    """The area of the rectangles' union. All their edges cut the plane into cells, and the covered cells are summed."""
    widths, covers_column = _cut_at_edges(rectangles, axis=0)
    heights, covers_row = _cut_at_edges(rectangles, axis=1)
    is_covered = covers_column.T.astype(float) @ covers_row > 0
    return float(widths @ is_covered @ heights)


def _cut_at_edges(rectangles: Array, axis: int) -> tuple[Array, Array]:
    """The lengths between the rectangles' edges along an axis, and which of those pieces each rectangle covers."""
    lows = corners_of(rectangles)[:, axis, None]
    highs = far_corners_of(rectangles)[:, axis, None]
    edges = np.unique([lows, highs])
    return np.diff(edges), (lows <= edges[:-1]) & (edges[:-1] < highs)


def free_spaces(width: float, height: float, taken: Array) -> Array:
    """The maximal free rectangles of a hall: those that can grow no further. They may overlap each other."""
    # Here a space is its left, bottom, right and top edge.
    spaces = np.array([[0, 0, width, height]], dtype=float)
    for edges in np.hstack([corners_of(taken), far_corners_of(taken)]):
        spaces = _spaces_around(spaces, edges)
    return np.hstack([spaces[:, :2], spaces[:, 2:] - spaces[:, :2]])


def _spaces_around(spaces: Array, edges: Array) -> Array:
    """Replace each space that a rectangle cuts into by its parts on the rectangle's four sides."""
    is_hit = ((spaces[:, :2] < edges[2:]) & (edges[:2] < spaces[:, 2:])).all(axis=1)
    parts = np.repeat(spaces[None, is_hit], 4, axis=0)
    for side in range(4):
        opposite = (side + 2) % 4
        parts[side, :, side] = edges[opposite]
    is_solid = (parts[..., :2] < parts[..., 2:]).all(axis=-1)
    parts = np.unique(parts[is_solid], axis=0)
    # A part is maximal if it lies within no space but itself.
    candidates = np.vstack([spaces[~is_hit], parts])
    is_within = ((candidates[:, :2] <= parts[:, None, :2]) & (parts[:, None, 2:] <= candidates[:, 2:])).all(axis=2)
    return np.vstack([spaces[~is_hit], parts[is_within.sum(axis=1) == 1]])
