"""The layouts of a hall as tables of rectangles, for the workbook, the CSV file and the page."""

from typing import Any

from dflp.problem.checks import Array
from dflp.problem.halls.instance import HallInstance
from dflp.report.scene import Area
from dflp.report.workbook import WorkbookWriter

# A planner calls the side along y the length, since the height of a hall is something else.
_COLUMNS = ("x", "y", "width", "length")


def place_columns(_instance: HallInstance, rectangle: list[float]) -> dict[str, Any]:
    return dict(zip(_COLUMNS, rectangle, strict=True))


def rectangle_rows(instance: HallInstance, layout: Array) -> list[dict[str, Any]]:
    """A row for each department that is present."""
    areas = (Area(*rectangle) for rectangle in layout.tolist())
    return [
        {"department": name, **place_columns(instance, list(area)), "area": area.width * area.height}
        for name, area in zip(instance.departments, areas, strict=True)
        if area.width
    ]


def add_layouts(writer: WorkbookWriter, instance: HallInstance, plan: Array) -> None:
    rows = [
        row | {"period": period}
        for period, layout in zip(instance.periods, plan, strict=True)
        for row in rectangle_rows(instance, layout)
    ]
    writer.add_records("Layouts", ("period", "department", *_COLUMNS), rows)
