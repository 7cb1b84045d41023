"""Finds the tables that --flows, --distances, --unit-costs and --ratings name, in the plant's own file or another."""

import os
from dataclasses import replace

from dflp.files.sheets.cells.options import PathLike
from dflp.files.sheets.cells.sources import Source, parse_source, part_of
from dflp.files.sheets.importer.roles.naming import short_names, tables_named
from dflp.files.sheets.importer.tables.finding import find_tables
from dflp.files.sheets.importer.tables.side_tables import SideTable
from dflp.files.sheets.importer.tables.table import Leftover, Measure, Table
from dflp.files.sheets.importer.telling import Telling
from dflp.files.sheets.schema.declared import Kind
from dflp.problem.errors import InputError, brief, suggestion


class Shelf:
    """The plant's tables. One that an option names elsewhere joins them, in place of any that it overlaps."""

    def __init__(self, tables: list[Table], source: Source, telling: Telling) -> None:
        self.tables = tables
        self._source = source
        self._load = telling.load

    @staticmethod
    def is_a_file(name: object) -> bool:
        return isinstance(name, str | os.PathLike) and os.path.exists(parse_source(name).path)

    def parts_named(self, name: PathLike) -> list[list[Table]]:
        """A+B names two, unless a file or a table is called so."""
        if not isinstance(name, str) or self.is_a_file(name) or tables_named(name, self.tables):
            return [self.named(name, Kind.FLOWS)]
        return [self.named(part.strip(), Kind.FLOWS) for part in name.split("+")]

    def named(self, given: PathLike, role: Kind) -> list[Table]:
        """FILE, FILE#NAME, or a NAME in the plant's own file: a sheet, a title, a heading or a range."""
        if not isinstance(given, str | os.PathLike) or not (text := os.fspath(given)) or "\0" in text:
            raise InputError(f"expected a file or a table's name for the {role}, not {brief(given)}")
        if os.path.exists((source := parse_source(text)).path):
            name = "" if source == Source(source.path) else text.rpartition("#")[2]
            found = self._in_file(source, name, role)
        elif not (found := tables_named(text, self.tables)):
            found = self._in_file(part_of(self._source.path, text), text, role)
        measures: list[Table] = [table for table in found if isinstance(table, Measure)]
        points = [table for table in found if isinstance(table, SideTable) and table.kind == Kind.COORDINATES]
        if not (meant := measures or (points if role == Kind.DISTANCES else [])):
            faults = (table.fault for table in found if isinstance(table, Leftover) and table.fault)
            raise next(faults, InputError(f"{text}: this is no chart, and no list of pairs"))
        return [self._shelved(table) for table in meant]

    def _in_file(self, source: Source, name: str, role: Kind) -> list[Table]:
        if not name or source.cell_range:
            is_own = source.path == self._source.path and source.sheet is None
            return find_tables(self._load(replace(source, sheet=self._source.sheet) if is_own else source))
        tables = find_tables(self._load(Source(source.path)))
        if found := tables_named(name.strip("'"), tables):
            return found
        known = [short for table, short in short_names(tables).items() if isinstance(table, Measure)]
        raise InputError(
            f"{source.path}: for the {role} there is no file, sheet or table {brief(name)}; "
            f"the tables are {', '.join(map(brief, known[:12])) or 'none'}.{suggestion(name, known)}"
        )

    def _shelved(self, table: Table) -> Table:
        same = [other for other in self.tables if other.overlaps(table)]
        if len(same) == 1 and same[0].span == table.span and type(same[0]) is type(table):
            return same[0]
        self.tables = [*(other for other in self.tables if other not in same), table]
        return table
