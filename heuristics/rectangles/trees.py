"""Slicing trees in plain Python: making one, finding one in a layout, and cutting a hall along it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dflp.heuristics.rectangles.slicing_kernel import AXIS, FIRST, PARENT, SECOND
from dflp.problem.checks import Array

Halving = Callable[[Array, Any], tuple[int, list[tuple[Array, Any]]]]  # leaves and their room, to an axis and two such


def random_tree(areas: Array, hall: Array, random: np.random.Generator) -> Array:
    """Halves, cut across their longer sides."""

    def halved(members: Array, sides: Array) -> tuple[int, list[tuple[Array, Any]]]:
        axis = int(sides.argmax())
        halves = np.array_split(members, 2)
        shares = [areas[half].sum() / areas[members].sum() for half in halves]
        return axis, [(half, sides * share ** np.eye(2)[axis]) for half, share in zip(halves, shares, strict=True)]

    return _tree(random.permutation(len(areas)), hall, halved)


def tree_through(rectangles: Array, hair: float, random: np.random.Generator) -> Array:
    """Any of the trees that give these rectangles. They must fill a hall, and be parted by straight cuts."""

    def halved(members: Array, _room: None) -> tuple[int, list[tuple[Array, Any]]]:
        cuts = _cuts(rectangles[members], hair)
        axis, order, count = cuts[random.integers(len(cuts))]
        return axis, [(members[order[:count]], None), (members[order[count:]], None)]

    return _tree(np.arange(len(rectangles)), None, halved)


def free_rectangles(taken: Array, hall: Array, hair: float) -> Array | None:
    """Those that fill the rest of the hall, so that straight cuts part them all. None if such cuts do not."""
    free = []
    waiting = [(taken, np.array([np.zeros(2), hall]))]
    for members, room in waiting:
        bounds = np.array([members[:, :2].min(axis=0), (members[:, :2] + members[:, 2:]).max(axis=0)])
        for end, axis in np.argwhere(np.abs(bounds - room) > hair):
            strip = room.copy()
            strip[1 - end, axis] = room[end, axis] = bounds[end, axis]
            free.append(np.append(strip[0], strip[1] - strip[0]))
        if len(members) > 1:
            if not (cuts := _cuts(members, hair)):
                return None
            axis, order, count = min(cuts, key=lambda cut: abs(2 * cut[2] - len(members)))
            near = room.copy()
            far = room.copy()
            near[1, axis] = far[0, axis] = members[order[count], axis]
            waiting += [(members[order[:count]], near), (members[order[count:]], far)]
    return np.array(free).reshape(-1, 4)


def cut_along(tree: Array, shares: Array, hall: Array) -> list[list[float]]:
    """Each leaf's rectangle, in full precision."""
    leaves = len(shares)
    links = tree.tolist()
    areas = shares.tolist() + [0.0] * len(shares)
    order = [links[FIRST][2 * leaves - 1]]
    for node in order:
        order += [links[FIRST][node], links[SECOND][node]] if node >= leaves else []
    for node in reversed(order[1:]):
        areas[links[PARENT][node]] += areas[node]
    boxes = {order[0]: [0.0, 0.0, *hall.tolist()]}
    for node in (node for node in order if node >= leaves):
        axis = links[AXIS][node]
        first = links[FIRST][node]
        second = links[SECOND][node]
        for child in (first, second):
            boxes[child] = boxes[node].copy()
            boxes[child][2 + axis] *= areas[child] / areas[node]
        boxes[second][axis] += boxes[first][2 + axis]
    return [boxes[leaf] for leaf in range(leaves)]


def _cuts(rectangles: Array, hair: float) -> list[tuple[int, Array, int]]:
    """For each straight cut: its axis, the rectangles in their order along that, and how many come before it."""
    cuts = []
    for axis in range(2):
        order = rectangles[:, axis].argsort()
        ends = np.maximum.accumulate(rectangles[order, axis] + rectangles[order, 2 + axis])
        cuts += [
            (axis, order, at + 1) for at in np.flatnonzero(ends[:-1] <= rectangles[order[1:], axis] + hair).tolist()
        ]
    return cuts


def _tree(leaves: Array, room: Any, halved: Halving) -> Array:
    top = 2 * len(leaves) - 1
    inner = len(leaves)
    links = np.zeros((4, top + 1), dtype=np.int32)
    waiting = [(leaves, room, top, FIRST)]
    for members, own_room, parent, side in waiting:
        node = members[0]
        if len(members) > 1:
            node = inner
            inner = inner + 1
            links[AXIS, node], halves = halved(members, own_room)
            waiting += [(*half, node, position) for position, half in enumerate(halves)]
        links[side, parent] = node
        links[PARENT, node] = parent
    links[SECOND, top] = -1
    return links
