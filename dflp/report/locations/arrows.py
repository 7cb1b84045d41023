"""Routes flows along the gaps between the cells of a picture, and puts each amount where it hides least.

A route leaves a box by a *door*, runs along one gap or two in a *lane*, and enters the other box by a door.
Here a rectangle is an array of its left, top, right and bottom edge. Axis 0 is x, and axis 1 is y.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from dflp.problem.checks import Array
from dflp.report.locations.site import Cell
from dflp.report.picture import HEAD, Arrow, Spot


class Size(NamedTuple):
    width: float
    height: float


class _Side(NamedTuple):
    """A route leaves a box along this axis, in the direction -1 or 1."""

    axis: int
    direction: int


class _Exit(NamedTuple):
    """Where a route passes a box's side: its door and its lane, each as a shift from the middle."""

    side: _Side
    door: int = 0
    lane: int = 0


class _Routes(NamedTuple):
    points: list[Array]
    penalties: Array
    strokes: Array  # Each route has _MOST_STRETCHES rectangles here, and the unused ones are empty.


# This is the size of a cell with its gaps.
PITCH = Size(160, 106)
# This is the size of the box within a cell.
BOX = Size(104, 64)
# A label takes this much room for each of its letters.
_LETTER = Size(9.2, 15)
# A gap has three lanes, so that routes can run side by side.
_LANES = (0, -12, 12)
# Each side has three doors. Those of the top and the bottom lie further apart, since a box is wider than high.
_DOORS = ((0, -19, 19), (0, -30, 30))
_SIDES = (_Side(0, -1), _Side(0, 1), _Side(1, -1), _Side(1, 1))
# A route that runs along two gaps has this many straight stretches.
_MOST_STRETCHES = 4
# Other routes and labels keep this far from a line.
_CLEARANCE = 5
# A label may reach this far beyond the outermost boxes.
_MARGIN = 45

# A route's penalty is its length in pixels. A bend adds this much.
_BEND_PENALTY = 20
# Each pixel by which a door or a lane lies off the middle adds this much.
_SHIFT_PENALTY = 0.3
# Each square pixel that it shares with an earlier route adds this much.
_OVERLAP_PENALTY = 0.6
# A label that covers a box or another label is this many times as bad as one that covers a line.
_HIDDEN_TEXT_WEIGHT = 4


def centre_of(cell: tuple[int, int]) -> Spot:
    row, column = cell
    return (column + 0.5) * PITCH.width, (row + 0.5) * PITCH.height


def lay_arrows(flows: Sequence[tuple[Cell, Cell, str]], cells: Sequence[Cell]) -> list[Arrow]:
    """An arrow for each flow, which is given as its source, its sink and its label."""
    routes = _route_all([(source, sink) for source, sink, _ in flows])
    texts = _around(np.array([centre_of(cell) for cell in cells]), BOX)
    frame = np.array([[*texts[:, :2].min(axis=0) - _MARGIN, *texts[:, 2:].max(axis=0) + _MARGIN]])
    tips = np.array([route[end] for route in routes.values() for end in (0, -1)]).reshape(-1, 2)
    heads = _around(tips, Size(2 * HEAD, 2 * HEAD))

    arrows = []
    for number, (_, _, label) in enumerate(flows):
        size = Size(_LETTER.width * len(label) + 2, _LETTER.height)
        lines = np.vstack([heads, *(_strokes(route) for other, route in routes.items() if other != number)])
        x, y = _best_label_spot(routes[number], size, texts, lines, frame)
        texts = np.vstack([texts, _around(np.array([[x, y]]), size)])
        arrows.append(Arrow(routes[number], label, (x, y)))
    return arrows


def _route_all(ends: list[tuple[Cell, Cell]]) -> dict[int, list[Spot]]:
    """Short flows choose their routes first, since they have the least choice."""
    routes = {}
    taken = np.zeros((0, 4))
    for number in sorted(range(len(ends)), key=lambda flow: np.abs(np.subtract(*ends[flow])).sum()):
        routes[number] = _best_route(*ends[number], taken)
        taken = np.vstack([taken, _strokes(routes[number])])
    return routes


def _best_route(source: Cell, sink: Cell, taken: Array) -> list[Spot]:
    routes = _routes_to(Cell(*np.subtract(sink, source).tolist()))
    shift = np.multiply(source[::-1], PITCH)
    crowding = _overlaps(routes.strokes, taken - np.tile(shift, 2)).reshape(-1, _MOST_STRETCHES).sum(axis=1)
    best = int(np.argmin(routes.penalties + _OVERLAP_PENALTY * crowding))
    return [(x, y) for x, y in (routes.points[best] + shift).tolist()]


@lru_cache(maxsize=256)
def _routes_to(sink: Cell) -> _Routes:
    """The routes from the first cell to this one that are at most one cell longer than the shortest."""
    by_sides = {
        (out, into): route
        for out, into in product(_SIDES, repeat=2)
        if (route := _route(sink, _Exit(out), _Exit(into)))
    }
    longest = min(map(_penalty, by_sides.values())) + PITCH.width
    penalties: dict[tuple[Spot, ...], float] = {}
    for out, into in (sides for sides, route in by_sides.items() if _penalty(route) <= longest):
        for shifts in product(_DOORS[out.axis], _DOORS[into.axis], _LANES, _LANES):
            first_door, last_door, first_lane, last_lane = shifts
            if route := _route(sink, _Exit(out, first_door, first_lane), _Exit(into, last_door, last_lane)):
                penalties.setdefault(tuple(route), _penalty(route) + _SHIFT_PENALTY * sum(map(abs, shifts)))

    strokes = np.zeros((len(penalties), _MOST_STRETCHES, 4))
    for number, points in enumerate(penalties):
        strokes[number, : len(points) - 1] = _strokes(points)
    return _Routes(list(map(np.array, penalties)), np.array(list(penalties.values())), strokes.reshape(-1, 4))


def _route(sink: Cell, out: _Exit, into: _Exit) -> list[Spot]:
    """The points of a route from the first cell. There are none if the two sides share no gap."""
    door, gap = _door_and_gap(Cell(0, 0), out)
    last_door, last_gap = _door_and_gap(sink, into)
    axis = out.side.axis
    if axis != into.side.axis:
        crossing = _spot(axis, gap[axis], last_gap[1 - axis])
        return [door, gap, crossing, last_gap, last_door]
    if gap[axis] != last_gap[axis] or abs(door[axis] - last_door[axis]) > PITCH[axis] - BOX[axis]:
        return []
    return [door, last_door] if gap == last_gap else [door, gap, last_gap, last_door]


def _door_and_gap(cell: Cell, passage: _Exit) -> tuple[Spot, Spot]:
    axis, direction = passage.side
    centre = centre_of(cell)
    across = centre[1 - axis] + passage.door
    door = centre[axis] + direction * BOX[axis] / 2
    gap = centre[axis] + direction * PITCH[axis] / 2 + passage.lane
    return _spot(axis, door, across), _spot(axis, gap, across)


def _spot(axis: int, along: float, across: float) -> Spot:
    return (along, across) if axis == 0 else (across, along)


def _penalty(route: list[Spot]) -> float:
    """A last stretch that is too short for an arrow's head counts as two more bends."""
    stretches = [abs(x - next_x) + abs(y - next_y) for (x, y), (next_x, next_y) in pairwise(route)]
    bends = len(route) - 2 + 2 * (stretches[-1] < HEAD + 3)
    return sum(stretches) + _BEND_PENALTY * bends


def _best_label_spot(route: list[Spot], size: Size, texts: Array, lines: Array, frame: Array) -> Spot:
    spots, penalties = map(np.array, zip(*_label_spots(route, size), strict=True))
    labels = _around(spots, size)
    outside = np.prod(size) - _overlaps(labels, frame)
    hidden = _HIDDEN_TEXT_WEIGHT * (_overlaps(labels, texts) + outside) + _overlaps(labels, lines)
    x, y = spots[np.argmin(hidden + penalties)].tolist()
    return x, y


def _label_spots(route: list[Spot], size: Size) -> Iterator[tuple[Spot, float]]:
    """Each spot for a label, with its penalty. The best lies on the middle of a long stretch, and not beside it."""
    for start, end in map(np.array, pairwise(route)):
        axis = int(start[0] == end[0])
        length = abs(end[axis] - start[axis])
        across = np.eye(2)[1 - axis] * (size[1 - axis] / 2 + _CLEARANCE)
        sides = (-1, 1) if length < size[axis] + 3 * HEAD else (0, -1, 1)
        for share in np.linspace(0, 1, 3 + 2 * int(length // 40))[1:-1]:
            for side in sides:
                x, y = start + share * (end - start) + side * across
                yield (x, y), 25 * abs(side) + side + 30 * abs(share - 0.5) + 600 / (length + 10)


def _strokes(route: Sequence[Spot]) -> Array:
    """The rectangle around each stretch of a route."""
    points = np.array(route)
    lows = np.minimum(points[:-1], points[1:])
    highs = np.maximum(points[:-1], points[1:])
    return np.hstack([lows - _CLEARANCE, highs + _CLEARANCE])


def _around(spots: Array, size: Size) -> Array:
    return np.hstack([spots - np.divide(size, 2), spots + np.divide(size, 2)])


def _overlaps(rectangles: Array, others: Array) -> Array:
    """The area that each rectangle shares with the others."""
    sides = np.minimum(rectangles[:, None, 2:], others[:, 2:]) - np.maximum(rectangles[:, None, :2], others[:, :2])
    return np.asarray(sides.clip(0).prod(axis=2).sum(axis=1))
