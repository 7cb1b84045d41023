"""Slicing trees in plain Python: making one, finding one in a layout, and cutting a hall along it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from dflp.heuristics.halls.slicing_state import AXIS, FIRST, PARENT, SECOND
from dflp.problem.checks import Array
from dflp.problem.halls.geometry import corners_of, far_corners_of, sides_of


class _Part(NamedTuple):
    """Some leaves, and the sides of the room that they share, where that matters."""

    leaves: Array
    sides: Any = None


class _Cut(NamedTuple):
    """A straight cut between rectangles. Both halves are their numbers, in their order along the axis."""

    axis: int
    near: Array
    far: Array


def random_tree(areas: Array, hall: Array, random: np.random.Generator) -> Array:
    """A balanced tree of the leaves in random order. Each cut runs across the longer side of its room."""

    def halved(part: _Part) -> tuple[int, list[_Part]]:
        axis = int(part.sides.argmax())
        halves = []
        for leaves in np.array_split(part.leaves, 2):
            share = areas[leaves].sum() / areas[part.leaves].sum()
            halves.append(_Part(leaves, part.sides * share ** np.eye(2)[axis]))
        return axis, halves

    return _tree(_Part(random.permutation(len(areas)), hall), halved)


def tree_through(rectangles: Array, tolerance: float, random: np.random.Generator) -> Array:
    """Any of the trees that give these rectangles. They must fill a hall, and straight cuts must part them all."""

    def halved(part: _Part) -> tuple[int, list[_Part]]:
        cuts = _cuts(rectangles[part.leaves], tolerance)
        cut = cuts[random.integers(len(cuts))]
        return cut.axis, [_Part(part.leaves[cut.near]), _Part(part.leaves[cut.far])]

    return _tree(_Part(np.arange(len(rectangles))), halved)


def free_rectangles(taken: Array, hall: Array, tolerance: float) -> Array | None:
    """Rectangles that fill the rest of the hall, so that straight cuts part them all. None means that none do."""
    free = []
    # A room is its near corner and its far corner.
    waiting = [(taken, np.array([np.zeros(2), hall]))]
    for members, room in waiting:
        free += _trim(room, members, tolerance)
        if len(members) == 1:
            continue
        if not (cuts := _cuts(members, tolerance)):
            return None
        cut = min(cuts, key=lambda cut: abs(len(cut.near) - len(cut.far)))
        line = corners_of(members[cut.far[0]])[cut.axis]
        near_room = room.copy()
        near_room[1, cut.axis] = line
        far_room = room.copy()
        far_room[0, cut.axis] = line
        waiting += [(members[cut.near], near_room), (members[cut.far], far_room)]
    return np.array(free).reshape(-1, 4)


def _trim(room: Array, members: Array, tolerance: float) -> list[Array]:
    """Shrink the room to the box around its members, and return the strips that are cut off."""
    bounds = np.array([corners_of(members).min(axis=0), far_corners_of(members).max(axis=0)])
    strips = []
    for end, axis in np.argwhere(np.abs(bounds - room) > tolerance):
        strip = room.copy()
        strip[1 - end, axis] = bounds[end, axis]
        room[end, axis] = bounds[end, axis]
        corner, far_corner = strip
        strips.append(np.append(corner, far_corner - corner))
    return strips


def cut_along(tree: Array, shares: Array, hall: Array) -> Array:
    """Each leaf's rectangle, in double precision."""
    leaves = len(shares)
    links = tree.tolist()
    root = links[FIRST][2 * leaves - 1]
    downwards = [root]
    for node in downwards:
        if node >= leaves:
            downwards += [links[FIRST][node], links[SECOND][node]]

    areas = shares.tolist() + [0.0] * leaves
    for node in reversed(downwards[1:]):
        areas[links[PARENT][node]] += areas[node]

    rectangles = np.zeros((2 * leaves, 4))
    corners = corners_of(rectangles)
    sides = sides_of(rectangles)
    sides[root] = hall
    for node in (node for node in downwards if node >= leaves):
        axis = links[AXIS][node]
        first = links[FIRST][node]
        second = links[SECOND][node]
        for child in (first, second):
            rectangles[child] = rectangles[node]
            sides[child, axis] *= areas[child] / areas[node]
        corners[second, axis] += sides[first, axis]
    return rectangles[:leaves]


def _cuts(rectangles: Array, tolerance: float) -> list[_Cut]:
    """Every straight cut that passes between the rectangles."""
    cuts = []
    for axis in range(2):
        order = corners_of(rectangles)[:, axis].argsort()
        starts = corners_of(rectangles)[order, axis]
        ends_so_far = np.maximum.accumulate(far_corners_of(rectangles)[order, axis])
        counts = np.flatnonzero(ends_so_far[:-1] <= starts[1:] + tolerance) + 1
        cuts += [_Cut(axis, order[:count], order[count:]) for count in counts]
    return cuts


def _tree(whole: _Part, halved: Callable[[_Part], tuple[int, list[_Part]]]) -> Array:
    """The links of the tree that halves the leaves again and again. `halved` gives a cut's axis and its two parts."""
    above_root = 2 * len(whole.leaves) - 1
    next_inner = len(whole.leaves)
    links = np.zeros((4, above_root + 1), dtype=np.int32)
    waiting = [(whole, above_root, FIRST)]
    for part, parent, side in waiting:
        node = part.leaves[0]
        if len(part.leaves) > 1:
            node = next_inner
            next_inner += 1
            axis, (near, far) = halved(part)
            links[AXIS, node] = axis
            waiting += [(near, node, FIRST), (far, node, SECOND)]
        links[side, parent] = node
        links[PARENT, node] = parent
    links[SECOND, above_root] = -1
    return links
