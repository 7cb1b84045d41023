"""A hall as the site of scenes. Its rectangles are shapes as they stand."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.geometry import Rectangle, is_there
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.problem.units import figure_text
from dflp.report.halls.traffic import traffic_in
from dflp.report.scene import Area, Shape, Site, State, Traffic

# A size with more characters is rounded, and marked so.
_LONGEST_CAPTION = 15


class HallSite(Site):
    has_own_sizes = True

    def __init__(self, instance: HallInstance) -> None:
        hall = instance.hall
        self._instance = instance
        fixtures = [
            *self._shapes("obstacle", State.BLOCKED, hall.obstacles),
            *self._shapes("aisle", State.AISLE, hall.aisles),
            *self._shapes("pillar", State.PILLAR, hall.pillars),
            *self._shapes("zone", State.ZONE, [*dict.fromkeys(sum(instance.allowed.values(), ()))]),
        ]
        super().__init__(Area(0, 0, hall.width, hall.height), fixtures, instance.departments)

    @property
    def walls(self) -> list[tuple[float, float]]:
        from dflp.report.halls.outline import true_outline

        return true_outline(self._instance.hall)

    def area_of(self, place: Any) -> Area:
        return Area(*place.tolist())

    def traffic(self, layout: Array, flows: Array) -> Traffic | None:
        return traffic_in(self._instance, layout, flows)

    def _shapes(self, noun: str, state: State, rectangles: Sequence[Rectangle]) -> Iterator[Shape]:
        hall = self._instance.hall
        for number, (rectangle, within) in enumerate(zip(rectangles, hall.within_walls(rectangles), strict=True)):
            name = hall.name_of(rectangle) or (self._zone_name(rectangle) if state == State.ZONE else "")
            yield Shape(f"{noun}-{number}", state, self.area_of(within), name=name)

    def _zone_name(self, zone: Rectangle) -> str:
        """A zone without a name is known by those that it is for."""
        return "For " + ", ".join(name for name, zones in self._instance.allowed.items() if zone in zones)

    def _places(self, layout: Array) -> list[Shape]:
        rules = rules_of(self._instance)
        is_pinned = rules.is_same(layout, rules.fixed).tolist()
        return [self._place(i, layout[i], is_pinned[i]) for i in np.flatnonzero(is_there(layout)).tolist()]

    def _place(self, department: int, rectangle: Array, is_pinned: bool) -> Shape:
        area = self.area_of(rectangle)
        caption = f"{figure_text(area.width)} \u00d7 {figure_text(area.height)}"
        if len(caption) > _LONGEST_CAPTION:
            caption = f"\u2248 {area.width:.3g} \u00d7 {area.height:.3g}"
        return self._department(department, rectangle, caption, is_pinned=is_pinned)
