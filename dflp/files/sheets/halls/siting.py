"""What the tables say of where each department may stand: its zones, and its outside walls."""

import re
from collections.abc import Iterator
from typing import Any

from dflp.files.sheets.cells.labels import Label, Register
from dflp.files.sheets.cells.options import IGNORE, column_options
from dflp.files.sheets.halls.fixtures import Fixtures
from dflp.files.sheets.plant.departments import rows_by_department
from dflp.files.sheets.schema.declared import ANYWHERE, NO, YES, Kind
from dflp.files.sheets.schema.tables import Book, Listing
from dflp.problem.errors import InputError, brief
from dflp.problem.halls.siting import WALLS


def read_zones(book: Book, departments: Register, fixtures: Fixtures) -> dict[str, Any]:
    """Without a sheet of zones, a column Zone is a mere note."""
    if fixtures.has_zones:
        cells = _filled(book, departments, "zone", blanks=ANYWHERE)
        return {name: fixtures.zones_named(label) for name, _, label in cells}
    for listing in (listing for listing in book.lists(Kind.DEPARTMENTS) if listing.keys("zone")):
        (column,) = listing.unused([listing.fields["zone"]])
        book.left_out.append(f"{column} (there is no sheet Zones)")
    return {}


def read_walls(book: Book, departments: Register) -> dict[str, Any]:
    return {name: _walls_in(listing, label) for name, listing, label in _filled(book, departments, "outside wall", NO)}


def _filled(
    book: Book, departments: Register, field: str, blanks: tuple[str, ...]
) -> Iterator[tuple[str, Listing, Label]]:
    """Each department that has an entry in this column. Two tables may say the same, but must not differ."""
    known: dict[int, str] = {}
    for listing in (listing for listing in book.lists(Kind.DEPARTMENTS) if field in listing.fields):
        for i, row in rows_by_department(listing, departments).items():
            if listing.value(row, field) is None:
                continue
            label = listing.label(row, field)
            if known.setdefault(i, label.key) != label.key:
                raise InputError(f"{label.place}: another table gives {brief(departments.names[i])} another {field}")
            if label.key not in blanks:
                yield departments.names[i], listing, label


def _walls_in(listing: Listing, label: Label) -> list[str]:
    """Any wall will do for yes. 'South and east' could mean both, which is no rule of ours, so it is refused."""
    if label.key in (*YES, "any"):
        return list(WALLS)
    words = [word for word in re.split(r"[,;/ ]+", label.key) if word not in ("", "or")]
    if not words or not set(words) <= set(WALLS):
        option = column_options({listing.heading(listing.fields["outside wall"]).text: IGNORE})
        raise InputError(
            f"{label.place}: write yes for any outside wall, or those that will do, such as 'south, east', not "
            f"{brief(label.text)}. South is Y = 0, and west X = 0. To leave the column out, give {option}"
        )
    return words
