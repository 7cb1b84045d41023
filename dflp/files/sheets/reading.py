"""Loads a plant's sheets, finds their tables, decides the roles, and makes the instance."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dflp.files.sheets.cells.sources import Loader, Source, parse_source, part_of
from dflp.files.sheets.halls.assembly import HallAssembly, is_a_hall
from dflp.files.sheets.halls.tables import split_off_hall_tables, tells_of_a_hall
from dflp.files.sheets.plant.assembly import Assembly
from dflp.files.sheets.plant.options import PathLike, ReadOptions
from dflp.files.sheets.roles.deciding import decide
from dflp.files.sheets.roles.naming import short_names, tables_named
from dflp.files.sheets.roles.verdicts import Findings, Role, Told
from dflp.files.sheets.tables.finding import find_tables
from dflp.files.sheets.tables.table import Leftover, Measure, Table
from dflp.problem.errors import InputError, brief, suggestion
from dflp.problem.kinds import EitherInstance


def survey(source: Source, content: bytes | None, options: ReadOptions, say: Callable[[str], None]) -> Findings:
    loader = Loader(options.decimal, options.encoding, say)
    sheets = loader.load(source, content)
    may_have_a_hall = options.hall is not None or tells_of_a_hall(sheets)
    for_the_hall, rest = split_off_hall_tables(sheets) if may_have_a_hall else ([], sheets)
    shelf = _Shelf(find_tables(rest) + for_the_hall, source, loader)
    named = {Role.DISTANCES: options.distances, Role.UNIT_COSTS: options.unit_costs, Role.RATINGS: options.ratings}
    flows: Any = [] if options.flows is None else options.flows
    told = Told(
        flows=tuple(map(shelf.parts_named, flows if isinstance(flows, list | tuple) else [flows])),
        others={role: shelf.named(name, role) for role, name in named.items() if name is not None},
        has_floor=options.floor is not None or options.hall is not None,
        has_move_cost=options.move_cost is not None,
    )
    return decide(shelf.tables, told, lone_sheet=sheets[0].place if len(sheets) == 1 else None)


def assemble(findings: Findings, source: Source, options: ReadOptions, say: Callable[[str], None]) -> EitherInstance:
    for question in findings.questions:
        raise question
    name = source.path.resolve().stem.encode(errors="replace").decode()
    assembly = Assembly(findings, options, say)
    return HallAssembly(assembly).instance(name) if is_a_hall(assembly) else assembly.instance(name)


class _Shelf:
    """The plant's tables. One that an option names elsewhere joins them, in place of any that it overlaps."""

    def __init__(self, tables: list[Table], source: Source, loader: Loader) -> None:
        self.tables = tables
        self._source = source
        self._loader = loader

    def parts_named(self, name: PathLike) -> list[list[Measure]]:
        """A+B names two, unless a file or a table is called so."""
        if not isinstance(name, str) or os.path.exists(parse_source(name).path) or tables_named(name, self.tables):
            return [self.named(name, Role.FLOWS)]
        return [self.named(part.strip(), Role.FLOWS) for part in name.split("+")]

    def named(self, given: PathLike, role: Role) -> list[Measure]:
        """FILE, FILE#NAME, or a NAME in the plant's own file: a sheet, a title, a heading or a range."""
        if not isinstance(given, str | os.PathLike) or not (text := os.fspath(given)) or "\0" in text:
            raise InputError(f"expected a file or a table's name for the {role}, not {brief(given)}")
        if os.path.exists((source := parse_source(text)).path):
            name = "" if source == Source(source.path) else text.rpartition("#")[2]
            found = self._in_file(source, name, role)
        elif not (found := tables_named(text, self.tables)):
            found = self._in_file(part_of(self._source.path, text), text, role)
        if not (measures := [table for table in found if isinstance(table, Measure)]):
            faults = (table.fault for table in found if isinstance(table, Leftover) and table.fault)
            raise next(faults, InputError(f"{text}: this is no chart, and no list of pairs"))
        return [self._shelved(table) for table in measures]

    def _in_file(self, source: Source, name: str, role: Role) -> list[Table]:
        if not name or source.cell_range:
            is_own = source.path == self._source.path and source.sheet is None
            return find_tables(self._loader.load(replace(source, sheet=self._source.sheet) if is_own else source))
        tables = find_tables(self._loader.load(Source(source.path)))
        if found := tables_named(name.strip("'"), tables):
            return found
        known = [short for table, short in short_names(tables).items() if isinstance(table, Measure)]
        raise InputError(
            f"{source.path}: for the {role} there is no file, sheet or table {brief(name)}; "
            f"the tables are {', '.join(map(brief, known[:12])) or 'none'}.{suggestion(name, known)}"
        )

    def _shelved(self, table: Measure) -> Measure:
        same = [other for other in self.tables if other.overlaps(table)]
        if len(same) == 1 and same[0].span == table.span and isinstance(same[0], Measure):
            return same[0]
        self.tables = [*(other for other in self.tables if other not in same), table]
        return table
