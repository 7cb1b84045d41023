"""Floors: where the locations lie, and the distances between them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError, InputError, brief, suggestion
from dflp.problem.limits import MAX_FLOOR_CELLS, MAX_LOCATIONS, check_limit
from dflp.problem.loading import loading_code

# On a floor, 'aisles' is the shortest way from cell to cell that leads around the blocked ones.
METRICS = ("manhattan", "euclidean", "aisles")
# The keys of a floor in the instance file.
_KEYS = ("rows", "columns", "cell_size", "blocked")


@dataclass(frozen=True)
class Floor:
    """A grid whose unblocked cells are the locations, numbered row by row."""

    rows: int
    columns: int
    cell_size: tuple[float, float] = (1, 1)  # These are a cell's width and height.
    blocked: tuple[tuple[int, int], ...] = ()  # Each is a row and a column.

    @property
    def cells(self) -> list[tuple[int, int]]:
        """Each location's row and column."""
        blocked = set(self.blocked)
        return [
            cell for row in range(self.rows) for column in range(self.columns) if (cell := (row, column)) not in blocked
        ]

    @property
    def names(self) -> list[str]:
        return [f"R{row + 1}C{column + 1}" for row, column in self.cells]

    @property
    def coordinates(self) -> Array:
        return np.asarray(np.array(self.cells, dtype=float)[:, ::-1] * self.cell_size)

    def distances(self, metric: str) -> Array:
        return self._around_blocked_cells() if metric == "aisles" else distances_between(self.coordinates, metric)

    def _around_blocked_cells(self) -> Array:
        with loading_code():
            from scipy.sparse.csgraph import shortest_path

        cells = np.array(self.cells)
        adjacent = distances_between(cells, "manhattan") == 1
        # SciPy takes a tiny arc for a missing one, so the lengths are scaled up meanwhile.
        distances: Array = shortest_path(adjacent * self.distances("manhattan") * 1e9) / 1e9
        if np.isinf(distances).any():
            row, column = cells[np.argmax(np.isinf(distances[0]))] + 1
            raise InfeasibleError(f"floor: blocked cells cut row {row}, column {column} off from the first location")
        return distances


def make_floor(value: Any) -> Floor:
    """A checked floor from its JSON object, from text such as '3x4', or from a Floor."""
    if isinstance(value, Floor):
        value = vars(value)
    if isinstance(value, str):
        if not (match := re.fullmatch(r"\s*(\d{1,18})\s*[xX\u00d7]\s*(\d{1,18})\s*", value)):
            raise InputError(f"floor must be rows x columns, such as 3x4, not {brief(value)}")
        rows, columns = match.groups()
        value = {"rows": int(rows), "columns": int(columns)}
    if not isinstance(value, Mapping):
        raise InputError(f'floor must be like {{"rows": 2, "columns": 3}}, not {brief(value)}')
    for key in value:
        if key not in _KEYS:
            raise InputError(f"floor has the unknown key {brief(key)}.{suggestion(str(key), _KEYS)}")
    rows, columns = (checks.whole_number(f"floor.{key}", _as_whole(value.get(key)), 1) for key in ("rows", "columns"))
    check_limit("floor cells", rows * columns, MAX_FLOOR_CELLS)
    blocked = _blocked_cells(value.get("blocked", ()), rows, columns)
    check_limit("locations on the floor", rows * columns - len(blocked), MAX_LOCATIONS)
    if len(blocked) == rows * columns:
        raise InputError("floor: every cell is blocked")
    return Floor(rows, columns, _cell_size(value.get("cell_size", 1)), blocked)


def _as_whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _cell_size(value: Any) -> tuple[float, float]:
    sides = checks.figures("floor.cell_size", value)
    if sides.shape not in ((), (2,)) or (sides <= 0).any():
        raise InputError("floor.cell_size must be a number above 0, or [width, height]")
    width, height = np.broadcast_to(sides, 2).tolist()
    return width, height


def _blocked_cells(value: Any, rows: int, columns: int) -> tuple[tuple[int, int], ...]:
    cells = checks.figures("floor.blocked", value)
    if cells.size == 0:
        return ()
    if cells.ndim != 2 or cells.shape[1] != 2 or cells.dtype.kind != "i":
        raise InputError("floor.blocked must be a list of [row, column] pairs, counted from 0")
    outside = (cells >= (rows, columns)).any(axis=1)
    if outside.any():
        raise InputError(f"floor.blocked[{np.argmax(outside)}] lies outside the {rows} x {columns} floor")
    return tuple(sorted({(row, column) for row, column in cells.tolist()}))


def make_coordinates(value: Any) -> Array:
    """Checked points, which unlike other figures may be negative."""
    if not checks.is_list(value) or not len(value):
        raise InputError("coordinates must be a list of [x, y] pairs")
    check_limit("locations", len(value), MAX_LOCATIONS)
    for index, point in enumerate(value):
        is_pair = checks.is_list(point) and len(point) == 2
        if not is_pair or not all(checks.is_number(part) and abs(part) < 1e15 for part in point):
            raise InputError(f"coordinates[{index}] must be a pair of finite numbers, [x, y]")
    return np.array(value, dtype=float)


def distances_between(points: Array, metric: str) -> Array:
    steps = np.abs(points[:, None] - points[None, :])
    distances: Array = np.hypot(steps[..., 0], steps[..., 1]) if metric == "euclidean" else steps.sum(axis=2)
    return distances


@dataclass(frozen=True)
class Grid:
    """A full rectangle of evenly spaced cells whose rectilinear distances are the instance's."""

    locations: Array  # rows x columns: the location in each cell
    row_pitch: float
    column_pitch: float

    @property
    def distances_by_axis(self) -> Array:
        """2 x M x M: from row to row, and from column to column."""
        places = np.array(np.divmod(np.argsort(self.locations, axis=None), self.locations.shape[1]))
        pitches = np.array([self.row_pitch, self.column_pitch])[:, None, None]
        return np.asarray(np.abs(places[:, :, None] - places[:, None, :]) * pitches)

    def lying(self) -> "Grid":
        """The same grid, turned so that it has no more rows than columns."""
        rows, columns = self.locations.shape
        return self if rows <= columns else Grid(self.locations.T, self.column_pitch, self.row_pitch)


def find_grid(distances: Array) -> Grid | None:
    """Recognise a rectilinear grid from its distances alone, however its locations are numbered.

    A corner has the largest sum of distances. The distances from it and from a second corner give each location's
    coordinates, which are then checked against the whole table.
    """
    corner = int(np.argmax(np.isclose(distances.sum(axis=1), distances.sum(axis=1).max(), rtol=1e-12, atol=0)))
    from_corner = distances[corner].astype(float)
    far_corners = np.flatnonzero(np.isclose(distances.max(axis=1), from_corner.max(), rtol=1e-12, atol=0))
    for other in far_corners[far_corners != corner][:3]:
        along = (from_corner - distances[other] + from_corner[other]) / 2
        if grid := _grid_of_points(along, from_corner - along, distances):
            return grid
    return None


def _grid_of_points(x: Array, y: Array, distances: Array) -> Grid | None:
    extent = float(distances.max())
    if extent == 0:
        return None
    row, column = (np.unique(np.round(axis / extent, 9), return_inverse=True)[1] for axis in (y, x))
    rows = row.max() + 1
    columns = column.max() + 1
    if rows * columns != len(distances):
        return None
    row_pitch = y.max() / max(rows - 1, 1)
    column_pitch = x.max() / max(columns - 1, 1)
    points = np.stack([column * column_pitch, row * row_pitch], axis=1)
    locations = np.full((rows, columns), -1)
    locations[row, column] = np.arange(len(distances))
    if locations.min() < 0 or not np.allclose(distances_between(points, "manhattan"), distances, rtol=1e-13, atol=0):
        return None
    return Grid(locations, float(row_pitch), float(column_pitch))
