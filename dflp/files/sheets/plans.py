"""Reads a plan of equal locations from a sheet: a list, a table by location, or a drawing of each period."""

from typing import Any

import numpy as np

from dflp.files.sheets.cells.labels import Label, key_of
from dflp.files.sheets.cells.names import Names
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.importer.tables.headings import DEPARTMENT, PERIOD
from dflp.files.sheets.importer.tables.records import Records, find_records
from dflp.problem.errors import InfeasibleError, InputError, brief
from dflp.problem.instance import Instance


class _PlanBuilder:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._plan = np.full((instance.n_periods, instance.n_departments), -1)
        self.departments = Names("department", instance.departments)
        self.periods = Names("period", instance.periods)
        self.locations = Names("location", instance.locations)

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
            name = brief(self._instance.departments[department])
            when = brief(self._instance.periods[period])
            raise InfeasibleError(f"{place}: {name} has no location in period {when}")
        return self._plan


def read_locations(sheet: Sheet, instance: Instance) -> Any:
    builder = _PlanBuilder(instance)
    columns = {"period": PERIOD, "department": DEPARTMENT, "location": "location"}
    if records := find_records(sheet, columns, tuple(columns)):
        _read_list(records, builder)
    elif records := find_records(sheet, {"location": "location"}, ("location",)):
        _read_table(records, builder)
    else:
        _read_drawings(sheet, instance, builder)
    return builder.finished(sheet.place)


def _read_list(records: Records, builder: _PlanBuilder) -> None:
    """Each row has a period, a department and its location."""
    for row in records.rows:
        period = builder.periods.number(records.label(row, "period"))
        location = builder.locations.number(records.label(row, "location"))
        builder.put(period, records.label(row, "department"), location)


def _read_table(records: Records, builder: _PlanBuilder) -> None:
    """Each row is a location, and each further column a period."""
    for column in records.others:
        period = builder.periods.number(records.heading(column))
        for row in records.rows:
            location = builder.locations.number(records.label(row, "location"))
            builder.put(period, records.sheet.label(row, column), location)


def _read_drawings(sheet: Sheet, instance: Instance, builder: _PlanBuilder) -> None:
    """'Period' and its name head each drawing, which starts in the second column."""
    heads = [row for row in range(len(sheet.rows)) if key_of(sheet.cell(row, 0)) == "period"]
    if not heads or not instance.floor:
        raise InputError(
            f"{sheet.place}: no layouts found. Expected a plan as 'dflp solve -o' writes it for this instance"
        )
    locations = {cell: number for number, cell in enumerate(instance.floor.cells)}
    for head, end in zip(heads, [*heads[1:], len(sheet.rows)], strict=True):
        period = builder.periods.number(sheet.label(head, 1))
        for row in range(head + 1, end):
            for column, _ in sheet.filled(row):
                builder.put(period, sheet.label(row, column), locations.get((row - head - 1, column - 1)))
