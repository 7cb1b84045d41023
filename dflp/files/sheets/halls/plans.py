"""Reads a hall's plan from a sheet that lists its rectangles."""

from typing import Any

import numpy as np

from dflp.files.sheets.cells.names import Names
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.halls.rectangles import rectangle_in
from dflp.files.sheets.importer.tables.headings import PERIOD, headings_of
from dflp.files.sheets.importer.tables.records import find_records
from dflp.files.sheets.schema.declared import RECTANGLE, Kind
from dflp.problem.errors import InfeasibleError, InputError, brief
from dflp.problem.halls.instance import HallInstance


def read_rectangles(sheet: Sheet, instance: HallInstance) -> Any:
    """Without a column of periods, the one layout holds throughout."""
    if not (records := find_records(sheet, {**headings_of(Kind.TODAY), "period": PERIOD}, ("department", *RECTANGLE))):
        raise InputError(
            f"{sheet.place}: no layouts found. Expected the columns Period, Department, X, Y, Width, Length"
        )
    records.refuse_ties(records.fields)
    departments = Names("department", instance.departments)
    periods = Names("period", instance.periods)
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
