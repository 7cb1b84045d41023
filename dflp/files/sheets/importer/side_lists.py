"""The lists of departments, periods and places as tables of the schema."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from dflp.files.sheets.cells.labels import key_of
from dflp.files.sheets.cells.options import ReadOptions, table_option
from dflp.files.sheets.importer.columns import refuse_unclear_columns, with_periods
from dflp.files.sheets.importer.roles.verdicts import Findings
from dflp.files.sheets.importer.sizes import ask_for_sizes, has_sizes, is_the_hall, without_a_lone_side
from dflp.files.sheets.importer.tables.chart import Chart
from dflp.files.sheets.importer.tables.records import Records
from dflp.files.sheets.importer.tables.side_tables import SideTable, matters
from dflp.files.sheets.importer.tables.table import Table
from dflp.files.sheets.importer.tables.unknown_lists import ask_for_meanings, likely_meanings
from dflp.files.sheets.importer.unread import is_a_mere_note
from dflp.files.sheets.schema.declared import FIGURES, SHEETS, Kind, Only
from dflp.files.sheets.schema.tables import Book, SchemaTable
from dflp.problem.errors import InputError

# A list of rectangles on a sheet with such a name says nothing of fixed sizes.
_SAYS_TODAY = re.compile("today|current|layout")


@dataclass(frozen=True)
class _List:
    kind: Kind
    records: Records
    table: Table  # This is the list itself, or the chart that it stands in.
    is_loose: bool  # It lists departments, though its sheet is not named so.


class SideLists:
    def __init__(self, findings: Findings, options: ReadOptions, say: Callable[[str], None]) -> None:
        self._findings = findings
        self._options = options
        self._say = say
        self._lists = list(_lists_in(findings))

    def as_found(self) -> list[tuple[Kind, SchemaTable]]:
        return [(found.kind, found.records) for found in self._lists]

    def add_to(self, book: Book, floor: Only, periods: set[str]) -> None:
        """`periods` has the keys of those that any table names."""
        lists = [replace(each, records=with_periods(each.records, each.kind, floor, periods)) for each in self._lists]
        if floor == "hall":
            of_departments = [each.records for each in lists if each.kind == Kind.DEPARTMENTS]
            rectangles = (each.records for each in lists if each.kind in (Kind.TODAY, Kind.FIXED_PLACES))
            placed = set(self._findings.department_keys if book.drawing else ())
            placed.update(*(records.keys("department") for records in rectangles))
            ask_for_sizes(of_departments, placed, self._findings, self._options)

        rosters = []
        for found in lists:
            if why := self._why_left_out(found, floor):
                book.left_out.append(f"{found.table.place} ({why})")
                continue
            records = self._completed(found, floor)
            book.left_out += records.left_out + records.unused(records.others)
            book.tables += self._in_the_schema(found, records, floor)
            is_named = found.kind == Kind.DEPARTMENTS and not found.is_loose
            rosters += [records] if is_named and key_of(found.table.sheet.title) != Kind.TODAY else []
        book.roster = rosters[0] if len(rosters) == 1 else None

    def _why_left_out(self, found: _List, floor: Only) -> str | None:
        records = found.records
        form = SHEETS[found.kind]
        if found.kind == Kind.TODAY and floor != "hall" and not has_sizes(records):
            raise self._question(found, ["today"])
        if not form.suits(floor) and form.lacks(records.names):
            return "it is for another kind of floor"
        if form.lacks(records.names) and is_a_mere_note(found.kind, found.table.sheet):
            return "it lists no rectangles"
        if (
            not found.is_loose
            or isinstance(found.table, Chart)
            or records.keys("department") & self._findings.department_keys
        ):
            return None
        if floor != "hall" or not has_sizes(records):
            return "it has none of the names in the flows"
        if is_the_hall(records, self._options):
            return "it gives the hall's own size"
        option = self._findings.option_to_ignore(found.table)
        raise InputError(
            f"{found.table.place}: this list has sizes, but none of the names in the flows. Its role is departments "
            f"if it adds some that have no flows. If it does not count, give {option}"
        )

    def _completed(self, found: _List, floor: Only) -> Records:
        records = found.records
        form = SHEETS[found.kind]
        if not form.suits(floor):
            return records
        if lacking := form.lacks(records.names):
            raise self._question(found, lacking)
        if found.kind == Kind.COORDINATES:
            records = _with_departments(records, self._findings.department_keys)
        if found.kind == Kind.DEPARTMENTS:
            records = without_a_lone_side(records)
        if found.is_loose and floor != "hall":
            records = records.without({"pinned"})
        refuse_unclear_columns(records, found.kind, floor, is_loose=found.is_loose)
        return records

    def _question(self, found: _List, lacking: list[str]) -> InputError:
        cause = f"this table has no column for {', '.join(map(repr, lacking))}"
        if meanings := likely_meanings(found.records, lacking):
            return ask_for_meanings(found.records, meanings, cause)
        option = self._findings.option_to_ignore(found.table)
        advice = f"Add what is missing. If the table does not count, give {option}"
        return InputError(f"{found.table.place}: {cause}. {advice}")

    def _in_the_schema(self, found: _List, records: Records, floor: Only) -> list[tuple[Kind, SchemaTable]]:
        sheet = found.table.sheet
        has_rectangles = found.is_loose and not SHEETS[Kind.TODAY].lacks(records.names)
        if found.kind == Kind.TODAY or (has_rectangles and _SAYS_TODAY.search(key_of(sheet.title))):
            return _today_and_the_rest(records)
        if has_rectangles and floor == "hall":
            self._say(
                f"The rectangles in {found.table.place} are today's layout. They are also fixed sizes, for departments "
                f"that have no area; {table_option(sheet.name, Kind.TODAY)} lets those change their shapes."
            )
        return [(found.kind, records)] if not found.is_loose or matters(records) else []


def _lists_in(findings: Findings) -> Iterator[_List]:
    """A loose list gives only what could not well mean anything else, and a chart only figures."""
    for table in (verdict.table for verdict in findings.used):
        if isinstance(table, Chart):
            for records in table.properties:
                words = records.fields.keys() - FIGURES - {"department"}
                yield _List(Kind.DEPARTMENTS, records.without(words), table, is_loose=True)
        elif isinstance(table, SideTable) and table.records and table.kind != Kind.ROUTINGS:
            is_loose = table.kind == Kind.DEPARTMENTS and not table.is_named
            records = table.records.without({"allowed", "today"}) if is_loose else table.records
            yield _List(table.kind, records, table, is_loose)


def _with_departments(points: Records, departments: set[str]) -> Records:
    """Names under no known heading, left of X and Y, may be the departments that stand there."""
    beside = min(points.fields.values()) - 1
    if points.fields.keys() == {"x", "y"} and departments & set(map(key_of, points.cells(beside))):
        return points.with_fields(points.fields | {"department": beside})
    return points


def _today_and_the_rest(records: Records) -> list[tuple[Kind, SchemaTable]]:
    """A list of today's rectangles may say more of each department than the sheet Today does."""
    of_today = SHEETS[Kind.TODAY].fields
    place = {name: column for name, column in records.fields.items() if name in of_today}
    rest = {name: column for name, column in records.fields.items() if name not in of_today or name == "department"}
    return [(Kind.TODAY, replace(records.with_fields(place), dated=())), (Kind.DEPARTMENTS, records.with_fields(rest))]
