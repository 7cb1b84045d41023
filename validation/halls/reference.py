"""Checks and prices a plan of rectangles in plain Python, sharing no code with what it checks."""

import math
from collections.abc import Sequence
from itertools import combinations, permutations
from typing import Any, NamedTuple

from dflp.problem.halls.instance import HallInstance


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float


# This is the tolerance that docs/halls.md states. It is written out again, since nothing here is shared.
_SLACK = 1e-6


class HallReference:
    def __init__(self, instance: HallInstance) -> None:
        self._instance = instance
        self._near = _SLACK * max(instance.hall.width, instance.hall.height)
        today = [] if instance.initial_layout is None else instance.initial_layout.tolist()
        self._today = {i: Box(*box) for i, box in enumerate(today) if any(box)}

    def price(self, plan: Sequence[Any]) -> float | None:
        """The plan's cost, or None if it breaks a rule."""
        instance = self._instance
        handling = 0.0
        spent = 0.0
        before = self._today
        for t, layout in enumerate(plan):
            boxes = {i: Box(*box) for i, box in enumerate(layout) if box is not None}
            if list(boxes) != [i for i, area in enumerate(instance.areas[t]) if area] or not self._is_layout(t, boxes):
                return None
            handling += sum(instance.flows[t, i, k] * self._way(boxes[i], boxes[k]) for i, k in permutations(boxes, 2))
            for i in (i for i in boxes if i in before and not self._is_same(boxes[i], before[i])):
                way = self._way(boxes[i], before[i])
                spent += instance.move_costs[t, i] + instance.move_costs_per_distance[t, i] * way
            if instance.budget is not None and spent > sum(instance.budget[: t + 1].tolist()) * (1 + _SLACK):
                return None
            before = boxes
        return float(handling + spent) if len(plan) == instance.n_periods else None

    def _is_layout(self, t: int, boxes: dict[int, Box]) -> bool:
        instance = self._instance
        names = self._instance.departments
        for i, k in combinations(boxes, 2):
            least = [far for one, other, far in instance.apart if {one, other} == {names[i], names[k]}]
            if _gap(boxes[i], boxes[k]) < max([instance.clearance, *least]) - self._near:
                return False
        return all(self._has_room(box) and self._has_its_shape(t, i, box) for i, box in boxes.items())

    def _has_room(self, box: Box) -> bool:
        hall = self._instance.hall
        to_walls = [box.x, box.y, hall.width - box.x - box.width, hall.height - box.y - box.height]
        to_obstacles = [_gap(box, Box(*obstacle)) for obstacle in hall.obstacles]
        return min(to_walls + to_obstacles) >= -self._near

    def _has_its_shape(self, t: int, i: int, box: Box) -> bool:
        instance = self._instance
        name = self._instance.departments[i]
        short, long = sorted((box.width, box.height))
        if short * long < instance.areas[t, i] * (1 - _SLACK):
            return False
        if name in instance.fixed:
            return self._is_same(box, instance.fixed[name])
        if name in instance.sizes:
            return self._is_same((short, long), sorted(instance.sizes[name]))
        if i in self._today and self._is_same(box, self._today[i]):
            return True
        aspect = instance.max_aspect[t, i] or math.inf
        return bool(short >= instance.min_side[t, i] - self._near and long <= aspect * short * (1 + _SLACK))

    def _is_same(self, one: Sequence[float], other: Sequence[float]) -> bool:
        return all(abs(u - v) <= self._near for u, v in zip(one, other, strict=True))

    def _way(self, one: Box, other: Box) -> float:
        across = one.x + one.width / 2 - other.x - other.width / 2
        along = one.y + one.height / 2 - other.y - other.height / 2
        return math.hypot(across, along) if self._instance.metric == "euclidean" else abs(across) + abs(along)


def _gap(one: Box, other: Box) -> float:
    along_x = max(one.x - other.x - other.width, other.x - one.x - one.width)
    along_y = max(one.y - other.y - other.height, other.y - one.y - one.height)
    return max(along_x, along_y)
