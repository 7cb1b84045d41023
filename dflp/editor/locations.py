"""Edits on equal locations. A place is a location's number, and a pin is a list `allowed` with one entry.

An obstacle is a blocked cell. Each location in a longer list `allowed` is shown as a zone of its own.
"""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np

from dflp.editor.draft import Draft
from dflp.editor.editing import Editing, Fixture, Task
from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InputError
from dflp.problem.floor import Floor
from dflp.problem.instance import Instance, allowed_mask, follow_from_geometry
from dflp.report.scene import Area, State


class _Pin(NamedTuple):
    first: int  # It holds from this period on.
    location: int


class LocationEditing(Editing):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self._instance = cast(Instance, draft.instance)

    def placed(self, period: int, department: int, place: Any) -> Draft:
        """It holds up to a pin, be that the department's own or another's on this location."""
        location = checks.whole_number("the location", place, 0, self._instance.n_locations - 1)
        is_in_the_way = self.is_held[:, department] | (self.is_held & (self.draft.plan == location)).any(axis=1)
        later = range(period + 1, self._instance.n_periods)
        stop = next((t for t in later if is_in_the_way[t]), later.stop)
        return self._swapped(range(period, stop), department, location)

    def _swapped(self, periods: range, department: int, location: int) -> Draft:
        """In each period, the department swaps with whatever stands there."""
        plan = self.draft.plan.copy()
        for period in periods:
            layout = plan[period]
            occupants = np.flatnonzero(layout == location)
            self._refuse_held(period, [department, *occupants])
            layout[occupants] = layout[department]
            layout[department] = location
        return self.draft.with_plan(plan)

    @cached_property
    def _pins(self) -> dict[int, _Pin]:
        """Each pinned department's pin."""
        allowed = self._instance.allowed
        late_pins = self.draft.changes.late_pins
        pins = {}
        for department, name in enumerate(self._instance.departments):
            if len(allowed.get(name, ())) == 1:
                pins[department] = _Pin(0, allowed[name][0])
            elif name in late_pins:
                pins[department] = _Pin(late_pins[name], int(self.draft.plan[late_pins[name], department]))
        return pins

    @property
    def has_pin(self) -> Array:
        return np.isin(np.arange(self._instance.n_departments), list(self._pins))

    @cached_property
    def is_held(self) -> Array:
        is_held = np.zeros(self.draft.plan.shape, dtype=bool)
        for department, (first, location) in self._pins.items():
            is_held[first:, department] = self.draft.plan[first:, department] == location
        return is_held

    def _settled(self, period: int, department: int) -> Draft:
        location = int(self.draft.plan[period, department])
        return self._swapped(range(period, self._instance.n_periods), department, location)

    def _with_pin(self, settled: Draft, period: int, department: int) -> Draft:
        instance = self._instance
        name = instance.departments[department]
        if period:
            return settled.with_changes(late_pins=settled.changes.late_pins | {name: period})
        zone = [instance.locations[location] for location in instance.allowed.get(name, ())]
        pinned = settled.with_plant(allowed={**instance.allowed, name: [int(settled.plan[0, department])]})
        return pinned.with_changes(zones_before_pins=settled.changes.zones_before_pins | {name: zone})

    def unpinned(self, department: int) -> Draft:
        """The department gets back the zone that it had before it was pinned."""
        instance = self._instance
        name = instance.departments[department]
        changes = self.draft.changes
        if changes.late_pins.pop(name, 0):
            return self.draft.with_changes(late_pins=changes.late_pins)
        zone = changes.zones_before_pins.pop(name, [])
        locations = [number for number, location in enumerate(instance.locations) if location in zone]
        unpinned = self.draft.with_plant(allowed=_given({**instance.allowed, name: locations}))
        return unpinned.with_changes(zones_before_pins=changes.zones_before_pins)

    def task(self) -> Task:
        """`allowed` holds for all periods of an instance. So a solve begins with the period of the latest pin."""
        instance = self._instance
        first = max((pin.first for pin in self._pins.values()), default=0)
        if not first:
            return Task(instance, 0)
        spent = self.draft.problem.move_costs(self.draft.plan)[:first].sum().item()
        # If more has been spent than the budgets allow, that stays a broken rule of the earlier periods.
        unspent = 0 if instance.budget is None else max(instance.budget[:first].sum().item() - spent, 0)
        rest = instance.window(first, initial_layout=self.draft.plan[first - 1], unspent=unspent)
        pins = {instance.departments[department]: [pin.location] for department, pin in self._pins.items()}
        return Task(rest.replace(allowed={**instance.allowed, **pins}), first)

    @property
    def tools(self) -> list[State]:
        """A freed cell would have no entries in the user's own tables of distances or of move costs."""
        instance = self._instance
        may_block = instance.floor and instance.move_cost_table is None and follow_from_geometry(instance)
        return [State.BLOCKED, State.ZONE] if may_block else [State.ZONE]

    def fixtures(self) -> list[Fixture]:
        site = self.draft.site
        is_restricted = np.isin(self._instance.departments, list(self._instance.allowed)) & ~self.is_held.all(axis=0)
        users = [np.flatnonzero(column).tolist() for column in allowed_mask(self._instance).T & is_restricted]
        zones = [Fixture(State.ZONE, site.area_of(at), departments=own) for at, own in enumerate(users) if own]
        return [Fixture(shape.state, shape.area) for shape in site.fixtures] + zones

    def _rebuilt(self, old: Fixture | None, new: Fixture | None) -> Draft:
        if any(fixture is not None and fixture.state == State.ZONE for fixture in (old, new)):
            return self._with_zone(old, new)
        return self._with_obstacle(old, new)

    def _with_zone(self, old: Fixture | None, new: Fixture | None) -> Draft:
        instance = self._instance
        allowed = {name: set(instance.allowed.get(name, ())) for name in instance.departments}
        for fixture, change in ((old, set.difference_update), (new, set.update)):
            for department in () if fixture is None else fixture.departments:
                self._refuse_held(0, [department])
                change(allowed[instance.departments[department]], _covered(self._locations, fixture))
        return self.draft.with_plant(allowed=_given({name: sorted(own) for name, own in allowed.items()}))

    @property
    def _locations(self) -> dict[int, Area]:
        return {location: self.draft.site.area_of(location) for location in range(self._instance.n_locations)}

    def _with_obstacle(self, old: Fixture | None, new: Fixture | None) -> Draft:
        floor = cast(Floor, self._instance.floor)
        cells = dict(zip(floor.cells, self._locations.values(), strict=True))
        cells |= {cell: shape.area for cell, shape in zip(floor.blocked, self.draft.site.fixtures, strict=True)}
        blocked = set(floor.blocked) - _covered(cells, old) | _covered(cells, new)
        return self._on(floor, replace(floor, blocked=tuple(sorted(blocked))))

    def _on(self, floor: Floor, changed: Floor) -> Draft:
        """The same plant and plan on a floor with other blocked cells, whose locations are numbered anew."""
        instance = self._instance
        new_numbers = {cell: number for number, cell in enumerate(changed.cells)}
        numbers = np.array([new_numbers.get(cell, -1) for cell in floor.cells])
        today = instance.initial_layout
        for _, department in np.argwhere(numbers[self.draft.plan] < 0).tolist():
            raise InputError(f"{self._name(department)} stands there in some period; move it away first")
        for department in () if today is None else np.flatnonzero(numbers[today] < 0).tolist():
            raise InputError(f"{self._name(department)} stands there today, so that cell cannot be blocked")

        names = dict(zip(changed.cells, changed.names, strict=True))
        names |= dict(zip(floor.cells, instance.locations, strict=True))
        allowed = {name: numbers[list(own)].tolist() for name, own in instance.allowed.items()}
        arguments = {
            "floor": vars(changed),
            "locations": [names[cell] for cell in changed.cells],
            "initial_layout": None if today is None else numbers[today].tolist(),
            "allowed": {name: [number for number in own if number >= 0] for name, own in allowed.items()},
        }
        return self.draft.with_plan(numbers[self.draft.plan]).with_plant(**arguments)


def _given(allowed: dict[str, Any]) -> dict[str, Any]:
    """A department without any zone may stand anywhere."""
    return {name: locations for name, locations in allowed.items() if locations}


def _covered(cells: dict[Any, Area], fixture: Fixture | None) -> set[Any]:
    """The cells whose centres lie under the fixture."""
    if fixture is None:
        return set()
    x, y, width, height = fixture.area
    centres = {cell: area.centre for cell, area in cells.items()}
    covered = {cell for cell, (at_x, at_y) in centres.items() if x <= at_x <= x + width and y <= at_y <= y + height}
    if not covered:
        raise InputError("that covers no cell which could take it")
    return covered
