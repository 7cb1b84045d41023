"""What every picture of a plan needs: where each location lies on a grid, the moves, the flows and the colours."""

import colorsys
import math
from dataclasses import dataclass

import numpy as np

from dflp.problem.assignment import linear_sum_assignment
from dflp.problem.checks import Array
from dflp.problem.cost import department_move_costs, previous_layouts
from dflp.problem.floor import find_grid
from dflp.problem.instance import Instance
from dflp.problem.result import Cost

Cell = tuple[int, int]


@dataclass(frozen=True)
class Drawing:
    rows: int
    columns: int
    cells: list[Cell]  # each location's row and column
    blocked: tuple[Cell, ...] = ()
    is_schematic: bool = False  # the cells only hint at the distances


@dataclass(frozen=True)
class Move:
    period: int
    department: int
    origin: int
    destination: int
    cost: Cost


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


def moves_of(instance: Instance, plan: Array) -> list[Move]:
    before, costs = previous_layouts(instance, plan), department_move_costs(instance, plan)
    return [
        Move(t, i, int(before[t, i]), int(plan[t, i]), costs[t, i].item())
        for t, i in np.argwhere(before != plan).tolist()
    ]


def heaviest_flows(instance: Instance, period: int, count: int = 8) -> list[tuple[int, int, float]]:
    """Pairs of departments, with their flow both ways together as a share of the largest."""
    pairs = np.triu(instance.flows[period] + instance.flows[period].T, 1).astype(float)
    order = np.argsort(-pairs, axis=None, kind="stable")[:count]
    top = float(pairs.max())
    ranked = [divmod(int(flat), len(pairs)) for flat in order]
    return [(i, k, float(pairs[i, k]) / top) for i, k in ranked if pairs[i, k] > 0]


def colour_of(department: int) -> str:
    """Pale enough for black text. Steps of the golden angle keep successive hues apart."""
    shades = colorsys.hls_to_rgb((0.58 + department * 0.381966) % 1, (0.84, 0.76, 0.9)[department // 5 % 3], 0.62)
    return "#" + "".join(f"{round(255 * shade):02x}" for shade in shades)
