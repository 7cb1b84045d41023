"""Where departments can stand: a drawn floor, coordinates or a distance table."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dflp.files.sheets.cells import Sheet
from dflp.files.sheets.charts import Chart
from dflp.files.sheets.labels import Label, Register, key_of, text_of
from dflp.files.sheets.pair_tables import PairTable, read_pair_table
from dflp.files.sheets.records import Records, find_records
from dflp.problem.errors import InputError, brief, located
from dflp.problem.floor import Floor, make_floor

FREE, BLOCKED = ".", "#"
_FREE_WORDS = (FREE, "", "-", "free", "empty", "spare")
_BLOCKED_WORDS = (BLOCKED, "x", "blocked", "wall")
_COORDINATES = {"location": ("locations", "name"), "x": (), "y": (), "today": ("department", "department today")}


@dataclass
class Site:
    locations: Register
    arguments: dict[str, Any]  # of Instance
    today: dict[int, int] = field(default_factory=dict)  # each department's location
    table: PairTable | None = None
    left_out: list[str] = field(default_factory=list)

    def find(self, label: Label) -> list[int]:
        """A list of locations; on a floor also rectangles (R1C1:R2C3), 'row 2' and 'column 1'."""
        if label.text in self.locations:
            return [self.locations.number(label)]
        parts = [Label(part.strip(), label.place) for part in re.split("[,;]", label.text) if part.strip()]
        return [number for part in parts for number in self._in_area(part) or [self.locations.number(part)]]

    def _in_area(self, label: Label) -> list[int]:
        cells = self.arguments["floor"].cells if "floor" in self.arguments else []
        if line := re.fullmatch(r"(row|column) ([0-9]{1,9})", label.key):
            return [number for number, cell in enumerate(cells) if cell[line[1] == "column"] == int(line[2]) - 1]
        if box := re.fullmatch(r"r([0-9]{1,9})c([0-9]{1,9}) ?[:-] ?r([0-9]{1,9})c([0-9]{1,9})", label.key):
            top, left, bottom, right = (int(part) - 1 for part in box.groups())
            return [
                number for number, (row, column) in enumerate(cells) if top <= row <= bottom and left <= column <= right
            ]
        return []

    def place_today(self, department: int, location: int, label: Label) -> None:
        if self.today.setdefault(department, location) != location:
            raise InputError(
                f"{label.place}: {brief(label.text)} stands at two locations today; every department takes exactly one"
            )


def site_of_floor(floor: Floor) -> Site:
    return Site(Register("location", (Label(name, "") for name in floor.names), "the floor"), {"floor": floor})


def read_drawn_floor(sheet: Sheet, departments: Register, cell_size: Any) -> Site:
    rows, left_out = _drawing_rows(sheet, departments)
    left = min(next(column for column, _ in sheet.filled(row)) for row in rows)
    columns = range(left, max(len(sheet.rows[row]) for row in rows))
    cells = {
        (i, k): Label(text_of(sheet.cell(row, column)), sheet.at(row, column))
        for i, row in enumerate(rows[:200])
        for k, column in enumerate(columns[:200])
    }
    marks = {cell: label.key for cell, label in cells.items() if label.text not in departments}
    with located(sheet.place):
        blocked = [cell for cell, mark in marks.items() if mark in _BLOCKED_WORDS]
        if max(len(rows), len(columns)) > 200:
            raise InputError("a drawn floor may have at most 200 rows and 200 columns")
        floor = make_floor({"rows": len(rows), "columns": len(columns), "cell_size": cell_size, "blocked": blocked})
    site = site_of_floor(floor)
    site.left_out += left_out
    for location, cell in enumerate(floor.cells):
        if marks.get(cell) not in _FREE_WORDS:
            site.place_today(departments.number(cells[cell]), location, cells[cell])
    return site


def _drawing_rows(sheet: Sheet, departments: Register) -> tuple[list[int], list[str]]:
    """Above and below the drawing, a row without any department or mark is a title or a note."""

    def is_drawn(row: int) -> bool:
        return any(
            text_of(value) in departments or key_of(value) in _FREE_WORDS + _BLOCKED_WORDS
            for _, value in sheet.filled(row)
        )

    filled = [row for row in range(len(sheet.rows)) if sheet.rows[row]]
    drawn = [row for row in filled if is_drawn(row) or len(sheet.rows[row]) - sheet.rows[row].count(None) > 1]
    if not drawn:
        raise InputError(
            f"{sheet.place}: no floor is drawn. Write a department, {FREE} (free) or {BLOCKED} (blocked) in each cell"
        )
    rows = [row for row in filled if drawn[0] <= row <= drawn[-1]]
    gaps = [f"the empty rows inside the floor in {sheet.place}"] if rows[-1] - rows[0] >= len(rows) else []
    return rows, gaps


def read_coordinates(sheet: Sheet, departments: Register) -> Site:
    records = find_records(sheet, _COORDINATES, ("x", "y"))
    if not records or not records.rows:
        raise InputError(f"{sheet.place}: expected the headings location, x and y, and a row for each location")
    names = [
        records.label(row, "location") if "location" in records.fields else Label(f"L{number}", "")
        for number, row in enumerate(records.rows, 1)
    ]
    points = [[_coordinate(records, row, axis) for axis in "xy"] for row in records.rows]
    site = Site(
        Register("location", names, sheet.place),
        {"coordinates": points},
        left_out=records.left_out + records.unused(records.others),
    )
    for location, row in enumerate(records.rows):
        if key_of(records.value(row, "today")) not in _FREE_WORDS:
            site.place_today(departments.number(label := records.label(row, "today")), location, label)
    return site


def _coordinate(records: Records, row: int, axis: str) -> float:
    records.label(row, axis)  # refuses a blank
    return records.figure(row, axis, signed=True)


def read_distances(source: Chart | Records, drawn: Site | None) -> Site:
    """Beside a floor or coordinates, the table gives the distances between their locations."""
    site = drawn or Site(Register("location"), {})
    site.table = read_pair_table(source, site.locations)
    site.locations.listed_in = site.locations.listed_in or source.sheet.place
    site.arguments["distances"] = np.where(
        site.table.known, site.table.values, site.table.values.T
    )  # `check_distances` sees that these go unused
    site.left_out += source.left_out
    return site


def check_distances(site: Site, flows: Any, allowed: Any, moves_by_distance: bool) -> None:
    """A distance may be missing only if no plan can use it, as the way back from a pinned shipping dock."""
    if site.table:
        is_pinned = allowed.sum(axis=1) == 1
        places = allowed & (is_pinned[:, None] | ~allowed[is_pinned].any(axis=0))
        links = flows.any(axis=0) | (np.eye(len(places), dtype=bool) & moves_by_distance)
        site.table.require(places.T.astype(float) @ links @ places > 0, "distance")
