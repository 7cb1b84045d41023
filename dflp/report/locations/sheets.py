"""The layouts of equal locations in a workbook."""

from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.floor import Floor
from dflp.problem.instance import Instance
from dflp.report.workbook import WorkbookWriter, department_colours


def place_columns(instance: Instance, location: int) -> dict[str, Any]:
    return {"location": instance.locations[location]}


def add_layouts(writer: WorkbookWriter, instance: Instance, plan: Array) -> None:
    """The floor is drawn once for each period. An instance without a floor gets a row for each location."""
    occupants = np.full((instance.n_periods, instance.n_locations), ".", dtype=object)
    np.put_along_axis(occupants, plan, np.array([instance.departments], dtype=object), axis=1)
    rows = _drawn(instance, instance.floor, occupants) if instance.floor else _listed(instance, occupants)
    writer.add_sheet("Layouts", rows, headed=not instance.floor, colours=department_colours(instance.departments))


def _listed(instance: Instance, occupants: Array) -> list[list[Any]]:
    rows = [[location, *names] for location, names in zip(instance.locations, occupants.T, strict=True)]
    return [["Location", *instance.periods], *rows]


def _drawn(instance: Instance, floor: Floor, occupants: Array) -> list[list[Any]]:
    rows: list[list[Any]] = []
    for period, names in zip(instance.periods, occupants, strict=True):
        cells = dict(zip(floor.cells, names, strict=True))
        rows.append(["Period", period])
        for row in range(floor.rows):
            rows.append([None, *(cells.get((row, column), "#") for column in range(floor.columns))])
        rows.append([])
    return rows
