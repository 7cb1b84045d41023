"""Rectangles as arrays whose last axis is x, y, width and height. One that is absent is all zeros."""

from typing import Any, TypeAlias

import numpy as np

from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, brief

Rectangle: TypeAlias = tuple[float, float, float, float]

_FARTHEST = 1e15


def checked_rectangle(place: str, value: Any) -> Rectangle:
    """Its corner may be negative: whether it lies in the hall is a rule, and not a matter of form."""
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
    if not checks.is_list(value) or len(value) != departments:
        found = f"{len(value)} entries" if checks.is_list(value) else brief(value)
        raise InputError(f"{place} must be a list of {departments} rectangles, one for each department, not {found}")
    layout = np.zeros((departments, 4))
    for number, entry in enumerate(value):
        if entry is not None and not (isinstance(entry, np.ndarray) and entry.shape == (4,) and not entry.any()):
            layout[number] = checked_rectangle(f"{place}[{number}]", entry)
    return layout


def as_lists(rectangles: Array) -> Any:
    """As users see them, with None for one that is absent."""
    if rectangles.ndim > 1:
        return [as_lists(part) for part in rectangles]
    return rectangles.tolist() if rectangles[2] else None


def is_there(rectangles: Array) -> Array:
    return np.asarray(rectangles[..., 2] > 0)


def centres(rectangles: Array) -> Array:
    return np.asarray(rectangles[..., :2] + rectangles[..., 2:] / 2)


def around(middles: Array, sides: Array) -> Array:
    return np.concatenate([middles - sides / 2, sides], axis=-1)


def distances(ones: Array, others: Array, metric: str) -> Array:
    """Between centres."""
    steps = np.abs(centres(ones) - centres(others))
    return np.asarray((np.hypot if metric == "euclidean" else np.add)(steps[..., 0], steps[..., 1]))


def gaps_by_axis(ones: Array, others: Array) -> Array:
    """Negative where their shadows on that axis overlap."""
    return np.asarray(np.abs(centres(ones) - centres(others)) - (ones[..., 2:] + others[..., 2:]) / 2)


def gaps(ones: Array, others: Array) -> Array:
    """The wider of the gaps along x and along y."""
    by_axis = gaps_by_axis(ones, others)
    return np.asarray(np.maximum(by_axis[..., 0], by_axis[..., 1]))


def covered_area(rectangles: Array) -> float:
    """Of their union."""
    lows = rectangles[:, :2]
    highs = rectangles[:, :2] + rectangles[:, 2:]
    lines = [np.unique([lows[:, axis], highs[:, axis]]) for axis in range(2)]
    across, along = (
        (lows[:, axis, None] <= own[:-1]) & (own[:-1] < highs[:, axis, None]) for axis, own in enumerate(lines)
    )
    return float(np.diff(lines[0]) @ (across.T.astype(float) @ along > 0) @ np.diff(lines[1]))


def free_spaces(width: float, height: float, taken: Array) -> Array:
    """The rectangles of a hall that are free, and can grow no further."""
    spaces = np.array([[0, 0, width, height]], dtype=float)  # by their two corners
    for corners in np.hstack([taken[:, :2], taken[:, :2] + taken[:, 2:]]):
        is_hit = ((spaces[:, :2] < corners[2:]) & (corners[:2] < spaces[:, 2:])).all(axis=1)
        parts = np.repeat(spaces[None, is_hit], 4, axis=0)
        for side in range(4):
            parts[side, :, side] = corners[side ^ 2]
        parts = np.unique(parts[(parts[..., :2] < parts[..., 2:]).all(axis=-1)], axis=0)
        spaces = np.vstack([spaces[~is_hit], parts])
        is_within = ((spaces[:, :2] <= parts[:, None, :2]) & (parts[:, None, 2:] <= spaces[:, 2:])).all(axis=2)
        spaces = np.vstack([spaces[: len(spaces) - len(parts)], parts[is_within.sum(axis=1) == 1]])
    return np.hstack([spaces[:, :2], spaces[:, 2:] - spaces[:, :2]])
