"""What the tables say of each department in a hall: its area or size, its limits, and its rectangle today."""

import math
import re
from dataclasses import dataclass, field
from typing import Any

from dflp.files.sheets.cells.labels import Label, Register, heading_of, key_of
from dflp.files.sheets.halls.tables import HALL_HEADINGS, rectangle_in, sides_in
from dflp.files.sheets.plant.departments import NO, YES
from dflp.files.sheets.roles.words import length_unit_in
from dflp.files.sheets.tables.areas import AREA
from dflp.files.sheets.tables.chart import Chart
from dflp.files.sheets.tables.records import Records, field_of
from dflp.problem.errors import InputError, brief, suggestion

# A stated area may pass width times length by this share, since people round it.
_ROUNDING = 0.01


@dataclass
class Shape:
    """What the tables say of one department. A field is None where they say nothing."""

    area: float | None = None
    by_period: dict[int, float] = field(default_factory=dict)
    sides: list[float] | None = None  # Only a machine has these.
    today: list[float] | None = None
    limits: dict[str, float] = field(default_factory=dict)
    pin: Label | None = None

    @property
    def usual_area(self) -> float | None:
        """The area in the periods that have none of their own."""
        covered = None
        if self.sides:
            covered = math.prod(self.sides)
        elif self.today:
            _, _, width, length = self.today
            covered = width * length
        is_rounded = self.area and covered and covered < self.area <= covered * (1 + _ROUNDING)
        return covered if self.area is None or is_rounded else self.area


class Shapes:
    def __init__(self, departments: Register, periods: Register) -> None:
        self._departments = departments
        self._periods = periods
        self.all = [Shape() for _ in departments.names]
        self.used: list[str] = []  # These columns were read, in the words that would list them as left out.
        self.units: dict[str, str] = {}  # Each unit of length comes with a place that names it.

    def read(self, records: Records, *, is_today: bool = False) -> None:
        dated = self._dated_columns(records)
        columns = [*(column for name, column in records.fields.items() if name != "department"), *dated]
        self.used += records.unused(columns)
        self.units |= {unit: label.place for label in map(records.heading, columns) if (unit := _unit_in(label.text))}
        seen = Register("department", (records.label(row, "department") for row in records.rows))
        for name, row in zip(seen.names, records.rows, strict=True):
            shape = self.all[self._departments.number(Label(name, records.label(row, "department").place))]
            for column in (column for column in dated if records.sheet.cell(row, column) is not None):
                shape.by_period[dated[column]] = records.figures.read(row, column)
            _read_row(records, row, shape, is_today=is_today)

    def place_today(self, department: int, rectangle: list[float], place: str) -> None:
        if self.all[department].today not in (None, rectangle):
            name = brief(self._departments.names[department])
            raise InputError(f"{place}: {name} is drawn elsewhere than its table says; keep one of the two")
        self.all[department].today = rectangle

    def arguments(self, settings: dict[str, Any]) -> dict[str, Any]:
        """Where only pinned departments have rectangles, there is no layout of today."""
        named = dict(zip(self._departments.names, self.all, strict=True))
        for name, shape in named.items():
            if shape.usual_area is None and len(shape.by_period) < len(self._periods):
                raise InputError(
                    f"{brief(name)} has no area. Give each department an Area, or a Width and a Length, "
                    "in the sheet Departments"
                )
            if shape.pin and not shape.today:
                raise InputError(f"{shape.pin.place}: {brief(name)} has no rectangle today to be pinned to")
        has_today = any(shape.today and not shape.pin for shape in self.all)
        limits = {
            key: [each.limits.get(key, settings.get(key, 0)) for each in self.all] for key in ("max aspect", "min side")
        }
        return {
            "areas": [[each.by_period.get(t, each.usual_area) for each in self.all] for t in range(len(self._periods))],
            **{key.replace(" ", "_"): figures for key, figures in limits.items()},
            "sizes": {name: shape.sides for name, shape in named.items() if shape.sides and not shape.pin},
            "fixed": {name: shape.today for name, shape in named.items() if shape.pin},
            "initial_layout": [shape.today for shape in self.all] if has_today else None,
        }

    def _dated_columns(self, records: Records) -> dict[int, int]:
        """The period of each column such as 'Area 2028'. A misspelt heading is refused, since it would drop a rule."""
        dated = {}
        for column, heading in zip(records.others, map(records.heading, records.others), strict=True):
            words = heading_of(heading.text)
            if words.startswith("area "):
                period = re.sub(r"(?i)^area[ _]+(\(.*?\) *)?| *\(.*?\)$", "", heading.text)
                dated[column] = self._periods.number(Label(period, heading.place))
            elif hint := suggestion(words, HALL_HEADINGS.keys() - records.fields.keys(), closeness=0.8):
                raise InputError(f"{heading.place}: unknown heading {brief(heading.text)}.{hint}")
        return dated


def _read_row(records: Records, row: int, shape: Shape, *, is_today: bool) -> None:
    """Width and Length are a machine's size, unless they belong to a rectangle of today and there is an area too."""
    given = {name for name in records.fields if records.value(row, name) is not None}
    shape.limits |= {key: records.figure(row, key) for key in given & {"max aspect", "min side"}}
    if "area" in given:
        if shape.area not in (None, area := records.figure(row, "area")):
            raise records.sheet.error(row, records.fields["area"], f"another table gives the area {shape.area:g}")
        shape.area = area
    if given & {"x", "y"}:
        shape.today = rectangle_in(records, row)
    if given & {"width", "length"} and not (given & {"x", "y"} and (is_today or "area" in given or shape.by_period)):
        shape.sides = sides_in(records, row)
    if (pin := key_of(records.value(row, "pinned"))) not in NO:
        if pin not in YES:
            raise records.sheet.error(row, records.fields["pinned"], "in a hall, write yes to keep today's rectangle")
        shape.pin = records.label(row, "pinned")


def _unit_in(heading: str) -> str | None:
    square = re.search(r"\b(?:(m|ft)2|sq\.? ?(m|ft))\b", key_of(heading))
    return square[1] or square[2] if square else length_unit_in(heading)


def areas_beside(chart: Chart) -> Records | None:
    """A column of areas within a from-to chart. A chart without labels has no place for one."""
    if not chart.row_labels:
        return None
    sheet = chart.sheet
    header = chart.span.top
    columns = range(chart.span.left, chart.span.right + 1)
    first_name = chart.row_labels[0].key
    of_names = next((k for k in columns if key_of(sheet.cell(chart.rows[0], k)) == first_name), chart.span.left)
    for column in columns:
        if column not in (*chart.columns, of_names) and field_of(sheet.cell(header, column), {"area": AREA}):
            return Records(sheet, header, {"department": of_names, "area": column}, [], chart.rows, [])
    return None
