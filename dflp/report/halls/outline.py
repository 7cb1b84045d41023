"""The true outline of a hall, whose missing corners and notches are given as obstacles."""

import numpy as np
from scipy import ndimage

from dflp.problem.checks import Array
from dflp.problem.halls.geometry import areas_of
from dflp.problem.halls.hall import Hall
from dflp.problem.halls.siting import edges_of

Corner = tuple[int, int]


def true_outline(hall: Hall) -> list[tuple[float, float]]:
    """The corners, anticlockwise. An obstacle at the wall is cut out, unless that would cut the floor in two."""
    obstacles = hall.within_walls(hall.obstacles)
    edges = edges_of(obstacles[np.argsort(-areas_of(obstacles), kind="stable")]).round(9)
    xs, ys = (np.unique([0, hall.sides[axis].round(9), *edges[:, axis::2].ravel()]) for axis in (0, 1))
    # All edges cut the hall into cells. A ring of further cells stands for the outside.
    is_floor = np.pad(np.ones((len(xs) - 1, len(ys) - 1), dtype=bool), 1)
    cells = [np.s_[slice(*xs.searchsorted(each[::2]) + 1), slice(*ys.searchsorted(each[1::2]) + 1)] for each in edges]
    # Cutting out one obstacle may bring another to the wall.
    while left := [block for block in cells if not _cut_out(is_floor, block)]:
        if len(left) == len(cells):
            break
        cells = left
    return [(float(xs[column]), float(ys[row])) for column, row in _corners(is_floor)]


def _cut_out(is_floor: Array, block: tuple[slice, slice]) -> bool:
    """Take the block out of the floor if both the floor and the outside stay in one piece, and return whether so."""
    columns, rows = block
    if is_floor[columns.start - 1 : columns.stop + 1, rows.start - 1 : rows.stop + 1].all():
        return False
    trial = is_floor.copy()
    trial[block] = False
    if ndimage.label(trial)[1] != 1 or ndimage.label(~trial)[1] != 1:
        return False
    is_floor[block] = False
    return True


def _corners(is_floor: Array) -> list[Corner]:
    """Walk around the floor with it on the left, and keep the points at which the way turns."""
    following: dict[Corner, Corner] = {}
    # Each side of a cell has the neighbour beyond it, and its two ends.
    sides = (((0, -1), (0, 0), (1, 0)), ((1, 0), (1, 0), (1, 1)), ((0, 1), (1, 1), (0, 1)), ((-1, 0), (0, 1), (0, 0)))
    for beyond, start, end in sides:
        for cell in np.argwhere(is_floor & ~np.roll(is_floor, np.negative(beyond), axis=(0, 1))) - 1:
            following[tuple((cell + start).tolist())] = tuple((cell + end).tolist())
    path = [min(following)]
    while following[path[-1]] != path[0]:
        path.append(following[path[-1]])
    turns = (np.roll(path, 1, axis=0) != np.roll(path, -1, axis=0)).all(axis=1)
    return [corner for corner, is_a_turn in zip(path, turns, strict=True) if is_a_turn]
