"""The tables of a hall: areas, today's rectangles and obstacles. They are looked for only where a hall is meant."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from dflp.files.sheets.cells.labels import heading_of, key_of
from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.tables.records import DEPARTMENT, Headings, Records, field_of, find_records
from dflp.files.sheets.tables.side_tables import FLOOR_MARKS, HEADINGS, SideTable, kind_of
from dflp.files.sheets.tables.table import Table

RECTANGLE = ("x", "y", "width", "length")
_UNIT = r"( in)?( (m|ft))?"
_SQUARE_UNIT = r"(m2|sqm|sq\.? ?(m|ft)|ft2)"
AREA = (
    r"((floor|required|min|minimum|dept\.?|department) )?"
    r"(areas?|space|footprint|fl[a\u00e4]che|\u00e1rea|surface|superficie)"
    f"( (required|needed|req\\.?))?( in)?( {_SQUARE_UNIT})?|{_SQUARE_UNIT}"
)
HALL_HEADINGS: Headings = {
    "department": DEPARTMENT,
    "area": AREA,
    "x": f"(x|left){_UNIT}",
    "y": f"(y|bottom){_UNIT}",
    "width": f"(width|w){_UNIT}",
    "length": f"(length|height|depth|l|h){_UNIT}",
    "max aspect": r"(max\.?|maximum) aspect( ratio)?|aspect( ratio)?",
    "min side": f"(min\\.?|minimum|least) (side|width){_UNIT}",
    "pinned": HEADINGS["departments"]["pinned"],
}
_OBSTACLES = "obstacles?|columns|pillars|blocked"
_HALL_SIDE = r"hall (width|length|height|depth)"
_HEADER_WITHIN = 100  # filled rows


def tells_of_a_hall(sheets: Iterable[Sheet]) -> bool:
    """By the settings, or by a floor on which one name covers several cells."""
    return any(
        has_hall_settings(sheet)
        if kind_of(sheet) == "settings"
        else kind_of(sheet) == "floor" and repeated_names(sheet)
        for sheet in sheets
    )


def has_hall_settings(sheet: Sheet) -> bool:
    for row in sheet.filled_rows():
        label, *values = (heading_of(value) for _, value in sheet.filled(row))
        has_size = re.fullmatch("hall( size)?", label) and any(
            re.match("[0-9.,]+ ?[x*\u00d7] ?[0-9]", own) for own in values
        )
        if has_size or (values and re.fullmatch(_HALL_SIDE, label)):
            return True
    return False


def repeated_names(sheet: Sheet) -> set[str]:
    """Those that stand in neighbouring cells."""
    cells = {(row, column): key_of(value) for row in sheet.filled_rows() for column, value in sheet.filled(row)}
    repeated = {key for (row, k), key in cells.items() if key in (cells.get((row + 1, k)), cells.get((row, k + 1)))}
    return repeated - set(FLOOR_MARKS)


def split_off_hall_tables(sheets: list[Sheet]) -> tuple[list[Table], list[Sheet]]:
    """Those tables, and the sheets without them."""
    tables = list[Table]()
    rest = []
    for sheet in sheets:
        table = (
            None if kind_of(sheet) in ("departments", "periods", "settings", "floor", "apart") else _hall_table(sheet)
        )
        tables += [table] if table else []
        rest.append(sheet if not table else replace(sheet, rows=[]) if table.is_named else sheet.without([table.span]))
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
    """None if its four cells are blank."""
    if all(records.value(row, field) is None for field in RECTANGLE):
        return None
    for field in RECTANGLE:
        records.label(row, field)  # refuses a blank
    return [*(float(records.figure(row, field, signed=True)) for field in RECTANGLE[:2]), *sides_in(records, row)]


def sides_in(records: Records, row: int) -> list[float]:
    for field in RECTANGLE[2:]:
        records.label(row, field)
        if not records.figure(row, field):
            raise records.sheet.error(row, records.fields[field], f"the {field} must be above 0")
    return [float(records.figure(row, field)) for field in RECTANGLE[2:]]


def place_of_areas(sheets: Iterable[Sheet]) -> str | None:
    """Of the first heading that speaks of a department's size, and has a figure below."""
    sizes = {field: HALL_HEADINGS[field] for field in ("area", "width")}
    for sheet in dict.fromkeys(sheets):
        for row in islice(sheet.filled_rows(), _HEADER_WITHIN * (kind_of(sheet) != "settings")):
            for column, value in sheet.filled(row):
                is_heading = isinstance(value, str) and len(value) > 1 and field_of(value, sizes)
                if is_heading and any(is_figure(sheet.cell(row + down, column)) for down in (1, 2, 3)):
                    return sheet.at(row, column)
    return None
