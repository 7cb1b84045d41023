"""Edits in a hall. A place is a rectangle, and a pin is an entry of `fixed`."""

import math
from functools import cached_property
from typing import Any, cast

import numpy as np

from dflp.editor.draft import Draft
from dflp.editor.editing import Editing, Fixture, Guides
from dflp.problem.checks import Array
from dflp.problem.halls.geometry import Rectangle, checked_rectangle, corners_of, is_there, sides_of
from dflp.problem.halls.hall import check_in_hall
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.report.scene import Area, State

# The hall lists each of these fixtures under this key.
_KEYS = {State.BLOCKED: "obstacles", State.AISLE: "aisles", State.PILLAR: "pillars"}
# The grid for snapping has at least this many steps along the hall's longer side.
_LEAST_STEPS = 50


class HallEditing(Editing):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self._instance = cast(HallInstance, draft.instance)
        self._rules = rules_of(self._instance)

    @classmethod
    def first_plan(cls, instance: HallInstance, layouts: Any = None) -> Array:
        """A department without a rectangle waits beside the hall."""
        plan = super().first_plan(instance, layouts)
        is_missing = rules_of(instance).is_present & ~is_there(plan)
        return np.where(is_missing[..., None], _beside_the_hall(instance, is_missing), plan)

    def placed(self, period: int, department: int, place: Any) -> Draft:
        """It holds up to a pin. A department that only moves keeps its own sides in a period with another area."""
        rectangle = np.array(checked_rectangle(self._name(department), place))
        self._refuse_held(period, [department])
        plan = self.draft.plan.copy()
        rectangles = plan[:, department]
        areas = self._instance.areas[:, department]
        is_only_moved = self._rules.is_same(sides_of(rectangle), sides_of(rectangles[period]))
        for t in range(period, len(plan)):
            if self.is_held[t, department]:
                break
            keeps_its_sides = is_only_moved and areas[t] != areas[period]
            sides = sides_of(rectangles[t] if keeps_its_sides else rectangle)
            rectangles[t] = np.append(corners_of(rectangle), sides) * (areas[t] > 0)
        return self.draft.with_plan(plan)

    def guides(self, period: int) -> Guides:
        gaps = {*self._rules.clearances.tolist(), self._instance.aisle_width or 0}
        return Guides(_step_in(self._instance), tuple(sorted(gaps - {0})), tuple(self._instance.areas[period].tolist()))

    @property
    def has_pin(self) -> Array:
        return is_there(self._rules.fixed)

    @cached_property
    def is_held(self) -> Array:
        return np.asarray(self._rules.is_fixed & self._rules.is_same(self.draft.plan, self._rules.fixed))

    def _settled(self, period: int, department: int) -> Draft:
        plan = self.draft.plan.copy()
        plan[period:, department] = plan[period, department] * self._rules.is_present[period:, department, None]
        return self.draft.with_plan(plan)

    def _with_pin(self, settled: Draft, period: int, department: int) -> Draft:
        instance = self._instance
        name = instance.departments[department]
        fixed = {**instance.fixed, name: settled.plan[period, department].tolist()}
        fixed_from = {**instance.fixed_from, name: instance.periods[period]}
        return settled.with_plant(fixed=fixed, fixed_from=fixed_from)

    def unpinned(self, department: int) -> Draft:
        name = self._instance.departments[department]
        rules = {key: dict(getattr(self._instance, key)) for key in ("fixed", "fixed_from")}
        for entries in rules.values():
            entries.pop(name, None)
        return self.draft.with_plant(**rules)

    @property
    def tools(self) -> list[State]:
        return [*_KEYS, State.ZONE]

    def fixtures(self) -> list[Fixture]:
        fixtures = []
        for shape in self.draft.site.fixtures:
            rectangle = self._whole_rectangles[shape.area]
            users = self._users_of(rectangle) if shape.state == State.ZONE else []
            name = self._instance.hall.name_of(rectangle)
            fixtures.append(Fixture(shape.state, shape.area, name, users, shape.name))
        return fixtures

    @cached_property
    def _whole_rectangles(self) -> dict[Area, Rectangle]:
        """A scene shows only the part of a fixture that lies within the walls."""
        hall = self._instance.hall
        zones = sum(self._instance.allowed.values(), ())
        wholes = (*hall.obstacles, *hall.aisles, *hall.pillars, *zones)
        return dict(zip(map(self.draft.site.area_of, hall.within_walls(wholes)), wholes, strict=True))

    def _users_of(self, zone: Rectangle) -> list[int]:
        allowed = self._instance.allowed
        return [number for number, name in enumerate(self._instance.departments) if zone in allowed.get(name, ())]

    def _rebuilt(self, old: Fixture | None, new: Fixture | None) -> Draft:
        instance = self._instance
        hall = {key: list(value) if isinstance(value, tuple) else value for key, value in vars(instance.hall).items()}
        zones = {name: list(instance.allowed.get(name, ())) for name in instance.departments}

        def lists_with(fixture: Fixture) -> list[Any]:
            if fixture.state == State.ZONE:
                return [zones[instance.departments[number]] for number in fixture.departments]
            return [hall[_KEYS[fixture.state]]]

        if old is not None:
            for rectangles in lists_with(old):
                rectangles[:] = [each for each in rectangles if self._shown_area(each) != old.area]
            hall["names"] = [entry for entry in hall["names"] if entry[1] != self._whole_rectangles[old.area]]
        if new is not None:
            rectangle = checked_rectangle("the rectangle", new.area)
            check_in_hall(instance.hall, "the rectangle", rectangle)
            for rectangles in lists_with(new):
                rectangles.append(rectangle)
            if name := new.name.strip():
                hall["names"].append((name, rectangle))
        return self.draft.with_plant(hall=hall, allowed={name: own for name, own in zones.items() if own})

    def _shown_area(self, rectangle: Rectangle) -> Area:
        return self.draft.site.area_of(self._instance.hall.within_walls([rectangle])[0])


def _step_in(instance: HallInstance) -> float:
    """A round length: 1, 2 or 5 times a power of ten."""
    longest = instance.hall.sides.max() / _LEAST_STEPS
    power = math.floor(math.log10(longest))
    return max(step for step in (float(f"{digit}e{power}") for digit in (0.5, 1, 2, 5)) if step <= longest)


def _beside_the_hall(instance: HallInstance, is_missing: Array) -> Array:
    """N x 4: the departments that lack a place, in columns right of the hall. Any but a machine is a square."""
    rules = rules_of(instance)
    step = _step_in(instance)
    squares = np.ceil(np.maximum(np.sqrt(rules.areas), rules.min_side).max(axis=0) / step) * step
    sides = np.where(rules.has_size[:, None], rules.sizes, squares[:, None])
    gap = max(rules.clearances.max(), step)

    layout = np.zeros((instance.n_departments, 4))
    x = instance.hall.width + 2 * gap
    y = 0.0
    for department in np.flatnonzero(is_missing.any(axis=0)):
        width, height = sides[department]
        if y and y + height > instance.hall.height:
            x = (layout[:, 0] + layout[:, 2]).max() + gap
            y = 0.0
        layout[department] = x, y, width, height
        y += height + gap
    return layout
