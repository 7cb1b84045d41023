"""Folds: maps of the floor that keep most neighbours together, and move whole groups of departments at once.

Swaps cannot do that without tearing the groups apart, so a plan's overall shape is the first thing to freeze.
"""

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.floor import find_grid
from dflp.problem.instance import Instance

_FEWEST_LOCATIONS = 12  # fewer hold no groups


def floor_points(instance: Instance) -> Array | None:
    """M x 2: each location's place in the unit square. None unless the floor is a grid, and is worth folding."""
    if instance.n_locations < _FEWEST_LOCATIONS:
        return None
    if instance.floor:
        cells = np.array(instance.floor.cells)
    elif grid := find_grid(instance.distances):
        cells = np.stack(np.divmod(np.argsort(grid.locations, axis=None), grid.locations.shape[1]), axis=1)
    else:
        return None
    return np.asarray((cells + 0.5) / (cells.max(axis=0) + 1))


def random_fold(points: Array, random: np.random.Generator) -> Array:
    """M x M: how far each location is from the place to which the fold takes each other."""
    targets = (_turned if random.random() < 1 / 3 else _band_flipped)(points, random)
    misses = ((targets[:, None] - points) ** 2).sum(axis=2)
    return np.asarray(misses + 1e-6 * random.random(misses.shape))  # every period must break ties the same way


def _turned(points: Array, random: np.random.Generator) -> Array:
    angle = random.uniform(np.pi / 8, 7 * np.pi / 8)
    cosine, sine = np.cos(angle), np.sin(angle)
    return np.asarray((points - 0.5) @ np.array([[cosine, -sine], [sine, cosine]]) + 0.5)


def _band_flipped(points: Array, random: np.random.Generator) -> Array:
    """A band along one wall is mirrored in itself, lengthwise or across."""
    across, flipped, far_wall = random.integers(2, size=3)
    in_band = np.abs(points[:, across] - far_wall) <= random.uniform(0.3, 0.75)
    targets, band = points.copy(), points[in_band, flipped]
    if len(band):
        targets[in_band, flipped] = band.min() + band.max() - band
    return targets
