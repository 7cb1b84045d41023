"""In a hall, every department needs a size. Where no known heading gives one, the user is shown what to say."""

from contextlib import suppress
from dataclasses import replace
from itertools import chain

from dflp.files.sheets.cells.labels import key_of
from dflp.files.sheets.cells.options import ReadOptions
from dflp.files.sheets.cells.units import length_unit_in, square_unit_in
from dflp.files.sheets.importer.roles.verdicts import Findings, Unused
from dflp.files.sheets.importer.tables.by_names import find_by_names, has_a_known_key
from dflp.files.sheets.importer.tables.records import Records
from dflp.files.sheets.importer.tables.table import Leftover
from dflp.files.sheets.importer.tables.unknown_lists import ask_for_meanings
from dflp.problem.errors import InputError
from dflp.problem.halls.hall import make_hall

_SIDES = ("width", "length")


def has_sizes(records: Records) -> bool:
    return "area" in records.names or set(_SIDES) <= records.names


def without_a_lone_side(records: Records) -> Records:
    """One side without the other, such as a height, is no size. Beside X and Y, the other is missing."""
    if len(records.names.intersection(_SIDES)) != 1 or records.names & {"x", "centre x"}:
        return records
    return records.without(_SIDES)


def is_the_hall(records: Records, options: ReadOptions) -> bool:
    """Whether the list has a single row, with the sides that --hall gives."""
    if len(records.rows) != 1 or options.hall is None:
        return False
    return sorted(records.figure(records.rows[0], side) for side in _SIDES) == sorted(make_hall(options.hall).sides)


def ask_for_sizes(lists: list[Records], placed: set[str], findings: Findings, options: ReadOptions) -> None:
    """Ask about figures under unknown headings, if they belong to departments that have no size.

    `placed` has the keys of those with a rectangle of today, which gives an area if nothing else does.
    """
    unsized = findings.department_keys.difference(*map(_sized_in, lists))
    missing = unsized - placed
    tables = (verdict.table for verdict in findings.of(Unused.LEFT_OUT) if missing)
    leftovers = (table for table in tables if isinstance(table, Leftover) and not table.is_dismissed)
    unknown = (find_by_names(table.sheet, missing) for table in leftovers)
    for records in filter(None, chain(lists, unknown)):
        rows = [row for row in records.rows if key_of(records.value(row, "department")) in unsized]
        is_needed = bool(records.keys("department") & missing)
        meanings = _likely_sizes(replace(records, rows=rows), options)
        if meanings and (is_needed or any(square_unit_in(records.name_of(column)) for column in meanings)):
            key = records.fields["department"]
            if records not in lists and records.heading(key).text and not has_a_known_key(records):
                meanings = {key: "department"} | meanings
            raise ask_for_meanings(records, meanings, "no known heading gives an area, or a width and a length")


def _sized_in(records: Records) -> set[str]:
    columns = [column for name in ("area", *_SIDES) for _, column, _ in records.columns_of(name)]
    rows = (row for row in records.rows if any(records.sheet.cell(row, column) is not None for column in columns))
    return {key_of(records.value(row, "department")) for row in rows} if has_sizes(records) else set()


def _likely_sizes(records: Records, options: ReadOptions) -> dict[int, str]:
    """A heading with a square unit is an area. Otherwise two columns are the sides, and a single one is the area."""

    def doubt(column: int) -> tuple[bool, bool]:
        """Of Length and Depth, the second is likelier to be the other side than any further column."""
        return column not in records.rivals.get("length", ()), not length_unit_in(records.name_of(column))

    figures = [column for column in records.figure_columns() if not records.is_told(column)]
    lacking = [side for side in _SIDES if side not in records.names]
    areas = [column for column in figures if square_unit_in(records.name_of(column))]
    if not areas and 0 < len(lacking) <= len(figures):
        return dict(zip(sorted(figures, key=doubt), lacking, strict=False))
    fitting = [column for column in areas or figures if _fits(records, column, options)]
    return {} if "area" in records.names else dict.fromkeys((fitting or areas or figures)[:1], "area")


def _fits(records: Records, column: int, options: ReadOptions) -> bool:
    """Of two columns of areas in different units, this tells which is in the hall's."""
    with suppress(InputError):
        hall = make_hall(options.hall)
        return sum(records.figures.read(row, column) for row in records.rows) <= hall.width * hall.height
    return False
