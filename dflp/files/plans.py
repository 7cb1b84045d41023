"""Reads anyone's plan: JSON with `layouts`, a QAPLIB solution, or a workbook or CSV file that dflp wrote."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from dflp.files.published import read_qaplib_solution
from dflp.files.published_halls import read_hall_layout
from dflp.files.raw.encodings import decode
from dflp.files.raw.text import check_format, parse_json, read_bytes
from dflp.files.result_json import FORMAT
from dflp.files.sheets.cells.labels import Label, heading_of, key_of, text_of
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.cells.sources import Loader, Source
from dflp.files.sheets.cells.workbook import is_workbook
from dflp.files.sheets.plant.settings import read_settings
from dflp.files.sheets.tables.hall_tables import HALL_HEADINGS, RECTANGLE, rectangle_in
from dflp.files.sheets.tables.records import DEPARTMENT, PERIOD, find_records
from dflp.problem.cost import handling_costs
from dflp.problem.errors import InfeasibleError, InputError, brief, located, suggestion
from dflp.problem.instance import Instance
from dflp.problem.kinds import EitherInstance
from dflp.problem.rectangles.instance import HallInstance
from dflp.problem.result import printable


def read_plan(path: Path, instance: EitherInstance, say: Callable[[str], None] = lambda _: None) -> Any:
    """The layouts, not yet checked against the rules."""
    with located(path):
        content = read_bytes(path)
        text = "" if is_workbook(content) else decode(content)[0].lstrip()
        if text.startswith(("{", "[")) or path.suffix.lower() == ".json":
            document = parse_json(text)
            check_format(document, FORMAT)
            if "layouts" not in document:
                raise InputError("the key 'layouts' is missing")
            return document["layouts"]
        if text[:1].isdigit() and not any(map(str.isalpha, re.sub("[0-9][eE]", "", text))):
            if isinstance(instance, HallInstance):
                return read_hall_layout(text, instance.departments)
            return _qaplib_plan(text, instance, say)
        sheets = Loader(say=say).load(Source(path), content)
        by_name = {heading_of(sheet.name): sheet for sheet in sheets}
        read_settings(by_name.get("settings"))  # refuses a newer format
        sheet = by_name.get("layouts", sheets[0])
        return _rectangles(sheet, instance) if isinstance(instance, HallInstance) else _locations(sheet, instance)


def _qaplib_plan(text: str, instance: Instance, say: Callable[[str], None]) -> Any:
    """Some files hold the inverse permutation; the cost that they state tells."""
    permutation, stated = read_qaplib_solution(text, instance.n_departments)
    if len(permutation) == instance.n_departments == instance.n_locations:
        direct, inverse = (
            handling_costs(instance, 0, layout).item() for layout in (permutation, np.argsort(permutation))
        )
        if not math.isclose(direct, stated) and math.isclose(inverse, stated):
            say("The file holds the inverse permutation; it was read as such.")
            return [np.argsort(permutation)]
        if not math.isclose(direct, stated):
            say(f"The file states a cost of {stated}, but its permutation costs {direct}.")
    return [permutation]


class _Names:
    """Finds names as they were written out, or as a person retyped them."""

    def __init__(self, kind: str, names: tuple[str, ...]) -> None:
        self._kind = kind
        self._names = names
        self._loosely = {key_of(printable(name)): number for number, name in enumerate(names)}
        self._exactly = {text_of(printable(name)): number for number, name in enumerate(names)}

    def find(self, text: str) -> int | None:
        forms = (text, text.removeprefix("'"))  # CSV files guard formulas with an apostrophe
        numbers = [self._exactly.get(form) for form in forms] + [self._loosely.get(key_of(form)) for form in forms]
        return next((number for number in numbers if number is not None), None)

    def number(self, label: Label) -> int:
        if (number := self.find(label.text)) is None:
            raise InputError(
                f"{label.place}: the instance has no {self._kind} "
                f"{brief(label.text)}.{suggestion(label.text, self._names)}"
            )
        return number


class _PlanBuilder:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._plan = np.full((instance.n_periods, instance.n_departments), -1)
        self.departments = _Names("department", instance.departments)
        self.periods = _Names("period", instance.periods)
        self.locations = _Names("location", instance.locations)

    def put(self, period: int, department: Label, location: int | None) -> None:
        if department.key in ("", ".", "#") and self.departments.find(department.text) is None:
            return
        number = self.departments.number(department)
        if location is None or self._plan[period, number] >= 0:
            fault = "stands on a blocked cell, or off the floor" if location is None else "appears twice"
            raise InfeasibleError(
                f"{department.place}: {brief(department.text)} {fault} in period "
                f"{brief(self._instance.periods[period])}"
            )
        self._plan[period, number] = location

    def finished(self, place: str) -> Any:
        for period, department in np.argwhere(self._plan < 0):
            names = brief(self._instance.departments[department]), brief(self._instance.periods[period])
            raise InfeasibleError(f"{place}: {names[0]} has no location in period {names[1]}")
        return self._plan


def _rectangles(sheet: Sheet, instance: HallInstance) -> Any:
    """Without a column of periods, the one layout holds throughout."""
    if not (records := find_records(sheet, {**HALL_HEADINGS, "period": PERIOD}, ("department", *RECTANGLE))):
        raise InputError(
            f"{sheet.place}: no layouts found. Expected the columns Period, Department, X, Y, Width, Length"
        )
    departments = _Names("department", instance.departments)
    periods = _Names("period", instance.periods)
    plan: list[list[Any]] = [[None] * instance.n_departments for _ in instance.periods]
    for row in records.rows:
        i = departments.number(name := records.label(row, "department"))
        is_dated = "period" in records.fields
        for t in [periods.number(records.label(row, "period"))] if is_dated else np.flatnonzero(instance.areas[:, i]):
            if plan[t][i]:
                raise InfeasibleError(
                    f"{name.place}: {brief(name.text)} appears twice in period {brief(instance.periods[t])}"
                )
            plan[t][i] = rectangle_in(records, row)
    return plan


def _locations(sheet: Sheet, instance: Instance) -> Any:
    builder = _PlanBuilder(instance)
    if records := find_records(
        sheet,
        {"period": PERIOD, "department": DEPARTMENT, "location": "location"},
        ("period", "department", "location"),
    ):
        for row in records.rows:
            period = builder.periods.number(records.label(row, "period"))
            location = builder.locations.number(records.label(row, "location"))
            builder.put(period, records.label(row, "department"), location)
    elif records := find_records(sheet, {"location": "location"}, ("location",)):
        for column in records.others:
            period = builder.periods.number(records.heading(column))
            for row in records.rows:
                builder.put(
                    period, _label(sheet, row, column), builder.locations.number(records.label(row, "location"))
                )
    else:
        _read_drawings(sheet, instance, builder)
    return builder.finished(sheet.place)


def _read_drawings(sheet: Sheet, instance: Instance, builder: _PlanBuilder) -> None:
    """'Period' and its name head each drawing, which starts in the second column."""
    heads = [row for row in range(len(sheet.rows)) if key_of(sheet.cell(row, 0)) == "period"]
    if not heads or not instance.floor:
        raise InputError(
            f"{sheet.place}: no layouts found. Expected a plan as 'dflp solve -o' writes it for this instance"
        )
    locations = {cell: number for number, cell in enumerate(instance.floor.cells)}
    for head, end in zip(heads, [*heads[1:], len(sheet.rows)], strict=True):
        period = builder.periods.number(_label(sheet, head, 1))
        for row in range(head + 1, end):
            for column, _ in sheet.filled(row):
                builder.put(period, _label(sheet, row, column), locations.get((row - head - 1, column - 1)))


def _label(sheet: Sheet, row: int, column: int) -> Label:
    return Label(text_of(sheet.cell(row, column)), sheet.at(row, column))
