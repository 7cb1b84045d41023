"""What --column and --table say outright. They are noted on the sheets, and must all be followed."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace

from dflp.files.sheets.cells.labels import heading_key, key_of
from dflp.files.sheets.cells.options import IGNORE, ReadOptions
from dflp.files.sheets.cells.sheet import Sheet, Span, is_range, parse_range
from dflp.files.sheets.cells.sources import Loader, Source, parse_source
from dflp.files.sheets.importer.roles.naming import tables_named
from dflp.files.sheets.importer.roles.verdicts import Findings
from dflp.files.sheets.importer.statements import column_statements, table_statements
from dflp.files.sheets.importer.tables.finding import find_tables
from dflp.files.sheets.importer.tables.lists import Column
from dflp.problem.errors import InputError, brief, suggestion

# This is what --column calls a column or a row without a heading.
_BY_POSITION = re.compile("column [a-z]{1,3}|row [0-9]{1,7}")


class Telling:
    def __init__(self, options: ReadOptions, loader: Loader) -> None:
        self._loader = loader
        self._columns = column_statements(options.columns)
        self._tables = table_statements(options.tables)
        self._seen: list[Sheet] = []
        self._places: dict[str, str] = {}  # This has the table's name for each place that was given a role.

    def load(self, source: Source) -> list[Sheet]:
        """The sheets of a further file."""
        return self._with_meanings(self._loader.load(source))

    def applied_to(self, sheets: list[Sheet]) -> list[Sheet]:
        sheets = self._with_meanings(sheets)
        for name, role in self._tables.items():
            sheets = self._with_role(sheets, name, role)
        return sheets

    def _with_meanings(self, sheets: list[Sheet]) -> list[Sheet]:
        """SHEET!HEADING holds for that sheet alone."""
        told = []
        for sheet in sheets:
            meanings = {heading_key(heading): meaning for heading, meaning in self._columns.items()}
            prefix = f"{key_of(sheet.name)}!"
            meanings |= {
                key.removeprefix(prefix): meaning for key, meaning in meanings.items() if key.startswith(prefix)
            }
            told.append(replace(sheet, meanings=meanings))
        self._seen += told
        return told

    def _with_role(self, sheets: list[Sheet], name: str, role: str) -> list[Sheet]:
        """NAME is a sheet or a file, a table on a sheet, or else a further file."""
        if named := [sheet for sheet in sheets if _is_called(sheet, name)]:
            return [self._given(sheet, name, role) if sheet in named else sheet for sheet in sheets]
        if found := _table_called(name, sheets):
            whole, span = found
            part = replace(whole.within(span), place=f"{whole.place}, table {brief(name)}")
            if any(part.rows):
                parts = [whole.without([span]), self._given(part, name, role)]
                return [each for sheet in sheets for each in (parts if sheet is whole else [sheet])]
        elif os.path.exists((source := parse_source(name)).path):
            return sheets + [self._given(sheet, name, role) for sheet in self.load(source) if any(sheet.rows)]
        names = list(dict.fromkeys(sheet.name for sheet in sheets))
        raise InputError(
            f"--table: there is no sheet, file or table {brief(name)}; "
            f"the sheets are {', '.join(map(brief, names[:12]))}.{suggestion(name, names)}"
        )

    def _given(self, sheet: Sheet, name: str, role: str) -> Sheet:
        if sheet.place in self._places:
            raise InputError(f"--table gives {sheet.place} two roles")
        self._places[sheet.place] = name
        return replace(sheet, role=role)

    def check_headings_exist(self) -> None:
        for heading in self._columns:
            if not any(_has_heading(sheet, heading_key(heading)) for sheet in self._seen):
                words = {
                    cell for sheet in self._seen for row in sheet.rows[:20] for cell in row if isinstance(cell, str)
                }
                raise InputError(f"--column: nothing is headed {brief(heading)}.{suggestion(heading, sorted(words))}")

    def check_followed(self, findings: Findings) -> None:
        """What the user has said is never passed over."""
        used = findings.used
        for place, name in self._places.items():
            role = self._tables[name]
            if role != IGNORE and not any(verdict.table.sheet.place == place for verdict in used):
                whys = (verdict.why for verdict in findings.verdicts if verdict.table.sheet.place == place)
                raise InputError(f"{place}: this cannot be read as the {role}: {next(whys, 'it is empty')}")
        ignored = [verdict.table.sheet for verdict in findings.verdicts if verdict.table.sheet.role == IGNORE]
        for heading, meaning in self._columns.items():
            if meaning == IGNORE or any(_has_heading(sheet, heading_key(heading)) for sheet in ignored):
                continue
            # A column of names has served if it let a table be found, even one that then does not count.
            verdicts = findings.verdicts if meaning in ("from", "to", "department", "product") else used
            read = {_bare(name) for verdict in verdicts for name in verdict.table.headings_read()}
            if _bare(heading) not in read:
                raise InputError(
                    f"--column: {brief(heading)} cannot be the {meaning}, since it stands in no table that counts and "
                    "has such a column. dflp inspect shows the tables, and --table says what each one is"
                )


def _bare(heading: str) -> str:
    return heading_key(heading).rpartition("!")[2]


def _has_heading(sheet: Sheet, key: str) -> bool:
    key = key.removeprefix(f"{key_of(sheet.name)}!")
    cells = (cell for row in sheet.rows for cell in row if cell is not None)
    return bool(_BY_POSITION.fullmatch(key)) or any(heading_key(cell) == key for cell in cells)


def _is_called(sheet: Sheet, name: str) -> bool:
    if key_of(name) in map(key_of, (sheet.name, sheet.file.name, f"{sheet.file.name}#{sheet.name}")):
        return True
    source = parse_source(name)
    is_its_file = os.path.exists(source.path) and sheet.file.samefile(source.path)
    return is_its_file and not source.cell_range and key_of(source.sheet or sheet.name) == key_of(sheet.name)


def _table_called(name: str, sheets: list[Sheet]) -> tuple[Sheet, Span] | None:
    """The table in this range, or with this title."""
    untold = [sheet for sheet in sheets if not sheet.role]
    sheet_name, _, cells = name.rpartition("!")
    if is_range(cells):
        places = [(sheet, parse_range(cells)) for sheet in untold if key_of(sheet_name) in ("", key_of(sheet.name))]
    else:
        places = [place for sheet in untold for place in _titled(name, sheet)]
    if len(places) > 1:
        sheet, span = places[0]
        raise InputError(
            f"--table: several tables are called {brief(name)}. Name one as {sheet.name}!{sheet.range_of(span)}"
        )
    return next(iter(places), None)


def _titled(name: str, sheet: Sheet) -> Iterable[tuple[Sheet, Span]]:
    """A title that stands alone heads the block of cells below it. A chart's title may also stand in its corner."""
    titles = [
        (row, column)
        for row in sheet.filled_rows()
        for column, cell in sheet.filled(row)
        if heading_key(cell) == heading_key(name)
    ]
    for row, column in titles:
        is_alone = sheet.cell(row, column - 1) is None and sheet.cell(row, column + 1) is None
        if is_alone and (span := _block_below(sheet, row, column)):
            return [(sheet, span)]
    tables = tables_named(name, find_tables([sheet])) if titles or "!" in name else []
    if any(isinstance(table, Column) for table in tables):
        raise InputError(f"--table: {brief(name)} is a column of a list. --column says what a column is")
    return [(sheet, table.span) for table in tables]


def _block_below(sheet: Sheet, title: int, column: int) -> Span | None:
    """The cells under a title, down to an empty row and across to an empty column."""
    top = next(sheet.filled_rows(title + 1), None)
    if top is None:
        return None
    right = column + 1
    while sheet.cell(top, right + 1) is not None:
        right += 1
    bottom = top
    while any(sheet.cell(bottom + 1, k) is not None for k in range(column, right + 1)):
        bottom += 1
    return Span(title, column, bottom, right)
