"""Checks and prices a plan of rectangles in plain Python, sharing no code with what it checks."""

import math
from collections.abc import Sequence
from itertools import combinations, permutations
from typing import Any

from dflp.problem.rectangles.instance import HallInstance

Box = Sequence[float]
_SLACK = 1e-6


class HallReference:
    def __init__(self, instance: HallInstance) -> None:
        self._instance = instance
        self._near = _SLACK * max(instance.hall.width, instance.hall.height)
        today = [] if instance.initial_layout is None else instance.initial_layout.tolist()
        self._today = {i: box for i, box in enumerate(today) if box[2]}

    def price(self, plan: Sequence[Any]) -> float | None:
        """The plan's cost, or None if it breaks a rule."""
        instance = self._instance
        handling = 0.0
        spent = 0.0
        before = self._today
        for t, layout in enumerate(plan):
            boxes = {i: box for i, box in enumerate(layout) if box is not None}
            if list(boxes) != [i for i, area in enumerate(instance.areas[t]) if area] or not self._is_layout(t, boxes):
                return None
            handling += sum(instance.flows[t, i, k] * self._way(boxes[i], boxes[k]) for i, k in permutations(boxes, 2))
            for i in (i for i in boxes if i in before and not self._is_same(boxes[i], before[i])):
                spent += instance.move_costs[t, i] + instance.move_costs_per_distance[t, i] * self._way(
                    boxes[i], before[i]
                )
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
        (x, y, width, height) = box
        gaps = [x, y, hall.width - x - width, hall.height - y - height, *(_gap(box, other) for other in hall.obstacles)]
        return min(gaps) >= -self._near

    def _has_its_shape(self, t: int, i: int, box: Box) -> bool:
        instance = self._instance
        name = self._instance.departments[i]
        (short, long) = sorted(box[2:])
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

    def _is_same(self, one: Box, other: Box) -> bool:
        return all(abs(u - v) <= self._near for u, v in zip(one, other, strict=True))

    def _way(self, one: Box, other: Box) -> float:
        across, along = (one[axis] + one[axis + 2] / 2 - other[axis] - other[axis + 2] / 2 for axis in (0, 1))
        return math.hypot(across, along) if self._instance.metric == "euclidean" else abs(across) + abs(along)


def _gap(one: Box, other: Box) -> float:
    return max(u[axis] - v[axis] - v[axis + 2] for u, v in ((one, other), (other, one)) for axis in (0, 1))
