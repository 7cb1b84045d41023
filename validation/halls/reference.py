"""Checks and prices a plan of rectangles in plain Python, sharing no code with what it checks."""

import math
from collections.abc import Sequence
from itertools import combinations, permutations
from typing import Any, NamedTuple

from dflp.problem.halls.instance import HallInstance
from dflp.validation.halls.driving import Grid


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
        clearance = instance.clearance
        self._clearances = [clearance] * instance.n_departments if isinstance(clearance, float) else clearance.tolist()
        self._today = {i: Box(*box) for i, box in enumerate(today) if any(box)}
        self._drives: dict[tuple[Box, ...], list[list[float]]] = {}

    def price(self, plan: Sequence[Any]) -> float | None:
        """The plan's cost, or None if it breaks a rule."""
        instance = self._instance
        handling = 0.0
        spent = 0.0
        before = self._today
        for t, layout in enumerate(plan):
            boxes = _present(layout)
            if list(boxes) != [i for i, area in enumerate(instance.areas[t]) if area] or not self._is_layout(t, boxes):
                return None
            handling += self.handling(t, layout)
            for i in (i for i in boxes if i in before and not self._is_same(boxes[i], before[i])):
                way = self._way(boxes[i], before[i])
                spent += instance.move_costs[t, i] + instance.move_costs_per_distance[t, i] * way
            if instance.budget is not None and spent > sum(instance.budget[: t + 1].tolist()) * (1 + _SLACK):
                return None
            before = boxes
        return float(handling + spent) if len(plan) == instance.n_periods and handling < math.inf else None

    def least_handling(self, t: int, layout: Sequence[Box | None]) -> float | None:
        """The handling cost if nothing stood in the way, or None if the rectangles break a rule."""
        boxes = _present(layout)
        if not self._is_layout(t, boxes):
            return None
        flows = self._instance.flows[t]
        return float(sum(flows[i, k] * self._way(boxes[i], boxes[k]) for i, k in permutations(boxes, 2)))

    def handling(self, t: int, layout: Sequence[Any]) -> float:
        """It is infinite if a department is landlocked."""
        ways = self._ways(_present(layout))
        if math.inf in ways.values():
            return math.inf
        return float(sum(self._instance.flows[t, i, k] * way for (i, k), way in ways.items()))

    def _ways(self, boxes: dict[int, Box]) -> dict[tuple[int, int], float]:
        hall = self._instance.hall
        if (width := self._instance.aisle_width) is None:
            return {(i, k): self._way(boxes[i], boxes[k]) for i, k in permutations(boxes, 2)}
        if (layout := tuple(boxes.values())) not in self._drives:
            grid = Grid((hall.width, hall.height), width, [*layout], [*hall.obstacles, *hall.pillars], self._near)
            self._drives[layout] = grid.distances()
        return {(i, k): self._drives[layout][a][b] for (a, i), (b, k) in permutations(enumerate(boxes), 2)}

    def _is_layout(self, t: int, boxes: dict[int, Box]) -> bool:
        instance = self._instance
        names = self._instance.departments
        as_today = {i for i, box in boxes.items() if i in self._today and self._is_same(box, self._today[i])}
        for i, k in combinations(boxes, 2):
            least = [far for one, other, far in instance.apart if {one, other} == {names[i], names[k]}]
            if not (instance.keep_todays_gaps and {i, k} <= as_today):
                least += [self._clearances[i], self._clearances[k]]
            if _gap(boxes[i], boxes[k]) < max([0, *least]) - self._near:
                return False
        return all(
            self._has_room(names[i], box, i in as_today)
            and self._is_on_its_site(names[i], box)
            and self._has_its_shape(t, i, box, i in as_today)
            for i, box in boxes.items()
        )

    def _to_walls(self, box: Box) -> dict[str, float]:
        hall = self._instance.hall
        east = hall.width - box.x - box.width
        north = hall.height - box.y - box.height
        return {"west": box.x, "south": box.y, "east": east, "north": north}

    def _has_room(self, name: str, box: Box, is_as_today: bool) -> bool:
        hall = self._instance.hall
        pillars = hall.pillars if name in self._instance.sizes and not is_as_today else ()
        to_fixtures = [_gap(box, Box(*fixture)) for fixture in (*hall.obstacles, *hall.aisles, *pillars)]
        return min([*self._to_walls(box).values(), *to_fixtures]) >= -self._near

    def _is_on_its_site(self, name: str, box: Box) -> bool:
        zones = self._instance.allowed.get(name, ())
        walls = self._instance.walls.get(name, ())
        is_in_a_zone = any(_overhang(box, Box(*zone)) <= self._near for zone in zones)
        is_at_a_wall = any(self._to_walls(box)[wall] <= self._near for wall in walls)
        return (is_in_a_zone or not zones) and (is_at_a_wall or not walls)

    def _has_its_shape(self, t: int, i: int, box: Box, is_as_today: bool) -> bool:
        instance = self._instance
        name = self._instance.departments[i]
        short, long = sorted((box.width, box.height))
        if short * long < instance.areas[t, i] * (1 - _SLACK):
            return False
        if name in instance.unturned and abs(box.width - instance.sizes[name][0]) > self._near:
            return False
        if name in instance.fixed and instance.fixed_from.get(name) not in instance.periods[t + 1 :]:
            return self._is_same(box, instance.fixed[name])
        if name in instance.sizes:
            return self._is_same((short, long), sorted(instance.sizes[name]))
        aspect = instance.max_aspect[t, i] or math.inf
        is_in_shape = short >= instance.min_side[t, i] - self._near and long <= aspect * short * (1 + _SLACK)
        return is_as_today or bool(is_in_shape)

    def _is_same(self, one: Sequence[float], other: Sequence[float]) -> bool:
        return all(abs(u - v) <= self._near for u, v in zip(one, other, strict=True))

    def _way(self, one: Box, other: Box) -> float:
        across = one.x + one.width / 2 - other.x - other.width / 2
        along = one.y + one.height / 2 - other.y - other.height / 2
        return math.hypot(across, along) if self._instance.metric == "euclidean" else abs(across) + abs(along)


def _present(layout: Sequence[Any]) -> dict[int, Box]:
    return {i: Box(*box) for i, box in enumerate(layout) if box is not None}


def _gap(one: Box, other: Box) -> float:
    along_x = max(one.x - other.x - other.width, other.x - one.x - one.width)
    along_y = max(one.y - other.y - other.height, other.y - one.y - one.height)
    return max(along_x, along_y)


def _overhang(box: Box, zone: Box) -> float:
    """How far a box reaches out of a zone."""
    along_x = max(zone.x - box.x, box.x + box.width - zone.x - zone.width)
    along_y = max(zone.y - box.y, box.y + box.height - zone.y - zone.height)
    return max(along_x, along_y)
