"""Leads flows along the gaps between the cells of a drawing, and puts each amount where it hides least."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, product

import numpy as np

from dflp.problem.checks import Array
from dflp.report.drawing import Cell

Spot = tuple[float, float]

PITCH = (160, 106)
BOX = (104, 64)  # a cell with its gaps, and without
HEAD = 12
_LETTER_WIDTH = 9.2
_LABEL_HEIGHT = 15
_LANES = (0, -12, 12)
_DOORS = ((0, -19, 19), (0, -30, 30))  # in a gap; in a box's side, and in its top or bottom
_SIDES = ((0, -1), (0, 1), (1, -1), (1, 1))  # the axis along which a way leaves a box, and the direction
_BEND = 20
_ASIDE = 0.3
_OVERLAP = 0.6  # each weighs as so much length; the last for a unit of area


@dataclass(frozen=True)
class Arrow:
    points: list[Spot]
    label: str
    label_at: Spot


def centre_of(cell: Cell) -> Spot:
    return (cell[1] + 0.5) * PITCH[0], (cell[0] + 0.5) * PITCH[1]


def lay_arrows(flows: list[tuple[Cell, Cell, str]], cells: list[Cell]) -> list[Arrow]:
    """Short ones choose their ways first, since they have the least choice."""
    ways: dict[int, list[Spot]] = {}
    taken = np.zeros((0, 4))
    for number in sorted(range(len(flows)), key=lambda at: np.abs(np.subtract(*flows[at][:2])).sum()):
        ways[number] = _best_way(*flows[number][:2], taken)
        taken = np.vstack([taken, _strokes(ways[number])])
    boxes = _around(np.array([centre_of(cell) for cell in cells]), BOX)
    heads = _around(np.array([way[end] for way in ways.values() for end in (0, -1)]).reshape(-1, 2), (2 * HEAD,) * 2)
    frame = np.array([[*boxes[:, :2].min(axis=0) - 45, *boxes[:, 2:].max(axis=0) + 45]])
    arrows = []
    for number, (_, _, label) in enumerate(flows):
        size = (_LETTER_WIDTH * len(label) + 2, _LABEL_HEIGHT)
        spots, leanings = map(np.array, zip(*_label_spots(ways[number], size), strict=True))
        others = np.vstack([heads, *(_strokes(way) for other, way in ways.items() if other != number)])
        places = _around(spots, size)
        outside = np.prod(size) - _overlaps(places, frame)
        best = int(np.argmin(4 * (_overlaps(places, boxes) + outside) + _overlaps(places, others) + leanings))
        boxes = np.vstack([boxes, places[best]])
        arrows.append(Arrow(ways[number], label, (float(spots[best, 0]), float(spots[best, 1]))))
    return arrows


def _best_way(source: Cell, sink: Cell, taken: Array) -> list[Spot]:
    ways, lengths, strokes = _ways_across(sink[0] - source[0], sink[1] - source[1])
    shift = np.multiply(source[::-1], PITCH)
    crowding = _overlaps(strokes, taken - np.tile(shift, 2)).reshape(len(ways), -1).sum(axis=1)
    return [(x, y) for x, y in (ways[int(np.argmin(lengths + _OVERLAP * crowding))] + shift).tolist()]


@lru_cache(maxsize=256)
def _ways_across(rows: int, columns: int) -> tuple[list[Array], Array, Array]:
    """The ways from the first cell to one so far off, how much each is disliked, and four strokes for each."""
    ends = (0, 0), (rows, columns)
    plain = {sides: way for sides in product(_SIDES, repeat=2) if (way := _way(*ends, sides[0], sides[1], (0,) * 4))}
    longest = min(map(_length, plain.values())) + PITCH[0]
    ways = dict[tuple[Spot, ...], float]()
    for out, into in (sides for sides, way in plain.items() if _length(way) <= longest):
        for shift in product(_DOORS[out[0]], _DOORS[into[0]], _LANES, _LANES):
            if way := _way(*ends, out, into, shift):
                ways.setdefault(tuple(way), _length(way) + _ASIDE * sum(map(abs, shift)))
    strokes = np.zeros((len(ways), 4, 4))
    for own, points in zip(strokes, ways, strict=True):
        own[: len(points) - 1] = _strokes(list(points))
    return list(map(np.array, ways)), np.array(list(ways.values())), strokes.reshape(-1, 4)


def _way(source: Cell, sink: Cell, out: tuple[int, int], into: tuple[int, int], shift: tuple[int, ...]) -> list[Spot]:
    """Out of a door, along one gap or two, and in at a door. Empty if those sides share no gap."""
    (door, gap) = _exit(source, out, shift[0], shift[2])
    (last_door, last_gap) = _exit(sink, into, shift[1], shift[3])
    axis = out[0]
    if axis != into[0]:
        return [door, gap, (gap[0], last_gap[1]) if axis == 0 else (last_gap[0], gap[1]), last_gap, last_door]
    if gap[axis] != last_gap[axis] or abs(door[axis] - last_door[axis]) > PITCH[axis] - BOX[axis]:
        return []
    return [door, last_door] if gap == last_gap else [door, gap, last_gap, last_door]


def _exit(cell: Cell, side: tuple[int, int], door_shift: int, lane_shift: int) -> tuple[Spot, Spot]:
    (axis, direction) = side
    centre = centre_of(cell)
    along = centre[1 - axis] + door_shift
    door = centre[axis] + direction * BOX[axis] / 2
    gap = centre[axis] + direction * PITCH[axis] / 2 + lane_shift
    return ((door, along), (gap, along)) if axis == 0 else ((along, door), (along, gap))


def _length(way: list[Spot]) -> float:
    """With its bends, and more where the last stretch is too short for an arrow's head."""
    stretches = [abs(x - u) + abs(y - v) for (x, y), (u, v) in pairwise(way)]
    return sum(stretches) + _BEND * (len(way) - 2 + 2 * (stretches[-1] < HEAD + 3))


def _label_spots(way: list[Spot], size: Spot) -> Iterator[tuple[Spot, float]]:
    """On a stretch that is long enough, or beside any; each with how much it is disliked."""
    for start, end in map(np.array, pairwise(way)):
        axis = int(start[0] == end[0])
        length = abs(end[axis] - start[axis])
        across = np.eye(2)[1 - axis] * (size[1 - axis] / 2 + 5)
        for share in np.linspace(0, 1, 3 + 2 * int(length // 40))[1:-1]:
            for side in (0, -1, 1)[int(length < size[axis] + 3 * HEAD) :]:
                x, y = start + share * (end - start) + side * across
                yield (x, y), 25 * abs(side) + side + 30 * abs(share - 0.5) + 600 / (length + 10)


def _strokes(way: list[Spot]) -> Array:
    points = np.array(way)
    return np.hstack([np.minimum(points[:-1], points[1:]) - 5, np.maximum(points[:-1], points[1:]) + 5])


def _around(spots: Array, size: Spot) -> Array:
    return np.hstack([spots - np.divide(size, 2), spots + np.divide(size, 2)])


def _overlaps(boxes: Array, others: Array) -> Array:
    """The area that each box shares with the others. A box is left, top, right and bottom."""
    sides = np.minimum(boxes[:, None, 2:], others[:, 2:]) - np.maximum(boxes[:, None, :2], others[:, :2])
    return np.asarray(sides.clip(0).prod(axis=2).sum(axis=1))
