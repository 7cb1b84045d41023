"""The tables that hold no flows, distances or ratings. Mostly their sheet's name says what they are."""

from dataclasses import dataclass

from dflp.files.sheets.cells.labels import heading_of
from dflp.files.sheets.cells.sheet import Sheet, span_of
from dflp.files.sheets.importer.tables.headings import headings_of, kind_named
from dflp.files.sheets.importer.tables.records import Records, find_records
from dflp.files.sheets.importer.tables.table import Table
from dflp.files.sheets.schema.declared import SHEETS, Kind

# With one of these fields, a list of departments matters on whatever sheet it stands.
TELLING_FIELDS = frozenset({"area", "width", "length", "move cost", "move cost per distance"})
# These sheets are read whole, without a row of headings to find.
_WHOLE_SHEETS = (Kind.FLOOR, Kind.SETTINGS, Kind.APART)


@dataclass(eq=False, kw_only=True)
class SideTable(Table):
    kind: Kind
    records: Records | None = None  # Only a table with headings has records.
    is_named: bool = True  # Its sheet's name tells its kind.

    @property
    def form(self) -> str:
        return "drawing" if self.kind == Kind.FLOOR else "list"

    def headings_read(self) -> list[str]:
        if self.records:
            return list(map(self.records.name_of, self.records.columns))
        return [str(cell) for row in self.sheet.rows[: self.span.bottom + 1] for cell in row if self.sheet.told(cell)]


def side_table(records: Records, kind: Kind, *, is_named: bool) -> SideTable:
    span = records.span.turned() if records.sheet.is_turned else records.span
    sheet = records.sheet.turned() if records.sheet.is_turned else records.sheet
    return SideTable(sheet=sheet, span=span, kind=kind, records=records, is_named=is_named)


def side_kind_of(sheet: Sheet) -> Kind | None:
    """The kind that a sheet is named for, unless tables of that kind are found by their shape."""
    kind = kind_named(sheet.title)
    return None if kind is None or SHEETS[kind].may_be_chart or SHEETS[kind].amount else kind


def find_named_table(sheet: Sheet, *, may_be_a_hall: bool) -> SideTable | None:
    """The table that a sheet is named for. It may lack a column, which is asked for if the plant needs the table."""
    kind = side_kind_of(sheet)
    if kind is None:
        return None
    if kind in _WHOLE_SHEETS:
        return SideTable(sheet=sheet, span=span_of(sheet), kind=kind)
    # Today's list may say more of each department than the sheet Today of the template does.
    headings = headings_of(Kind.DEPARTMENTS if kind == Kind.TODAY else kind)
    found = (find_records(sheet, headings, (name,)) for name in (*SHEETS[kind].required, *headings))
    if not (records := next((records for records in found if records and records.rows), None)):
        return None
    if kind == Kind.TODAY and not may_be_a_hall:
        # On equal locations, it may give each department's location. X and Y are found later, as coordinates.
        return side_table(records, Kind.DEPARTMENTS, is_named=True) if "today" in records.fields else None
    is_meant = heading_of(sheet.title) == kind or SHEETS[kind].only == "hall"
    return side_table(records, kind, is_named=True) if is_meant or not SHEETS[kind].lacks(records.names) else None


def find_coordinates(sheet: Sheet) -> SideTable | None:
    """A list of coordinates. Its headings reveal it, so its sheet may have any name."""
    records = find_records(sheet, headings_of(Kind.COORDINATES), ("x", "y"))
    return side_table(records, Kind.COORDINATES, is_named=False) if records and records.rows else None


def find_departments(sheet: Sheet) -> SideTable | None:
    """A list of departments with their sizes or move costs, on a sheet of any name."""
    records = find_records(sheet, headings_of(Kind.DEPARTMENTS), ("department",))
    return (
        side_table(records, Kind.DEPARTMENTS, is_named=False) if records and records.rows and matters(records) else None
    )


def matters(records: Records) -> bool:
    is_told = any(records.is_told(column) for name, column in records.fields.items() if name != "department")
    return is_told or bool(records.names & TELLING_FIELDS)
