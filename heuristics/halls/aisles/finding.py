"""Finds the aisles that a hall or a plan has. An aisle is the edges of its box of centres, in the hall's units."""

import networkx as nx
import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.geometry import areas_of, free_spaces, is_there, sides_of
from dflp.problem.halls.instance import HallInstance
from dflp.problem.halls.siting import edges_of
from dflp.problem.halls.tracks import OUTWARDS

# The kernel knows at most this many of the given aisles, the largest. Prices and the LP know them all.
MOST_GIVEN = 24


def given_aisles(instance: HallInstance) -> Array:
    """The largest boxes within the hall's aisles. Two aisles that touch thus give one that runs through both."""
    hall = instance.hall
    if not hall.aisles:
        return np.zeros((0, 4))
    beside_aisles = free_spaces(hall.width, hall.height, hall.within_walls(hall.aisles))
    return _free_boxes(instance, beside_aisles)[:MOST_GIVEN]


def _free_boxes(instance: HallInstance, taken: Array) -> Array:
    """Where the vehicle's centre can be, with these rectangles in its way too. The largest box comes first."""
    hall = instance.hall
    width = instance.aisle_width or 0
    spaces = free_spaces(hall.width, hall.height, np.vstack([taken, hall.within_walls(hall.obstacles + hall.pillars)]))
    spaces = spaces[sides_of(spaces).min(axis=1) >= width - hall.length_tolerance]
    boxes = edges_of(spaces[np.argsort(-areas_of(spaces), kind="stable")]) - width / 2 * OUTWARDS
    boxes[:, 2:] = np.maximum(boxes[:, :2], boxes[:, 2:])
    return np.asarray(boxes)


def aisles_in(instance: HallInstance, plan: Array, given: Array, most: int) -> Array:
    """Own aisles for a plan: a few spaces that all its layouts leave free, and which serve most departments.

    The narrow passages between neighbours follow, as far as there is room for them.
    """
    rectangles = np.unique(plan[is_there(plan)], axis=0)
    boxes = np.vstack([given, _free_boxes(instance, rectangles)])
    if not len(boxes):
        return boxes
    tolerance = instance.hall.length_tolerance
    graph = nx.from_numpy_array(_gaps(boxes, boxes).max(axis=2) <= tolerance)
    serves = _serves(instance, boxes, rectangles)
    part = list(max(nx.connected_components(graph), key=lambda each: serves[list(each)].any(axis=0).sum()))

    chosen = {number for number in part if number < len(given)} or {max(part, key=lambda each: serves[each].sum())}
    while len(chosen) < len(given) + most:
        is_unserved = ~serves[list(chosen)].any(axis=0)
        paths = nx.multi_source_dijkstra_path(graph, chosen).values()
        best = max(paths, key=lambda path: (serves[path].any(axis=0) & is_unserved).sum() / max(len(path) - 1, 1))
        if not (serves[best] & is_unserved).any():
            break
        chosen.update(best)
    is_passage = ((boxes[:, 2:] - boxes[:, :2]).min(axis=1) < (instance.aisle_width or 0)) & (serves.sum(axis=1) > 1)
    numbers = dict.fromkeys([*sorted(chosen), *np.flatnonzero(is_passage).tolist()])
    return boxes[[number for number in numbers if number >= len(given)][:most]]


def _gaps(ones: Array, others: Array) -> Array:
    """For each of the first boxes and each of the others, the gaps along both axes."""
    return np.asarray(np.maximum(ones[:, None, :2] - others[:, 2:], others[:, :2] - ones[:, None, 2:]))


def _serves(instance: HallInstance, boxes: Array, rectangles: Array) -> Array:
    """For each box and each rectangle, whether the box holds a door of it."""
    half = (instance.aisle_width or 0) / 2
    insets = np.minimum(half, sides_of(rectangles) / 2)
    gaps = _gaps(boxes, edges_of(rectangles)) - instance.hall.length_tolerance
    return np.asarray(((gaps <= half) & (gaps <= -insets)[..., ::-1]).any(axis=2))
