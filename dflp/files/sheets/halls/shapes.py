"""What the tables say of each department in a hall: its area or size, and its rectangles."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from dflp.files.sheets.cells.labels import Label, Register, key_of
from dflp.files.sheets.halls.rectangles import has_a_place, has_sides, rectangle_in, sides_in
from dflp.files.sheets.plant.departments import rows_by_department
from dflp.files.sheets.schema.declared import NO, YES, Kind
from dflp.files.sheets.schema.tables import Book, Listing
from dflp.problem.errors import InputError, brief

# A stated area may pass width times length by this share, since people round it.
_ROUNDING = 0.01


@dataclass
class Shape:
    """What the tables say of one department. A field is None where they say nothing."""

    area: float | None = None
    by_period: dict[int, float] = field(default_factory=dict)
    sides: list[float] | None = None  # Only a machine has these.
    today: list[float] | None = None
    fixed: list[float] | None = None
    fixed_from: str | None = None
    pin: Label | None = None
    no_turn: Label | None = None

    @property
    def usual_area(self) -> float | None:
        """The area in the periods that have none of their own."""
        # One that is fixed only later may stay as today until then, so the smaller rectangle gives its area.
        rectangles = [each for each in (self.fixed, self.today) if each][: 2 if self.fixed_from else 1]
        rectangle = min(rectangles, key=lambda each: math.prod(each[2:]), default=None)
        sides = self.sides or (rectangle and rectangle[2:])
        covered = math.prod(sides) if sides else None
        is_rounded = self.area and covered and covered < self.area <= covered * (1 + _ROUNDING)
        return covered if self.area is None or is_rounded else self.area


class Shapes:
    def __init__(self, book: Book, departments: Register, periods: Register) -> None:
        self._periods = periods
        self._named = {name: Shape() for name in departments.names}
        self._all = list(self._named.values())

        def rows(kind: Kind) -> Iterator[tuple[Shape, Listing, int]]:
            for listing in book.lists(kind):
                yield from ((self._all[i], listing, row) for i, row in rows_by_department(listing, departments).items())

        for shape, listing, row in rows(Kind.DEPARTMENTS):
            shape.by_period |= listing.by_period(row, "area", periods)
            _read_size(shape, listing, row)
            _read_pin(shape, listing, row)
            _read_turn(shape, listing, row)
        for shape, listing, row in rows(Kind.DEPARTMENTS):
            _read_place(shape, listing, row)
        for shape, listing, row in rows(Kind.TODAY):
            shape.today = _agreed(shape.today, rectangle_in(listing, row), "place today", listing, row)
        for shape, listing, row in rows(Kind.FIXED_PLACES):
            shape.fixed = rectangle_in(listing, row)
            if listing.value(row, "from period") is not None:
                listing.label(row, "width")  # This refuses a period without a place.
                shape.fixed_from = periods.names[periods.number(listing.label(row, "from period"))]

    def place_today(self, department: int, rectangle: list[float], place: str) -> None:
        if self._all[department].today not in (None, rectangle):
            name = brief(list(self._named)[department])
            raise InputError(f"{place}: {name} is drawn elsewhere than its table says; keep one of the two")
        self._all[department].today = rectangle

    def arguments(self) -> dict[str, Any]:
        """Where only pinned departments have rectangles, there is no layout of today."""
        for name, shape in self._named.items():
            self._check(name, shape)
        shapes = self._all
        has_today = any(shape.today and not shape.pin for shape in shapes)
        places = {name: shape.today if shape.pin else shape.fixed for name, shape in self._named.items()}
        machines = {name: shape for name, shape in self._named.items() if shape.sides and not shape.pin}
        return {
            "areas": [
                [shape.by_period.get(t, shape.usual_area) for shape in shapes] for t in range(len(self._periods))
            ],
            "sizes": {name: shape.sides for name, shape in machines.items()},
            "unturned": [name for name, shape in machines.items() if shape.no_turn],
            "fixed": {name: rectangle for name, rectangle in places.items() if rectangle},
            "fixed_from": {name: shape.fixed_from for name, shape in self._named.items() if shape.fixed_from},
            "initial_layout": [shape.today for shape in shapes] if has_today else None,
        }

    def _check(self, name: str, shape: Shape) -> None:
        if shape.usual_area is None and len(shape.by_period) < len(self._periods):
            raise InputError(
                f"{brief(name)} has no area. Give each department an Area, or a Width and a Length, "
                "in the sheet Departments"
            )
        if shape.pin and not shape.today:
            raise InputError(f"{shape.pin.place}: {brief(name)} has no rectangle today to be pinned to")
        if shape.no_turn and not shape.sides and not shape.pin and not shape.fixed:
            raise InputError(f"{shape.no_turn.place}: only a machine turns; give {brief(name)} a Width and a Length")
        if shape.pin and (shape.fixed not in (None, shape.today) or shape.fixed_from):
            raise InputError(f"{shape.pin.place}: {brief(name)} is pinned, but has another fixed place; keep one")

    def remarks(self) -> Iterator[str]:
        """An area for one period does not carry on, though a planner who means growth may think so."""
        periods = self._periods.names
        for name, shape in self._named.items():
            for period, area in sorted(shape.by_period.items()):
                is_last = period + 1 == len(periods)
                if not is_last and period + 1 not in shape.by_period and area != shape.usual_area:
                    yield (
                        f"Check: the area of {brief(name)} is {area:g} in {periods[period]}, and falls back to "
                        f"{shape.usual_area:g} in {periods[period + 1]}. Fill in Area {periods[period + 1]} to keep it."
                    )


def _agreed(known: Any, given: Any, what: str, listing: Listing, row: int) -> Any:
    """What a row gives, if anything. Two tables may say the same, but must not differ."""
    if known is not None and given is not None and known != given:
        name = listing.label(row, "department")
        raise InputError(f"{name.place}: another table gives {brief(name.text)} another {what}")
    return known if given is None else given


def _read_size(shape: Shape, listing: Listing, row: int) -> None:
    if listing.value(row, "area") is not None:
        shape.area = _agreed(shape.area, listing.figure(row, "area"), "area", listing, row)
    if has_sides(listing, row) and not has_a_place(listing, row):
        shape.sides = _agreed(shape.sides, sides_in(listing, row), "size", listing, row)


def _read_place(shape: Shape, listing: Listing, row: int) -> None:
    """Width and Length beside X and Y are today's. They are also a machine's size, if no table gives an area."""
    if has_a_place(listing, row):
        shape.today = _agreed(shape.today, rectangle_in(listing, row), "place today", listing, row)
        if shape.area is None and not shape.by_period and not shape.sides:
            shape.sides = sides_in(listing, row)


def _read_pin(shape: Shape, listing: Listing, row: int) -> None:
    if (pin := key_of(listing.value(row, "pinned"))) not in NO:
        if pin not in YES:
            raise listing.sheet.error(row, listing.fields["pinned"], "in a hall, write yes to keep today's rectangle")
        shape.pin = listing.label(row, "pinned")


def _read_turn(shape: Shape, listing: Listing, row: int) -> None:
    """A blank or a dash leaves a machine free to turn."""
    if (answer := key_of(listing.value(row, "may turn"))) not in (*YES, "", "-"):
        if answer not in NO:
            raise listing.sheet.error(row, listing.fields["may turn"], "write no to keep the machine's Width along X")
        shape.no_turn = listing.label(row, "may turn")
