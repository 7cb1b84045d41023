"""Driven distances in plain Python, by a search over a full grid. It shares no code with what it checks."""

import math
from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush
from itertools import pairwise, product

Rectangle = Sequence[float]
Point = tuple[float, float]


class Grid:
    """The vehicle's centre steps between lines along every edge that it can touch, and through every door."""

    def __init__(
        self, hall: Point, width: float, boxes: list[Rectangle], barriers: list[Rectangle], near: float
    ) -> None:
        self._half = width / 2
        self._near = near
        self._boxes = boxes
        self._standing = boxes + barriers
        self._lines = [self._lines_across(axis, hall[axis]) for axis in (0, 1)]
        self._steps: dict[Point, list[Point]] = {
            (x, y): [] for x, y in product(*self._lines) if self._is_free((x, y), (x, y))
        }
        for one, other in self._neighbours():
            if one in self._steps and other in self._steps and self._is_free(one, other):
                self._steps[one].append(other)
                self._steps[other].append(one)

    def distances(self) -> list[list[float]]:
        """From each box to each. It is infinite where there is no way."""
        doors = [self._doors_of(box) for box in self._boxes]
        table = []
        for own in doors:
            ways = self._ways_from(own)
            ends = ([ways.get(door, math.inf) + leg for door, leg in other.items()] for other in doors)
            table.append([min(each, default=math.inf) for each in ends])
        return table

    def _lines_across(self, axis: int, hall_side: float) -> list[float]:
        half = self._half
        lines = {half, hall_side - half}
        for rectangle in self._standing:
            low = rectangle[axis]
            high = low + rectangle[axis + 2]
            lines |= {low - half, low + half, (low + high) / 2, high - half, high + half}
        return sorted(line for line in lines if half - self._near <= line <= hall_side - half + self._near)

    def _neighbours(self) -> Iterator[tuple[Point, Point]]:
        xs, ys = self._lines
        yield from (((x, y), (next_x, y)) for x, next_x in pairwise(xs) for y in ys)
        yield from (((x, y), (x, next_y)) for y, next_y in pairwise(ys) for x in xs)

    def _is_free(self, low: Point, high: Point) -> bool:
        """Whether the vehicle overlaps nothing, on its way from one point to a higher one."""
        reach = self._half - self._near
        return not any(
            low[0] - reach < x + width and x < high[0] + reach and low[1] - reach < y + height and y < high[1] + reach
            for x, y, width, height in self._standing
        )

    def _doors_of(self, box: Rectangle) -> dict[Point, float]:
        """The points at which the vehicle serves the box, each with its leg from the centre."""
        doors = {}
        for point in self._steps:
            offsets = [abs(point[axis] - box[axis] - box[axis + 2] / 2) for axis in (0, 1)]
            for across, along in ((0, 1), (1, 0)):
                touches = abs(offsets[across] - box[across + 2] / 2 - self._half) <= self._near
                if touches and offsets[along] <= max(box[along + 2] / 2 - self._half, 0) + self._near:
                    doors[point] = sum(offsets)
        return doors

    def _ways_from(self, starts: dict[Point, float]) -> dict[Point, float]:
        """This is Dijkstra's method."""
        ways: dict[Point, float] = {}
        waiting = [(way, point) for point, way in starts.items()]
        heapify(waiting)
        while waiting:
            way, point = heappop(waiting)
            if point not in ways:
                ways[point] = way
                for other in self._steps[point]:
                    heappush(waiting, (way + math.dist(point, other), other))
        return ways
