"""Where departments can stand: a drawn floor, coordinates or a distance table."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dflp.files.sheets.cells.labels import Label, Register, key_of
from dflp.files.sheets.plant.pair_tables import PairTable, read_pair_table
from dflp.files.sheets.schema.declared import BLOCKED_MARKS, FREE_MARKS
from dflp.files.sheets.schema.tables import Drawing, Listing, PairSource
from dflp.problem.errors import InputError, brief, located
from dflp.problem.floor import Floor, make_floor
from dflp.problem.limits import MAX_FLOOR_CELLS, check_limit


@dataclass
class Site:
    locations: Register
    arguments: dict[str, Any]  # These go to Instance.
    today: dict[int, int] = field(default_factory=dict)  # This has each department's location.
    table: PairTable | None = None

    def find(self, label: Label) -> list[int]:
        """A list of locations; on a floor also rectangles (R1C1:R2C3), 'row 2' and 'column 1'."""
        # A location's own name may hold a comma.
        for names in ([label.text], label.text.split(";")):
            if all(name in self.locations for name in names):
                return [self.locations.number(Label(name, label.place)) for name in names]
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


def read_drawn_floor(drawing: Drawing, departments: Register, cell_size: Any) -> Site:
    sheet = drawing.sheet
    rows = drawing.rows
    columns = drawing.columns
    with located(sheet.place):
        check_limit("floor cells", len(rows) * len(columns), MAX_FLOOR_CELLS)
        cells = {(i, k): sheet.label(row, column) for i, row in enumerate(rows) for k, column in enumerate(columns)}
        marks = {cell: label.key for cell, label in cells.items() if label.key not in drawing.departments}
        blocked = [cell for cell, mark in marks.items() if mark in BLOCKED_MARKS]
        floor = make_floor({"rows": len(rows), "columns": len(columns), "cell_size": cell_size, "blocked": blocked})
    site = site_of_floor(floor)
    for location, cell in enumerate(floor.cells):
        if marks.get(cell) not in FREE_MARKS:
            site.place_today(departments.number(cells[cell]), location, cells[cell])
    return site


def read_coordinates(listing: Listing, departments: Register) -> Site:
    names = [
        listing.label(row, "location") if "location" in listing.fields else Label(f"L{number}", "")
        for number, row in enumerate(listing.rows, 1)
    ]
    points = [[_coordinate(listing, row, axis) for axis in "xy"] for row in listing.rows]
    site = Site(Register("location", names, listing.sheet.place), {"coordinates": points})
    for location, row in enumerate(listing.rows):
        if key_of(listing.value(row, "department")) not in FREE_MARKS:
            department = listing.label(row, "department")
            site.place_today(departments.number(department), location, department)
    return site


def _coordinate(listing: Listing, row: int, axis: str) -> float:
    # Asking for a cell's label refuses a blank.
    listing.label(row, axis)
    return listing.figure(row, axis, signed=True)


def read_distances(source: PairSource, drawn: Site | None) -> Site:
    """Beside a floor or coordinates, the table gives the distances between their locations."""
    site = drawn or Site(Register("location"), {})
    site.table = read_pair_table(source, "distance", site.locations)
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
        advice = ". --floor, --hall or --distances gives the places otherwise"
        site.table.require(places.T.astype(float) @ links @ places > 0, "distance", advice)
