"""Finds the pairs on the sheet Apart. A pair has no direction, so the names in its columns are enough to tell them."""

from dflp.files.sheets.cells.labels import key_of
from dflp.files.sheets.cells.options import IGNORE, table_option
from dflp.files.sheets.cells.sheet import Sheet, Span
from dflp.files.sheets.importer.tables.headings import headings_of
from dflp.files.sheets.importer.tables.records import Records, any_records, records_at
from dflp.files.sheets.importer.tables.unknown_lists import ask_for_meanings
from dflp.files.sheets.schema.declared import SHEETS, Kind
from dflp.problem.errors import InputError

_ENDS = SHEETS[Kind.APART].required


def find_apart(sheet: Sheet, departments: set[str]) -> Records | None:
    """`departments` has the keys of their names."""
    first = next((row for row in sheet.filled_rows() if len(list(sheet.filled(row))) > 1), None)
    if first is None:
        return None
    columns = [column for column, _ in sheet.filled(first)]
    if any(key_of(sheet.cell(first, column)) in departments for column in columns[:2]):
        # A list without headings is read by position.
        fields = dict(zip((*_ENDS, "distance"), (*columns[:2], columns[1] + 1), strict=True))
        return records_at(sheet.without([Span(0, 0, first - 1, columns[-1] + 1)]), first - 1, [], {}, fields)
    records = any_records(sheet, headings_of(Kind.APART))
    return _with_distance(_with_ends(records, departments)) if records and records.rows else None


def _with_ends(records: Records, departments: set[str]) -> Records:
    if not SHEETS[Kind.APART].lacks(records.names):
        return records
    kept = {name: column for name, column in records.fields.items() if records.is_told(column) and name not in _ENDS}
    free = records.with_fields(kept)
    named = [column for column in free.others if departments & set(map(key_of, free.cells(column)))]
    figures = free.figure_columns()
    worded = [column for column in free.others if free.cells(column) and column not in figures]
    beside_the_distance = [column for column in named if column != records.fields.get("distance")]
    for ends in (named, beside_the_distance, worded):
        if len(ends) == 2:
            rest = {name: column for name, column in records.fields.items() if name not in _ENDS and column not in ends}
            return records.with_fields(rest | dict(zip(_ENDS, ends, strict=True)))
    cause = "it is not clear which two columns hold the departments to keep apart"
    if len(ends := named[:2] if len(named) > 1 else worded[:2]) == 2:
        raise ask_for_meanings(records, dict(zip(ends, _ENDS, strict=True)), cause)
    option = table_option(records.sheet.name, IGNORE)
    raise InputError(f"{records.sheet.place}: {cause}. If the sheet does not count, give {option}")


def _with_distance(records: Records) -> Records:
    records.refuse_ties(["distance"])
    figures = [] if "distance" in records.fields else records.figure_columns()
    if len(figures) > 1:
        raise ask_for_meanings(records, {figures[-1]: "distance"}, "it is not clear which column holds the distance")
    return records.with_fields(records.fields | {"distance": figures[0]}) if figures else records
