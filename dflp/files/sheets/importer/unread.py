"""A sheet that bears one of the template's names is never passed over."""

from dflp.files.sheets.cells.labels import heading_of, key_of
from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.cells.options import IGNORE, ReadOptions, table_option
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.importer.roles.verdicts import Findings, Unused
from dflp.files.sheets.importer.tables.headings import headings_of
from dflp.files.sheets.importer.tables.records import any_records
from dflp.files.sheets.importer.tables.side_tables import SideTable, find_departments
from dflp.files.sheets.importer.tables.table import Leftover
from dflp.files.sheets.importer.tables.unknown_lists import ask_for_meanings, likely_meanings
from dflp.files.sheets.schema.declared import RECTANGLE, SHEETS, Kind, Only
from dflp.problem.errors import InputError

# A sheet with one of these names may as well hold a key or a price list, or be needless beside the other tables.
_DISPENSABLE = (Kind.FLOWS, Kind.DEMAND, Kind.DISTANCES, Kind.UNIT_COSTS, Kind.RATINGS)


def ask_about_unread_sheets(findings: Findings, options: ReadOptions, floor: Only) -> None:
    understood = {each.table.sheet.place for each in findings.verdicts if not isinstance(each.table, Leftover)}
    for verdict in findings.of(Unused.LEFT_OUT):
        table = verdict.table
        name = heading_of(verdict.sheet_name)
        if (
            name not in SHEETS
            or name in _DISPENSABLE
            or not _is_needed(Kind(name), table.sheet, findings, options, floor)
        ):
            continue
        is_unread = (
            isinstance(table, Leftover) and table.sheet.place not in understood and _has_rows(table.sheet, Kind(name))
        )
        # On equal locations, Today may be coordinates that the floor has overruled. With sizes, it is for a hall.
        is_overruled = name == Kind.TODAY and isinstance(table, SideTable) and not find_departments(table.sheet)
        if (is_unread or is_overruled) and table.span.left < table.span.right:
            fault = table.fault if isinstance(table, Leftover) and table.is_a_list and name == Kind.ROUTINGS else None
            raise fault or _question(table.sheet, Kind(name), findings)


def is_a_mere_note(kind: Kind, sheet: Sheet) -> bool:
    """Workbooks had notes on aisles and zones before the schema had those sheets. A rectangle takes four figures."""
    return kind in (Kind.AISLES, Kind.ZONES) and all(sum(map(is_figure, row)) < len(RECTANGLE) for row in sheet.rows)


def _has_rows(sheet: Sheet, kind: Kind) -> bool:
    """The template has sheets with only their headings, for the planner to fill in."""
    first, *others = sheet.filled_rows()
    return bool(others) or not all(key_of(cell) in SHEETS[kind].fields for _, cell in sheet.filled(first))


def _is_needed(kind: Kind, sheet: Sheet, findings: Findings, options: ReadOptions, floor: Only) -> bool:
    if kind == Kind.COORDINATES:
        return floor != "hall" and options.floor is None and not findings.of(Kind.FLOOR) + findings.of(Kind.DISTANCES)
    if is_a_mere_note(kind, sheet):
        return False
    if kind == Kind.ROUTINGS:
        return options.flows is None
    return kind == Kind.TODAY or SHEETS[kind].suits(floor)


def _question(sheet: Sheet, kind: Kind, findings: Findings) -> InputError:
    drawn = {
        column
        for row in sheet.filled_rows()
        for column, cell in sheet.filled(row)
        if key_of(cell) in findings.department_keys
    }
    if kind == Kind.TODAY and len(drawn) > 1:
        option = table_option(sheet.name, Kind.FLOOR)
        return InputError(f"{sheet.place}: this is no list. If it is the plant's one drawn floor, give {option}")
    records = any_records(sheet, headings_of(kind))
    lacking = SHEETS[kind].lacks(records.names if records else set())
    cause = f"expected the columns {', '.join(SHEETS[kind].required)}"
    if records and records.rows and kind != Kind.ROUTINGS and (meanings := likely_meanings(records, lacking)):
        return ask_for_meanings(records, meanings, cause)
    return InputError(f"{sheet.place}: {cause}. If the sheet does not count, give {table_option(sheet.name, IGNORE)}")
