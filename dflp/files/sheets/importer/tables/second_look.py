"""Once the names in the flows are known, they tell which columns of other lists hold departments."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache

from dflp.files.sheets.cells.labels import Register, key_of
from dflp.files.sheets.importer.tables.by_names import find_by_names
from dflp.files.sheets.importer.tables.chart import Chart
from dflp.files.sheets.importer.tables.finding import strays_in
from dflp.files.sheets.importer.tables.lists import Column
from dflp.files.sheets.importer.tables.records import Records
from dflp.files.sheets.importer.tables.side_tables import SideTable, matters, side_kind_of, side_table
from dflp.files.sheets.importer.tables.table import Leftover, Measure, Table
from dflp.files.sheets.schema.declared import Kind
from dflp.problem.errors import InputError

_BY_DEPARTMENT = (Kind.DEPARTMENTS, Kind.TODAY, Kind.FIXED_PLACES)


def keys_in(tables: list[Table]) -> set[str]:
    """The keys of the names in these charts and lists. A chart without labels numbers its departments."""
    names = Register("department")
    measures = (table for table in tables if isinstance(table, Measure))
    sources = {table.ways if isinstance(table, Column) else table: table for table in measures}
    for table in sources.values():
        # A fault is raised later, when the table is read.
        with suppress(InputError):
            table.register_names(names)
    sizes = (len(table.matrix.rows) for table in sources.values() if isinstance(table, Chart))
    return set(map(key_of, names.names)) or {f"d{number + 1}" for number in range(max(sizes, default=0))}


def with_lists_of_names(tables: list[Table], *, is_alone: bool) -> list[Table]:
    """The same tables, where those that turn out to list the departments are lists of departments."""
    # In a long list of flows the names take time to gather, and mostly they are not needed.
    names = cache(lambda: keys_in(tables))
    on_sheet = Counter(table.sheet.place for table in tables)
    seen: list[Table] = []
    for table in tables:
        if isinstance(table, SideTable) and table.kind in _BY_DEPARTMENT and table.records:
            seen.append(_with_best_key(table, table.records, names))
        elif isinstance(table, Leftover) and not table.is_dismissed and (table.is_a_list or not table.is_damaged):
            # A sheet's name speaks for one table only.
            is_named = (bool(table.sheet.role) or not is_alone) and on_sheet[table.sheet.place] == 1
            seen += _as_a_list(table, names(), is_named=is_named)
        else:
            seen.append(table)
    return seen


def _as_a_list(cells: Leftover, names: set[str], *, is_named: bool) -> list[Table]:
    """The list of departments in these cells, if its sheet's name or a heading says that it matters."""
    records = find_by_names(cells.sheet.within(cells.span) if cells.is_a_list else cells.sheet, names)
    kind = side_kind_of(cells.sheet) if is_named else None
    if records and kind in _BY_DEPARTMENT and "today" in records.fields:
        found = side_table(records, Kind.DEPARTMENTS, is_named=True)
    elif records and kind in _BY_DEPARTMENT:
        found = side_table(records, kind, is_named=True)
    elif records and matters(records):
        found = side_table(records, Kind.DEPARTMENTS, is_named=False)
    elif records:
        return [replace(cells, why="it lists the departments, under headings that are not known", is_damaged=False)]
    else:
        return [cells]
    return [found, *strays_in(cells.sheet.within(cells.span).without([found.span]), [found])]


def _with_best_key(table: SideTable, records: Records, names: Callable[[], set[str]]) -> SideTable:
    """The list with the column of names that the flows use, such as that of the codes."""
    rivals = records.rivals.get("department", [])
    if used := [column for column in rivals if names() & set(map(key_of, records.cells(column)))]:
        chosen = records.with_fields(records.fields | {"department": used[0]})
        table.records = replace(chosen, rivals=records.rivals | {"department": used})
    elif table.is_named and not records.keys("department") & names() and (found := find_by_names(table.sheet, names())):
        return side_table(found, table.kind, is_named=True)
    return table
