"""Puts a plant's tables together into the instance of a hall."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from dflp.files.sheets.cells.labels import Register
from dflp.files.sheets.halls.drawing import DrawnHall, read_drawn_hall
from dflp.files.sheets.halls.shapes import Shapes, areas_beside
from dflp.files.sheets.halls.tables import HALL_HEADINGS, has_hall_settings, rectangle_in, repeated_names
from dflp.files.sheets.plant import remarks
from dflp.files.sheets.plant.assembly import Assembly
from dflp.files.sheets.roles.verdicts import Role
from dflp.files.sheets.tables.chart import Chart
from dflp.files.sheets.tables.records import Records, find_records
from dflp.files.sheets.tables.side_tables import SideTable
from dflp.problem.errors import InputError
from dflp.problem.halls.hall import Hall, check_obstacle, make_hall
from dflp.problem.halls.instance import HallInstance
from dflp.problem.halls.remarks import remarks_on
from dflp.problem.limits import check_hall_size


def is_a_hall(assembly: Assembly) -> bool:
    if assembly.options.floor is not None:
        if assembly.options.hall is not None:
            raise InputError("give --floor for equal locations or --hall for unequal areas, not both")
        return False
    settings, floor = (assembly.findings.sheet_of(role) for role in (Role.SETTINGS, Role.FLOOR))
    names = {key for key in (repeated_names(floor) if floor else ()) if key in assembly.findings.department_keys}
    is_drawn = bool(names) and not _cell_with_a_location(assembly.findings.records_of(Role.DEPARTMENTS))
    is_set = bool(settings and has_hall_settings(settings)) and not _has_only_locations(assembly)
    return assembly.options.hall is not None or is_drawn or is_set


def _has_only_locations(assembly: Assembly) -> bool:
    """Whether the plant has locations, and nothing on shapes. A hall's size in its settings is then a mere note."""
    has_locations, has_shapes = (
        any(map(assembly.findings.of, roles))
        for roles in ((Role.FLOOR, Role.COORDINATES, Role.DISTANCES), (Role.AREAS, Role.TODAY, Role.OBSTACLES))
    )
    floor = assembly.findings.sheet_of(Role.FLOOR)
    return has_locations and not (has_shapes or (floor and floor.merged) or assembly.place_of_areas())


def _cell_with_a_location(records: Records | None) -> tuple[int, int] | None:
    for field, row in product(("allowed", "today"), records.rows if records else ()):
        if records and records.value(row, field) is not None:
            return row, records.fields[field]
    return None


class HallAssembly:
    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly
        self._findings = assembly.findings

    def instance(self, name: str) -> HallInstance:
        assembly = self._assembly
        sheet = self._findings.sheet_of(Role.FLOOR)
        self._leave_out_locations()
        assembly.read_settings(for_a_hall=True)
        drawn = read_drawn_hall(sheet, assembly.departments, self._findings.department_keys) if sheet else None
        self._register_names()
        flows, closeness = assembly.read_flows()
        periods, budget = assembly.read_periods(flows)
        check_hall_size(len(periods), len(assembly.departments))
        shapes = self._read_shapes(periods)
        self._choose_the_unit(shapes)
        hall = self._read_hall(drawn, shapes)
        instance = HallInstance(
            **assembly.terms(name, flows, closeness, periods),
            **shapes.arguments(assembly.settings),
            hall=hall,
            clearance=assembly.settings.get("clearance"),
            budget=budget,
        )
        if apart := closeness.apart(instance):
            instance = instance.replace(apart=apart)
        for table in (verdict.table for verdict in self._findings.verdicts):
            table.left_out[:] = [part for part in table.left_out if part not in shapes.used]
        left_out = [part for part in assembly.left_out if part not in shapes.used] + (drawn.left_out if drawn else [])
        for remark in (
            *remarks.closing_remarks(instance, self._findings, left_out + closeness.left_out),
            *remarks_on(instance),
        ):
            assembly.say(remark)
        return instance

    def _leave_out_locations(self) -> None:
        for verdict in self._findings.of(Role.DISTANCES) + self._findings.of(Role.COORDINATES):
            if verdict.is_told:
                raise InputError("--distances is for equal locations; in a hall, they follow from the rectangles")
            verdict.change(Role.LEFT_OUT, "in a hall, the distances follow from the rectangles")
        records = self._findings.records_of(Role.DEPARTMENTS)
        if records and (cell := _cell_with_a_location(records)):
            cause = "this names equal locations, and a hall has none; give X, Y, Width and Length, or clear it"
            raise records.sheet.error(*cell, cause)

    def _lists(self, *roles: Role) -> Iterator[Records]:
        tables = (verdict.table for role in roles for verdict in self._findings.of(role))
        return (table.records for table in tables if isinstance(table, SideTable) and table.records)

    def _register_names(self) -> None:
        """A department without flows still takes room."""
        for records in self._lists(Role.AREAS, Role.TODAY):
            for row in records.rows:
                self._assembly.departments.number(records.label(row, "department"))

    def _read_shapes(self, periods: Register) -> Shapes:
        shapes = Shapes(self._assembly.departments, periods)
        sheet = self._findings.sheet_of(Role.DEPARTMENTS)
        charts = (verdict.table for verdict in self._findings.of(Role.FLOWS) + self._findings.of(Role.RATINGS))
        beside = (areas_beside(chart) for chart in charts if isinstance(chart, Chart))
        for records in filter(None, [find_records(sheet, HALL_HEADINGS, ("department",)) if sheet else None, *beside]):
            shapes.read(records)
        for role in (Role.AREAS, Role.TODAY):
            for records in self._lists(role):
                shapes.read(records, is_today=role == Role.TODAY)
                self._assembly.left_out += records.left_out + records.unused(records.others)
        return shapes

    def _choose_the_unit(self, shapes: Shapes) -> None:
        settings = self._assembly.settings
        known = settings["length unit"] if settings["length unit"] in ("m", "ft") else None
        for unit, place in shapes.units.items():
            if known not in (None, unit):
                raise InputError(f"{place}: this is in {unit}, and other lengths are in {known}; give all in one unit")
            known = unit
        settings["length unit"] = settings["length unit"] or known

    def _given_size(self) -> Hall | None:
        settings = self._assembly.settings
        if (given := self._assembly.options.hall or settings.get("hall")) is not None:
            return make_hall(given)
        width = settings.get("hall width")
        length = settings.get("hall length")
        if (width is None) != (length is None):
            raise InputError("the sheet Settings gives only one side of the hall; give Hall width and Hall length")
        return None if width is None else make_hall({"width": width, "height": length})

    def _read_hall(self, drawn: DrawnHall | None, shapes: Shapes) -> dict[str, Any]:
        given = self._given_size()
        obstacles: list[Any] = [*(given.obstacles if given else ())]
        if drawn:
            cell_width, cell_height = self._cell_size(drawn, given)
            obstacles += [drawn.rectangle(cells, cell_width, cell_height) for cells in drawn.blocked]
            for department, cells in drawn.today.items():
                shapes.place_today(department, drawn.rectangle(cells, cell_width, cell_height), "the sheet Floor")
            given = given or Hall(drawn.columns * cell_width, drawn.rows * cell_height)
        if not given:
            raise InputError("the hall's size is missing; give --hall 60x40, or Hall width and Hall length in Settings")
        return {"width": given.width, "height": given.height, "obstacles": [*self._listed_obstacles(given), *obstacles]}

    def _listed_obstacles(self, hall: Hall) -> Iterator[list[float]]:
        for records in self._lists(Role.OBSTACLES):
            for row in records.rows:
                if rectangle := rectangle_in(records, row):
                    check_obstacle(
                        f"{records.label(row, 'x').place}: this obstacle", rectangle, hall.width, hall.height
                    )
                    yield rectangle

    def _cell_size(self, drawn: DrawnHall, hall: Hall | None) -> list[float]:
        """Without a size for its cells, the drawing is taken to cover the hall."""
        width, height = (self._assembly.settings.get(f"cell {side}") for side in ("width", "height"))
        if width or height:
            return [width or height or 1, height or width or 1]
        width, height = (hall.sides / np.array([drawn.columns, drawn.rows])).tolist() if hall else [1, 1]
        self._assembly.say(
            f"A cell of the drawing is taken to be {width:.4g} x {height:.4g}; "
            "Cell width and Cell height in Settings change that."
        )
        return [width, height]
