"""A hall as the site of scenes. Its rectangles are shapes as they stand."""

from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.geometry import is_there
from dflp.problem.halls.instance import HallInstance
from dflp.report.scene import Area, Shape, Site


class HallSite(Site):
    def __init__(self, instance: HallInstance) -> None:
        hall = instance.hall
        self._fixed = instance.fixed
        super().__init__(
            Area(0, 0, hall.width, hall.height), list(map(self.area_of, hall.blocks)), instance.departments
        )

    def area_of(self, place: Any) -> Area:
        return Area(*place.tolist())

    def _places(self, layout: Array) -> list[Shape]:
        return [self._place(department, layout[department]) for department in np.flatnonzero(is_there(layout)).tolist()]

    def _place(self, department: int, rectangle: Array) -> Shape:
        area = self.area_of(rectangle)
        caption = f"{area.width:.3g} \u00d7 {area.height:.3g}"
        return self._department(department, rectangle, caption, is_pinned=self.names[department] in self._fixed)
