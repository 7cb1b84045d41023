"""The tables of a hall: areas, today's rectangles and obstacles. They are looked for only where a hall is meant."""

import re
from collections.abc import Iterable
from dataclasses import replace

from dflp.files.sheets.cells.labels import heading_of, key_of
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.tables.areas import AREA, LENGTH_UNIT, WIDTH
from dflp.files.sheets.tables.records import DEPARTMENT, Headings, Records, find_records
from dflp.files.sheets.tables.side_tables import FLOOR_MARKS, HEADINGS, SideTable, kind_of
from dflp.files.sheets.tables.table import Table

RECTANGLE = ("x", "y", "width", "length")
HALL_HEADINGS: Headings = {
    "department": DEPARTMENT,
    "area": AREA,
    "x": f"(x|left){LENGTH_UNIT}",
    "y": f"(y|bottom){LENGTH_UNIT}",
    "width": WIDTH,
    "length": f"(length|height|depth|l|h){LENGTH_UNIT}",
    "max aspect": r"(max\.?|maximum) aspect( ratio)?|aspect( ratio)?",
    "min side": f"(min\\.?|minimum|least) (side|width){LENGTH_UNIT}",
    "pinned": HEADINGS["departments"]["pinned"],
}
# A sheet with one of these names lists obstacles.
_OBSTACLES = "obstacles?|columns|pillars|blocked"
# A setting with one of these labels gives a side of the hall.
_HALL_SIDE = r"hall (width|length|height|depth)"


def tells_of_a_hall(sheets: Iterable[Sheet]) -> bool:
    """Whether the settings give a hall's size, or a drawn floor has a name that covers several cells."""
    return any(
        (kind_of(sheet) == "settings" and has_hall_settings(sheet))
        or (kind_of(sheet) == "floor" and repeated_names(sheet))
        for sheet in sheets
    )


def has_hall_settings(sheet: Sheet) -> bool:
    for row in sheet.filled_rows():
        label, *values = (heading_of(value) for _, value in sheet.filled(row))
        has_size = re.fullmatch("hall( size)?", label) and any(
            re.match("[0-9.,]+ ?[x*\u00d7] ?[0-9]", text) for text in values
        )
        if has_size or (values and re.fullmatch(_HALL_SIDE, label)):
            return True
    return False


def repeated_names(sheet: Sheet) -> set[str]:
    """The names that stand in two neighbouring cells."""
    cells = {(row, column): key_of(value) for row in sheet.filled_rows() for column, value in sheet.filled(row)}
    repeated = {key for (row, k), key in cells.items() if key in (cells.get((row + 1, k)), cells.get((row, k + 1)))}
    return repeated - set(FLOOR_MARKS)


def split_off_hall_tables(sheets: list[Sheet]) -> tuple[list[Table], list[Sheet]]:
    """The hall's tables, and the sheets without them."""
    tables: list[Table] = []
    rest = []
    for sheet in sheets:
        is_taken = kind_of(sheet) in ("departments", "periods", "settings", "floor", "apart")
        if is_taken or not (table := _hall_table(sheet)):
            rest.append(sheet)
            continue
        tables.append(table)
        rest.append(replace(sheet, rows=[]) if table.is_named else sheet.without([table.span]))
    return tables, rest


def _hall_table(sheet: Sheet) -> SideTable | None:
    if re.fullmatch(_OBSTACLES, heading_of(sheet.name)) and any(sheet.rows):
        if not (records := find_records(sheet, HALL_HEADINGS, RECTANGLE)):
            raise sheet.error(next(sheet.filled_rows()), 0, "expected the columns X, Y, Width and Length")
        return SideTable(sheet=sheet, span=records.span, kind="obstacles", records=records)
    for kind, fields in (("today", RECTANGLE), ("areas", ("area",)), ("areas", RECTANGLE[2:])):
        if (records := find_records(sheet, HALL_HEADINGS, ("department", *fields))) and not records.others[3:]:
            return SideTable(sheet=sheet, span=records.span, kind=kind, records=records, is_named=False)
    return None


def rectangle_in(records: Records, row: int) -> list[float] | None:
    """The rectangle in a row, or None if its four cells are blank."""
    if all(records.value(row, field) is None for field in RECTANGLE):
        return None
    for field in RECTANGLE:
        # Asking for a cell's label refuses a blank.
        records.label(row, field)
    return [*(float(records.figure(row, field, signed=True)) for field in RECTANGLE[:2]), *sides_in(records, row)]


def sides_in(records: Records, row: int) -> list[float]:
    for field in RECTANGLE[2:]:
        records.label(row, field)
        if not records.figure(row, field):
            raise records.sheet.error(row, records.fields[field], f"the {field} must be above 0")
    return [float(records.figure(row, field)) for field in RECTANGLE[2:]]
