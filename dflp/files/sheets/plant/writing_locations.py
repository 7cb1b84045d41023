"""An instance of equal locations as sheets of the schema."""

from typing import Any

import numpy as np

from dflp.files.sheets.plant.locations import namesakes
from dflp.files.sheets.plant.writing import (
    Columns,
    Rows,
    chart_of,
    common_settings,
    common_sheets,
    move_cost_columns,
    table_of,
)
from dflp.problem.floor import Floor
from dflp.problem.instance import Instance, follow_from_geometry


def location_sheets(instance: Instance) -> tuple[dict[str, Rows], dict[str, Any]]:
    """The sheets, and the settings."""
    floor = instance.floor
    is_drawn = floor is not None and not {".", "#"} & set(instance.departments)
    departments: Columns = {"Department": instance.departments} | move_cost_columns(instance) | _rule_columns(instance)
    if instance.initial_layout is not None and not is_drawn:
        departments["Today"] = [instance.locations[location] for location in instance.initial_layout]
    sheets = {"Departments": table_of(departments)} | _site_sheets(instance, is_drawn) | common_sheets(instance)
    if instance.move_cost_table is not None:
        sheets["Move cost table"] = _move_rows(instance, instance.move_cost_table)

    settings = common_settings(instance, instance.locations)
    if floor:
        settings |= dict(zip(("Cell width", "Cell height"), floor.cell_size, strict=True))
    elif instance.initial_layout is None and namesakes(instance.departments, instance.locations):
        settings["Literal names"] = "yes"
    return sheets, settings


def _rule_columns(instance: Instance) -> Columns:
    allowed = ([instance.locations[k] for k in instance.allowed.get(name, ())] for name in instance.departments)
    pinned: list[str | None] = []
    listed: list[str | None] = []
    for places in allowed:
        separator = "; " if any("," in place for place in places) else ", "
        pinned.append(places[0] if len(places) == 1 else None)
        listed.append(separator.join(places) if len(places) > 1 else None)
    return {"Pinned": pinned, "Allowed": listed}


def _site_sheets(instance: Instance, is_drawn: bool) -> dict[str, Rows]:
    sheets = {}
    names = instance.locations
    if floor := instance.floor:
        sheets["Floor"] = _drawing(floor, instance if is_drawn else None)
        if list(names) != floor.names:
            sheets["Location names"] = table_of({"Location": names})
    elif instance.coordinates is not None:
        x, y = instance.coordinates.T.tolist()
        sheets["Coordinates"] = table_of({"Location": names, "X": x, "Y": y})
    if not follow_from_geometry(instance):
        sheets["Distances"] = chart_of(names, instance.distances.tolist())
    return sheets


def _drawing(floor: Floor, instance: Instance | None) -> Rows:
    """The floor, with today's layout if there is an instance that has one."""
    # A department may be called '.' or '#', and then the marks are spelt out.
    free, blocked = (".", "#") if instance else ("free", "blocked")
    marks = dict.fromkeys(floor.cells, free)
    if instance and instance.initial_layout is not None:
        cells = floor.cells
        marks |= {cells[k]: name for name, k in zip(instance.departments, instance.initial_layout, strict=True)}
    return [[marks.get((row, column), blocked) for column in range(floor.columns)] for row in range(floor.rows)]


def _move_rows(instance: Instance, table: Any) -> Rows:
    """A table of nothing but zeros keeps one row, so that it is still there when read."""
    names = (instance.periods, instance.departments, instance.locations, instance.locations)
    moves = np.argwhere(table).tolist() or [[0, 0, 0, 0]]
    rows = ([*(axis[k] for axis, k in zip(names, move, strict=True)), table[tuple(move)].item()] for move in moves)
    return [["Period", "Department", "From", "To", "Move cost"], *rows]
