"""Where each location lies in a drawing: on the floor's own grid, or on one that hints at the distances."""

import math
from dataclasses import dataclass

import numpy as np

from dflp.problem.assignment import linear_sum_assignment
from dflp.problem.checks import Array
from dflp.problem.floor import find_grid
from dflp.problem.instance import Instance

Cell = tuple[int, int]


@dataclass(frozen=True)
class Drawing:
    rows: int
    columns: int
    cells: list[Cell]  # each location's row and column
    blocked: tuple[Cell, ...] = ()
    is_schematic: bool = False  # the cells only hint at the distances


def drawing_of(instance: Instance) -> Drawing:
    if floor := instance.floor:
        return Drawing(floor.rows, floor.columns, floor.cells, floor.blocked)
    if instance.coordinates is not None:
        return _snapped(instance.coordinates * (1, -1))  # y points up
    if grid := find_grid(instance.distances):
        locations = grid.locations.T if grid.locations[1:2, :1].sum() == 1 else grid.locations
        rows, columns = np.divmod(np.argsort(locations.ravel()), locations.shape[1])
        return Drawing(len(locations), locations.shape[1], list(zip(rows.tolist(), columns.tolist(), strict=True)))
    return _snapped(_points_from(instance.distances))


def _points_from(distances: Array) -> Array:
    """Classical multidimensional scaling."""
    squares = ((distances + distances.T) / max(distances.max(), 1e-300)) ** 2 * (1 - np.eye(len(distances)))
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(np.pad(-centred, (0, 1)))
    return np.asarray((vectors * np.sqrt(np.maximum(values, 0)))[:-1, :-3:-1])


def _snapped(points: Array) -> Drawing:
    """Points that already lie in rows and columns keep them. Others get the nearest cells of a small grid."""
    columns, rows = (np.unique(axis.round(9), return_inverse=True)[1] for axis in points.T)
    cells = list(zip(rows.tolist(), columns.tolist(), strict=True))
    if len(set(cells)) == len(cells) and (rows.max() + 1) * (columns.max() + 1) <= 2 * len(cells):
        return Drawing(int(rows.max()) + 1, int(columns.max()) + 1, cells, is_schematic=True)
    width = math.ceil(math.sqrt(1.6 * len(points)))
    height = math.ceil(1.15 * len(points) / width)
    scaled = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-300) * (width - 1, height - 1)
    grid_rows, grid_columns = np.divmod(np.arange(width * height), width)
    chosen = linear_sum_assignment((scaled[:, :1] - grid_columns) ** 2 + (scaled[:, 1:] - grid_rows) ** 2)[1]
    return Drawing(height, width, [divmod(cell, width) for cell in chosen.tolist()], is_schematic=True)
