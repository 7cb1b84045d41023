"""The instance of a hall as sheets of the schema."""

from collections.abc import Mapping, Sequence
from typing import Any

from dflp.files.sheets.halls.shapes import Shape
from dflp.files.sheets.plant.writing import (
    Columns,
    Rows,
    columns_by_period,
    common_settings,
    common_sheets,
    figure_columns,
    move_cost_columns,
    table_of,
)
from dflp.problem.halls.geometry import as_lists
from dflp.problem.halls.instance import HallInstance

_RECTANGLE = ("X", "Y", "Width", "Length")


def hall_sheets(instance: HallInstance) -> tuple[dict[str, Rows], dict[str, Any]]:
    """The sheets, and the settings."""
    names = instance.departments
    layout = [None] * len(names) if instance.initial_layout is None else as_lists(instance.initial_layout)
    today = {name: rectangle for name, rectangle in zip(names, layout, strict=True) if rectangle}
    fixed = {name: list(rectangle) for name, rectangle in instance.fixed.items()}
    pinned = _pinned(instance, today, fixed)
    today |= {name: fixed.pop(name) for name in pinned}

    sizes = [list(instance.sizes[name]) if name in instance.sizes else None for name in names]
    shapes = [
        Shape(sides=sides, today=today.get(name), fixed=fixed.get(name))
        for name, sides in zip(names, sizes, strict=True)
    ]
    departments: Columns = {
        "Department": names,
        **_area_columns(instance, shapes),
        "Width": [sides and sides[0] for sides in sizes],
        "Length": [sides and sides[1] for sides in sizes],
        **figure_columns("Max aspect", instance.max_aspect, instance.periods),
        **figure_columns("Min side", instance.min_side, instance.periods),
        **move_cost_columns(instance),
        "Pinned": ["yes" if name in pinned else None for name in names],
    }
    hall = instance.hall
    lists: dict[str, Rows] = {
        "Today": _rectangle_rows(today),
        "Fixed places": _rectangle_rows(fixed),
        "Obstacles": [list(_RECTANGLE), *map(list, hall.obstacles)],
    }
    sheets = {"Departments": table_of(departments)} | {title: rows for title, rows in lists.items() if len(rows) > 1}
    settings = {"Hall width": hall.width, "Hall length": hall.height, "Clearance": instance.clearance or None}
    return sheets | common_sheets(instance), common_settings(instance) | settings


def _pinned(instance: HallInstance, today: dict[str, Any], fixed: dict[str, list[float]]) -> list[str]:
    """The fixed departments for which Pinned says it all. The others go on the sheet Fixed places."""
    names = [name for name in fixed if name not in instance.sizes and (not today or today.get(name) == fixed[name])]
    # If only pinned departments had rectangles, a reader would take the plant for a new one.
    return names if not today or today.keys() - names else []


def _area_columns(instance: HallInstance, shapes: list[Shape]) -> Columns:
    """A machine needs no area, unless it differs from what its sides give."""
    for shape, area in zip(shapes, instance.areas[0].tolist(), strict=True):
        shape.area = None if shape.sides and area in (0, shape.usual_area) else area
    usual = [shape.usual_area for shape in shapes]
    return {"Area": [shape.area for shape in shapes]} | columns_by_period(
        "Area", instance.areas, instance.periods, usual
    )


def _rectangle_rows(rectangles: Mapping[str, Sequence[float]]) -> Rows:
    return [["Department", *_RECTANGLE], *([name, *rectangle] for name, rectangle in rectangles.items())]
