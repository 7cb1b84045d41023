"""Which kind of floor a book describes: equal locations, or a hall."""

import re

from dflp.files.sheets.cells.labels import Label, key_of
from dflp.files.sheets.cells.options import ReadOptions
from dflp.files.sheets.schema.declared import Kind
from dflp.files.sheets.schema.tables import Book, Listing, SettingCells
from dflp.problem.errors import InputError


def is_a_hall(book: Book, options: ReadOptions) -> bool:
    """An option decides. Else it is a hall if a department covers several cells, or if Settings gives a hall's size."""
    if options.floor is not None and options.hall is not None:
        raise InputError("give --floor for equal locations or --hall for unequal areas, not both")
    if options.floor is not None or options.hall is not None:
        return options.hall is not None
    if book.drawing and book.drawing.repeated_departments() and not field_with_a_location(book):
        return True
    has_shapes = book.has(Kind.TODAY, Kind.FIXED_PLACES, Kind.OBSTACLES, Kind.PILLARS) or heading_of_sizes(book)
    # Beside locations, and with nothing on shapes, a hall's size is a mere note.
    is_a_note = book.has(Kind.FLOOR, Kind.COORDINATES, Kind.DISTANCES) and not has_shapes
    return any(map(gives_a_halls_size, book.of(Kind.SETTINGS, SettingCells))) and not is_a_note


def gives_a_halls_size(settings: SettingCells) -> bool:
    size = key_of(settings.sheet.cell(*settings.cells["hall"])) if "hall" in settings.cells else ""
    return bool(settings.cells.keys() & {"hall width", "hall length"} or re.match("[0-9.,]+ ?[x*\u00d7] ?[0-9]", size))


def heading_of_sizes(book: Book) -> Label | None:
    """The first heading under which a department has an area or a width."""
    for listing in book.lists(Kind.DEPARTMENTS) + book.lists(Kind.TODAY):
        for _, column, _ in listing.columns_of("area") + listing.columns_of("width"):
            if listing.cells(column):
                return listing.heading(column)
    return None


def field_with_a_location(book: Book) -> tuple[Listing, str] | None:
    for listing in book.lists(Kind.DEPARTMENTS):
        for field in ("allowed", "today"):
            if listing.keys(field):
                return listing, field
    return None
