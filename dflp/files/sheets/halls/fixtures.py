"""What the tables say of the hall itself: its obstacles, aisles and pillars, and its zones."""

import re
from collections.abc import Callable
from typing import Any

from dflp.files.sheets.cells.labels import Label, key_of
from dflp.files.sheets.halls.rectangles import rectangle_in
from dflp.files.sheets.schema.declared import SHEETS, Kind
from dflp.files.sheets.schema.tables import Book, Listing
from dflp.problem.errors import InputError, brief, suggestion
from dflp.problem.halls.hall import Hall, check_in_hall

# Each of these sheets lists rectangles, and this is what one of them is called.
_NOUNS = {Kind.OBSTACLES: "obstacle", Kind.AISLES: "aisle", Kind.PILLARS: "pillar", Kind.ZONES: "zone"}


class Fixtures:
    def __init__(self, book: Book, hall: Hall, stated_format: float, say: Callable[[str], None]) -> None:
        self._rectangles: dict[Kind, list[list[float]]] = {kind: [] for kind in _NOUNS}
        self._names: list[tuple[str, list[float]]] = []
        self._zones: dict[str, list[list[float]]] = {}
        for kind, table in book.tables:
            if kind not in _NOUNS or not isinstance(table, Listing):
                continue
            # Before that format, a sheet of this name listed obstacles, and such a workbook must keep its meaning.
            if kind == Kind.PILLARS and stated_format < SHEETS[kind].since:
                say(
                    f"The pillars in {table.sheet.place} count as obstacles, which no department may contain. "
                    "To keep only machines off them, write Format 3 in the sheet Settings."
                )
                kind = Kind.OBSTACLES
            self._read(kind, table, hall)

    def _read(self, kind: Kind, listing: Listing, hall: Hall) -> None:
        for row in listing.rows:
            if not (rectangle := rectangle_in(listing, row)):
                continue
            check_in_hall(hall, f"{listing.sheet.at(row, min(listing.columns))}: this {_NOUNS[kind]}", rectangle)
            self._rectangles[kind].append(rectangle)
            if kind == Kind.ZONES:
                self._zones.setdefault(listing.label(row, "name").key, []).append(rectangle)
            if listing.value(row, "name") is not None:
                self._names.append((listing.label(row, "name").text, rectangle))

    @property
    def has_zones(self) -> bool:
        return bool(self._zones)

    def keys_beside(self, given: Hall) -> dict[str, Any]:
        """The keys of the hall, with all that an option has given it."""
        lists = {str(kind): [*self._rectangles[kind], *getattr(given, kind)] for kind in _NOUNS if kind != Kind.ZONES}
        return {"width": given.width, "height": given.height, **lists, "names": [*self._names, *given.names]}

    def zones_named(self, label: Label) -> list[list[float]]:
        """The rectangles of the zones that a cell lists. A zone's own name may hold a comma."""
        for names in ([label.text], label.text.split(";"), re.split("[,;]", label.text)):
            keys = [key for key in map(key_of, names) if key]
            if keys and all(key in self._zones for key in keys):
                return [rectangle for key in keys for rectangle in self._zones[key]]
        unknown = next((name.strip() for name in names if key_of(name) not in self._zones), label.text)
        known = [name for name, _ in self._names if key_of(name) in self._zones]
        raise InputError(f"{label.place}: the sheet Zones has no zone {brief(unknown)}.{suggestion(unknown, known)}")
