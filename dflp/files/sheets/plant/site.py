"""Where departments can stand: a drawn floor, coordinates or a distance table."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from dflp.files.sheets.cells.labels import Label, Register, key_of, text_of
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.plant.pair_tables import PairTable, read_pair_table
from dflp.files.sheets.tables.records import Records
from dflp.files.sheets.tables.side_tables import BLOCKED_MARKS, FLOOR_MARKS, FREE_MARKS
from dflp.files.sheets.tables.table import Measure
from dflp.problem.errors import InputError, brief, located
from dflp.problem.floor import Floor, make_floor

# A drawn floor may have this many rows and columns. A stray cell far out must not make a huge floor.
_LONGEST_DRAWING = 200


@dataclass
class Site:
    locations: Register
    arguments: dict[str, Any]  # These go to Instance.
    today: dict[int, int] = field(default_factory=dict)  # This has each department's location.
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
        if line := re.fullmatch(r"(?P<axis>row|column) (?P<number>[0-9]{1,9})", label.key):
            axis = ("row", "column").index(line["axis"])
            return [number for number, cell in enumerate(cells) if cell[axis] == int(line["number"]) - 1]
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


def read_drawn_floor(sheet: Sheet, departments: Register, known: set[str], cell_size: Any) -> Site:
    """`known` has the keys of the names in the flows."""
    rows, left_out = drawing_rows(sheet, departments, known)
    left = min(next(column for column, _ in sheet.filled(row)) for row in rows)
    columns = range(left, max(len(sheet.rows[row]) for row in rows))
    cells = {
        (i, k): Label(text_of(sheet.cell(row, column)), sheet.at(row, column))
        for i, row in enumerate(rows[:_LONGEST_DRAWING])
        for k, column in enumerate(columns[:_LONGEST_DRAWING])
    }
    marks = {cell: label.key for cell, label in cells.items() if label.text not in departments}
    with located(sheet.place):
        blocked = [cell for cell, mark in marks.items() if mark in BLOCKED_MARKS]
        if max(len(rows), len(columns)) > _LONGEST_DRAWING:
            raise InputError(f"a drawn floor may have at most {_LONGEST_DRAWING} rows and {_LONGEST_DRAWING} columns")
        floor = make_floor({"rows": len(rows), "columns": len(columns), "cell_size": cell_size, "blocked": blocked})
    site = site_of_floor(floor)
    site.left_out += left_out + [f"the empty rows inside the floor in {sheet.place}"] * (
        rows[-1] - rows[0] >= len(rows)
    )
    for location, cell in enumerate(floor.cells):
        if marks.get(cell) not in FREE_MARKS:
            site.place_today(departments.number(cells[cell]), location, cells[cell])
    return site


def drawing_rows(sheet: Sheet, departments: Register, known: set[str]) -> tuple[list[int], list[str]]:
    """Above and below the drawing, a lone text is a title or a note, unless it is a department."""

    def is_drawn(row: int) -> bool:
        keys = [key_of(value) for _, value in sheet.filled(row)]
        return len(keys) > 1 or keys[0] in departments or keys[0] in known or keys[0] in FLOOR_MARKS

    def goes_on(row: int, gap: int) -> bool:
        """Without a list of the departments, one that has no flows shows only by a short name right below."""
        text = text_of(sheet.rows[row][-1])
        return not departments.listed_in and row - last <= gap and len(text.split()) <= 3 and ":" not in text

    filled = list(sheet.filled_rows())
    if not (drawn := list(filter(is_drawn, filled))):
        raise InputError(f"{sheet.place}: no floor is drawn. Write a department, . (free) or # (blocked) in each cell")
    last = drawn[-1]
    gap = min((below - above for above, below in pairwise(drawn)), default=1)
    for row in (row for row in filled if row > drawn[-1]):
        last = row if goes_on(row, gap) else last
    rows = [row for row in filled if drawn[0] <= row <= last]
    texts = [f"the text {brief(sheet.rows[row][-1])} in {sheet.place}" for row in filled if row not in rows]
    return rows, texts


def read_coordinates(records: Records, departments: Register, known: set[str]) -> Site:
    """Names without a heading, left of the figures, may be the departments that stand there."""
    beside = min(records.fields.values()) - 1
    if records.fields.keys() == {"x", "y"} and known & set(map(key_of, records.cells(beside))):
        others = [column for column in records.others if column != beside]
        records = replace(records, fields=records.fields | {"today": beside}, others=others)
    names = [
        records.label(row, "location") if "location" in records.fields else Label(f"L{number}", "")
        for number, row in enumerate(records.rows, 1)
    ]
    points = [[_coordinate(records, row, axis) for axis in "xy"] for row in records.rows]
    site = Site(
        Register("location", names, records.sheet.place),
        {"coordinates": points},
        left_out=records.left_out + records.unused(records.others),
    )
    for location, row in enumerate(records.rows):
        if key_of(records.value(row, "today")) not in FREE_MARKS:
            site.place_today(departments.number(label := records.label(row, "today")), location, label)
    return site


def _coordinate(records: Records, row: int, axis: str) -> float:
    # Asking for a cell's label refuses a blank.
    records.label(row, axis)
    return records.figure(row, axis, signed=True)


def read_distances(source: Measure, drawn: Site | None) -> Site:
    """Beside a floor or coordinates, the table gives the distances between their locations."""
    site = drawn or Site(Register("location"), {})
    site.table = read_pair_table(source, site.locations)
    site.locations.listed_in = site.locations.listed_in or source.sheet.place
    # `check_distances` sees to it that those which are not known go unused.
    site.arguments["distances"] = np.where(site.table.known, site.table.values, site.table.values.T)
    return site


def check_distances(site: Site, flows: Any, allowed: Any, moves_by_distance: bool) -> None:
    """A distance may be missing only if no plan can use it, as the way back from a pinned shipping dock."""
    if site.table:
        is_pinned = allowed.sum(axis=1) == 1
        places = allowed & (is_pinned[:, None] | ~allowed[is_pinned].any(axis=0))
        links = flows.any(axis=0) | (np.eye(len(places), dtype=bool) & moves_by_distance)
        site.table.require(places.T.astype(float) @ links @ places > 0, "distance")
