"""In a hall, every department needs a size. Where no known heading gives one, the user is shown what to say."""

from contextlib import suppress
from itertools import chain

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


def ask_for_sizes(lists: list[Records], findings: Findings, options: ReadOptions) -> None:
    """Ask about the first list of the departments that has figures under unknown headings, if there is one."""
    tables = (verdict.table for verdict in findings.of(Unused.LEFT_OUT))
    leftovers = (table for table in tables if isinstance(table, Leftover) and not table.is_dismissed)
    unknown = (find_by_names(table.sheet, findings.department_keys) for table in leftovers)
    for records in filter(None, chain(lists, unknown)):
        if records.keys("department") & findings.department_keys and (meanings := _likely_sizes(records, options)):
            key = records.fields["department"]
            if records not in lists and records.heading(key).text and not has_a_known_key(records):
                meanings = {key: "department"} | meanings
            raise ask_for_meanings(records, meanings, "no known heading gives an area, or a width and a length")


def _likely_sizes(records: Records, options: ReadOptions) -> dict[int, str]:
    """A heading with a square unit is an area. Otherwise two columns are the sides, and a single one is the area."""
    figures = [column for column in records.figure_columns() if not records.is_told(column)]
    lacking = [side for side in _SIDES if side not in records.names]
    areas = [column for column in figures if square_unit_in(records.name_of(column))]
    if not areas and len(figures) >= len(lacking):
        # Of Length and Depth, the second is likelier to be the other side than any further column.
        sides = sorted(
            figures, key=lambda k: (k not in records.rivals.get("length", ()), not length_unit_in(records.name_of(k)))
        )
        return dict(zip(sides, lacking, strict=False))
    fitting = [column for column in areas or figures if _fits(records, column, options)]
    return dict.fromkeys((fitting or areas or figures)[:1], "area")


def _fits(records: Records, column: int, options: ReadOptions) -> bool:
    """Of two columns of areas in different units, this tells which is in the hall's."""
    with suppress(InputError):
        hall = make_hall(options.hall)
        return sum(records.figures.read(row, column) for row in records.rows) <= hall.width * hall.height
    return False
