"""The instance of a hall as sheets of the schema."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain, count
from typing import Any

from dflp.files.sheets.cells.labels import key_of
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
from dflp.files.sheets.schema.declared import ANYWHERE
from dflp.problem.halls.geometry import Rectangle, as_lists
from dflp.problem.halls.hall import FIXTURES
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
        Shape(sides=sides, today=today.get(name), fixed=fixed.get(name), fixed_from=instance.fixed_from.get(name))
        for name, sides in zip(names, sizes, strict=True)
    ]
    has_one_clearance = isinstance(instance.clearance, float)
    zones = _zone_names(instance)
    departments: Columns = {
        "Department": names,
        **_area_columns(instance, shapes),
        "Width": [sides and sides[0] for sides in sizes],
        "Length": [sides and sides[1] for sides in sizes],
        **figure_columns("Max aspect", instance.max_aspect, instance.periods),
        **figure_columns("Min side", instance.min_side, instance.periods),
        "Clearance": [None] * len(names) if has_one_clearance else instance.clearance.tolist(),
        "May turn": ["no" if name in instance.unturned else None for name in names],
        "Zone": [
            "; ".join(dict.fromkeys(map(zones.__getitem__, instance.allowed.get(name, ())))) or None for name in names
        ],
        "Outside wall": [", ".join(instance.walls.get(name, ())) or None for name in names],
        **move_cost_columns(instance),
        "Pinned": ["yes" if name in pinned else None for name in names],
    }
    hall = instance.hall
    lists: dict[str, Rows] = {
        "Today": _rectangle_rows(today, {}),
        "Fixed places": _rectangle_rows(fixed, {"From period": list(map(instance.fixed_from.get, fixed))}),
        **{kind.capitalize(): _named_rows(getattr(hall, kind), hall.name_of) for kind in FIXTURES},
        "Zones": _named_rows(list(zones), zones.__getitem__),
    }
    sheets = {"Departments": table_of(departments)} | {title: rows for title, rows in lists.items() if len(rows) > 1}
    settings: dict[str, Any] = {
        "Hall width": hall.width,
        "Hall length": hall.height,
    }
    settings["Aisle width"] = instance.aisle_width
    settings["Clearance"] = (has_one_clearance and instance.clearance) or None
    settings["Keep existing gaps"] = "yes" if instance.keep_todays_gaps else None
    return sheets | common_sheets(instance), common_settings(instance, [name for name, _ in hall.names]) | settings


def _pinned(instance: HallInstance, today: dict[str, Any], fixed: dict[str, list[float]]) -> list[str]:
    """The fixed departments for which Pinned says it all. The others go on the sheet Fixed places."""
    plain = [name for name in fixed if name not in instance.sizes and name not in instance.fixed_from]
    names = [name for name in plain if not today or today.get(name) == fixed[name]]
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


def _zone_names(instance: HallInstance) -> dict[Rectangle, str]:
    """The name by which a cell lists each zone. Zones share one only if they have it already, and the same users."""
    hall = instance.hall
    fixtures = {rectangle for kind in FIXTURES for rectangle in getattr(hall, kind)}
    unused = (rectangle for _, rectangle in hall.names if rectangle not in fixtures)
    taken = set(ANYWHERE)
    by_group: dict[Any, str] = {}
    names = {}
    for zone in dict.fromkeys([*(zone for own in instance.allowed.values() for zone in own), *unused]):
        stem = hall.name_of(zone).replace(";", ",")
        group = (stem or zone, *(name for name, own in instance.allowed.items() if zone in own))
        if group not in by_group:
            numbered = (f"{stem or 'Zone'} {number}" for number in count(2 if stem else 1))
            by_group[group] = next(name for name in chain([stem], numbered) if key_of(name) not in taken)
            taken.add(key_of(by_group[group]))
        names[zone] = by_group[group]
    return names


def _rectangle_columns(rectangles: Iterable[Sequence[float]]) -> Columns:
    return {heading: figures for heading, *figures in zip(_RECTANGLE, *rectangles, strict=True)}


def _rectangle_rows(rectangles: Mapping[str, Sequence[float]], further: Columns) -> Rows:
    return table_of({"Department": list(rectangles)} | _rectangle_columns(rectangles.values()) | further)


def _named_rows(rectangles: Sequence[Rectangle], name_of: Callable[[Rectangle], str]) -> Rows:
    names = [name_of(rectangle) or None for rectangle in rectangles]
    return table_of(({"Name": names} if any(names) else {}) | _rectangle_columns(rectangles))
