"""The layouts of a hall as tables of rectangles, for the workbook and the CSV file."""

from typing import Any

from dflp.problem.checks import Array
from dflp.problem.halls.geometry import as_lists
from dflp.problem.halls.instance import HallInstance
from dflp.report.workbook import WorkbookWriter

# A planner calls the side along y the length, since the height of a hall is something else.
_COLUMNS = ("x", "y", "width", "length")


def place_columns(_instance: HallInstance, rectangle: list[float]) -> dict[str, Any]:
    return dict(zip(_COLUMNS, rectangle, strict=True))


def add_layouts(writer: WorkbookWriter, instance: HallInstance, plan: Array) -> None:
    rows = [
        {"period": period, "department": name, **place_columns(instance, rectangle)}
        for period, layout in zip(instance.periods, as_lists(plan), strict=True)
        for name, rectangle in zip(instance.departments, layout, strict=True)
        if rectangle
    ]
    writer.add_records("Layouts", ("period", "department", *_COLUMNS), rows)
