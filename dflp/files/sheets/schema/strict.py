"""Reads a workbook that is laid out as the template: the schema's sheets, each with one table that starts at A1.

Nothing is weighed here. A workbook either has this layout, or goes to the importer as a whole.
"""

import re
from dataclasses import dataclass

from dflp.files.raw.text import check_format
from dflp.files.sheets.cells.labels import Label, is_total, key_of, text_of
from dflp.files.sheets.cells.numbers import FigureReader
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.schema.declared import (
    FLOOR_MARKS,
    FORMAT,
    READ_ME,
    SETTINGS,
    SHEETS,
    YES,
    Form,
    Kind,
    split_dated,
)
from dflp.files.sheets.schema.tables import Book, Dated, Drawing, Listing, Matrix, SchemaTable, SettingCells
from dflp.problem.errors import located
from dflp.problem.limits import MAX_LOCATIONS, check_limit

# A longer text that has a row to itself is a note, and no name.
LONGEST_NAME = 80


@dataclass(frozen=True)
class _Listed:
    """What the sheets Departments, Periods and Settings say about the others."""

    departments: set[str]
    periods: set[str]
    has_literal_names: bool

    def is_total(self, cell: object) -> bool:
        return not self.has_literal_names and is_total(cell)


def check_stated_format(sheets: list[Sheet]) -> None:
    """A newer workbook asks for an upgrade, before anything in it is refused as unknown."""
    for sheet in (sheet for sheet in sheets if key_of(sheet.title) == Kind.SETTINGS):
        for row in sheet.filled_rows():
            (_, name), *values = sheet.filled(row)
            if key_of(name) == "format" and values:
                column, value = values[0]
                stated = FigureReader(sheet, [value]).read(row, column)
                with located(sheet.at(row, column)):
                    check_format({"format": stated}, FORMAT)


def read_strictly(sheets: list[Sheet], *, has_floor: bool = False) -> Book | None:
    """The workbook's tables, or None if it is not laid out as the template. An option may have given a floor."""
    filled = [sheet for sheet in sheets if any(sheet.rows) and key_of(sheet.name) != READ_ME]
    by_name = {key_of(sheet.name): sheet for sheet in filled}
    # The name of a lone sheet is mostly its file's, and may say anything.
    if len(sheets) < 2 or len(by_name) < len(filled):
        return None

    listed = _listed_in(by_name)
    book = Book()
    # The routings come first, and their demand follows them.
    for name in sorted(by_name, key=lambda name: (name != Kind.ROUTINGS, name != Kind.DEMAND)):
        if not (found := _table_of(by_name[name], listed)):
            return None
        kind, table = found
        if table.rows or kind == Kind.FLOWS:
            book.tables.append(found)
    book.roster = next(iter(book.lists(Kind.DEPARTMENTS)), None)
    return book if _has_clear_flows(book) and _has_clear_distances(book, has_floor) else None


def _listed_in(sheets: dict[str, Sheet]) -> _Listed:
    def keys(kind: Kind, heading: str) -> set[str]:
        if not (sheet := sheets.get(kind)):
            return set()
        columns = [column for column, cell in sheet.filled(0) if key_of(cell) == heading]
        return {key_of(sheet.cell(row, column)) for column in columns for row in sheet.filled_rows(1)}

    settings = sheets[Kind.SETTINGS].rows if Kind.SETTINGS in sheets else []
    values = {key_of(row[0]): key_of(row[-1]) for row in settings if row}
    is_literal = values.get("literal names") in YES
    return _Listed(keys(Kind.DEPARTMENTS, "department"), keys(Kind.PERIODS, "period"), is_literal)


def _table_of(sheet: Sheet, listed: _Listed) -> tuple[Kind, SchemaTable] | None:
    name = key_of(sheet.name)
    table: SchemaTable | None
    if name.startswith("flows ") and name.removeprefix("flows ") in listed.periods:
        period = Label(text_of(sheet.name).partition(" ")[2], sheet.place)
        table = _matrix(sheet, listed, period)
        return (Kind.FLOWS, table) if table else None
    if name not in SHEETS:
        return None
    kind = Kind(name)
    if kind == Kind.FLOOR:
        table = _drawing(sheet, listed)
    elif kind == Kind.SETTINGS:
        table = _settings(sheet, listed)
    else:
        table = _listing(sheet, SHEETS[kind], listed) or (_matrix(sheet, listed) if SHEETS[kind].may_be_chart else None)
    return (kind, table) if table else None


def _listing(sheet: Sheet, form: Form, listed: _Listed) -> Listing | None:
    headings = sheet.rows[0]
    if None in headings or len(set(map(key_of, headings))) < len(headings):
        return None
    fields = {key_of(cell): column for column, cell in enumerate(headings) if key_of(cell) in form.fields}
    dated = [_dated(sheet, column, form, listed) for column in range(len(headings)) if column not in fields.values()]
    if None in dated or form.lacks(set(fields)):
        return None
    listing = Listing(sheet.spread, 0, fields, list(sheet.filled_rows(1)), tuple(filter(None, dated)))
    has_gaps = bool(listing.rows) and listing.rows[-1] > len(listing.rows)
    names = [fields[name] for name in form.required if not form.fields[name].is_figure]
    return listing if not has_gaps and all(_is_record(sheet, row, names, listed) for row in listing.rows) else None


def _dated(sheet: Sheet, column: int, form: Form, listed: _Listed) -> Dated | None:
    """A column for a period that the sheet Periods lists."""
    heading = sheet.label(0, column)
    if form.amount and heading.key in listed.periods:
        return Dated(form.amount, column, heading)
    name, period = split_dated(heading.text) or ("", "")
    is_known = name in form.fields and form.fields[name].by_period_since and key_of(period) in listed.periods
    return Dated(name, column, Label(period, heading.place)) if is_known else None


def _is_record(sheet: Sheet, row: int, names: list[int], listed: _Listed) -> bool:
    """Whether a row has its names, and is no total, note or repeated header."""
    cells = sheet.rows[row]
    headings = sheet.rows[0]
    is_note = len(cells) == 1 and len(str(cells[0])) > LONGEST_NAME and not listed.has_literal_names
    has_names = all(sheet.spread.cell(row, column) is not None for column in names)
    is_within = len(cells) <= len(headings) and cells != headings
    return has_names and is_within and not is_note and not any(map(listed.is_total, cells[:2]))


def _matrix(sheet: Sheet, listed: _Listed, period: Label | None = None) -> Matrix | None:
    """A chart has the same names, in the same order, along the top and down the side."""
    lines = list(range(1, len(sheet.rows[0])))
    is_square = list(sheet.filled_rows(1)) == lines and max(map(len, sheet.rows)) == len(sheet.rows[0])
    if not lines or not is_square or key_of(sheet.cell(0, 0)) not in ("", "from/to"):
        return None
    check_limit(f"columns in {sheet.place}", len(lines), MAX_LOCATIONS)
    sides = [sheet.label(line, 0) for line in lines]
    heads = [sheet.label(0, line) for line in lines]
    is_labelled = all(side.key and side.key == head.key for side, head in zip(sides, heads, strict=True))
    has_totals = any(listed.is_total(side.text) for side in sides)
    return Matrix(sheet.spread, lines, lines, sides, heads, period) if is_labelled and not has_totals else None


def _drawing(sheet: Sheet, listed: _Listed) -> Drawing | None:
    """Every cell is a mark, or a department of the sheet Departments."""
    sheet = sheet.spread
    rows = list(sheet.filled_rows())
    keys = {key_of(cell) for row in rows for _, cell in sheet.filled(row)}
    return Drawing(sheet, rows, listed.departments) if keys <= listed.departments.union(FLOOR_MARKS) else None


def _settings(sheet: Sheet, listed: _Listed) -> SettingCells | None:
    listing = _listing(sheet, SHEETS[Kind.SETTINGS], listed)
    if not listing or listing.fields != {"setting": 0, "value": 1}:
        return None
    rows = {key_of(sheet.cell(row, 0)): row for row in listing.rows}
    if len(rows) < len(listing.rows) or not rows.keys() <= SETTINGS.keys():
        return None
    cells = {name: (row, 1) for name, row in rows.items() if listing.value(row, "value") is not None}
    return SettingCells(listing.sheet, cells)


def _has_clear_flows(book: Book) -> bool:
    """The flows are routings and a list, or else charts alone. Each amount stands in one place."""
    charts = book.of(Kind.FLOWS, Matrix)
    if charts:
        is_one_series = len(charts) == 1 or all(chart.period for chart in charts)
        return is_one_series and not (book.lists(Kind.FLOWS) or book.has(Kind.ROUTINGS, Kind.DEMAND))
    if book.has(Kind.DEMAND):
        routings = book.lists(Kind.ROUTINGS)
        if not routings or routings[0].names & {"demand", "period"} or "product" not in routings[0].fields:
            return False
    amounts = book.lists(Kind.FLOWS) + (book.lists(Kind.DEMAND) or book.lists(Kind.ROUTINGS))
    return all(map(_has_one_form_of_amounts, amounts)) and (bool(amounts) or book.has(Kind.RATINGS))


def _has_one_form_of_amounts(listing: Listing) -> bool:
    """A list has one column of amounts, or else a column for each period."""
    if listing.dated:
        return not listing.fields.keys() & {"amount", "demand", "period"}
    return bool(listing.fields.keys() & {"amount", "demand"})


def _has_clear_distances(book: Book, has_floor: bool) -> bool:
    """Beside a floor or coordinates, the distances are a chart of their locations."""
    if not book.has(Kind.DISTANCES) or not (has_floor or book.has(Kind.FLOOR, Kind.COORDINATES)):
        return True
    keys = {label.key for chart in book.of(Kind.DISTANCES, Matrix) for label in chart.row_labels}
    for listing in book.lists(Kind.COORDINATES) + book.lists(Kind.LOCATION_NAMES):
        return bool(keys) and keys == listing.keys("location")
    return bool(keys) and all(re.fullmatch("r[0-9]+c[0-9]+", key) for key in keys)
