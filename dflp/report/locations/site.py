"""Gives each location a cell: on the floor's own grid, or on a grid that hints at the distances."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dflp.problem.assignment import linear_sum_assignment
from dflp.problem.checks import Array
from dflp.problem.floor import find_grid
from dflp.problem.instance import Instance
from dflp.report.scene import Area, Shape, Site, State

# A schematic grid is about this many times as wide as high, like a screen.
_SCHEMATIC_ASPECT = 1.6
# It has this many cells for each location, so that the gaps can show where locations lie far apart.
_SCHEMATIC_ROOM = 1.15
# This stands in for a divisor of 0.
_TINY = 1e-300


class Cell(NamedTuple):
    """Rows are counted from the top."""

    row: int
    column: int


@dataclass(frozen=True)
class Drawing:
    rows: int
    columns: int
    cells: list[tuple[int, int]]  # These are each location's row and column.
    blocked: tuple[tuple[int, int], ...] = ()
    is_schematic: bool = False


class GridSite(Site):
    """An instance without a floor has no lengths of its own, so its cells are one unit each way."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        drawing = drawing_of(instance)
        self.rows = drawing.rows
        self.columns = drawing.columns
        self.is_schematic = drawing.is_schematic
        cell_size: tuple[float, float] = instance.floor.cell_size if instance.floor else (1, 1)
        self._cell_width, self._cell_height = cell_size
        self._areas = [self._area_at(*cell) for cell in drawing.cells]
        outline = Area(0, 0, self.columns * self._cell_width, self.rows * self._cell_height)
        blocked = enumerate(self._area_at(*cell) for cell in drawing.blocked)
        obstacles = [Shape(f"obstacle-{number}", State.BLOCKED, area) for number, area in blocked]
        super().__init__(outline, obstacles, instance.departments)

    def area_of(self, place: Any) -> Area:
        return self._areas[int(place)]

    def cell_of(self, shape: Shape) -> Cell:
        row = self.rows - 1 - round(shape.area.y / self._cell_height)
        return Cell(row, round(shape.area.x / self._cell_width))

    def _area_at(self, row: int, column: int) -> Area:
        x = column * self._cell_width
        y = (self.rows - 1 - row) * self._cell_height
        return Area(x, y, self._cell_width, self._cell_height)

    def _places(self, layout: Array) -> list[Shape]:
        occupants = {location: department for department, location in enumerate(layout.tolist())}
        return [self._place(location, occupants.get(location)) for location in range(len(self._areas))]

    def _place(self, location: int, department: int | None) -> Shape:
        caption = self._instance.locations[location]
        if department is None:
            return Shape(f"location-{location}", State.FREE, self.area_of(location), caption)
        is_pinned = self._instance.allowed.get(self.names[department]) == (location,)
        return self._department(department, location, caption, is_pinned=is_pinned)


def drawing_of(instance: Instance) -> Drawing:
    if floor := instance.floor:
        return Drawing(floor.rows, floor.columns, floor.cells, floor.blocked)
    if instance.coordinates is not None:
        # The user's y points up, and rows are counted down.
        return _snapped(instance.coordinates * (1, -1))
    if grid := find_grid(instance.distances):
        return _as_read(grid.locations)
    return _snapped(_points_from(instance.distances))


def _as_read(locations: Array) -> Drawing:
    """A grid that was found in the distances, turned so that the second location follows the first in its row."""
    if locations[1:2, :1].sum() == 1:
        locations = locations.T
    height, width = locations.shape
    return Drawing(height, width, [divmod(cell, width) for cell in np.argsort(locations.ravel()).tolist()])


def _points_from(distances: Array) -> Array:
    """Points in the plane with about these distances, by classical multidimensional scaling."""
    squares = ((distances + distances.T) / max(distances.max(), _TINY)) ** 2 * (1 - np.eye(len(distances)))
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    # The padding gives a single location two axes too.
    values, vectors = np.linalg.eigh(np.pad(-centred, (0, 1)))
    return np.asarray((vectors * np.sqrt(np.maximum(values, 0)))[:-1, :-3:-1])


def _snapped(points: Array) -> Drawing:
    """Points that already lie in rows and columns keep them, if they fill at least half of that grid."""
    columns, rows = (np.unique(axis.round(9), return_inverse=True)[1] for axis in points.T)
    cells = list(zip(rows.tolist(), columns.tolist(), strict=True))
    height = int(rows.max()) + 1
    width = int(columns.max()) + 1
    if len(set(cells)) == len(cells) and height * width <= 2 * len(cells):
        return Drawing(height, width, cells, is_schematic=True)
    return _in_nearest_cells(points)


def _in_nearest_cells(points: Array) -> Drawing:
    """Assign the points to the cells of a small grid, with the least sum of squared shifts."""
    width = math.ceil(math.sqrt(_SCHEMATIC_ASPECT * len(points)))
    height = math.ceil(_SCHEMATIC_ROOM * len(points) / width)
    scaled = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), _TINY) * (width - 1, height - 1)
    rows, columns = np.divmod(np.arange(width * height), width)
    _, chosen = linear_sum_assignment((scaled[:, :1] - columns) ** 2 + (scaled[:, 1:] - rows) ** 2)
    return Drawing(height, width, [divmod(cell, width) for cell in chosen.tolist()], is_schematic=True)
