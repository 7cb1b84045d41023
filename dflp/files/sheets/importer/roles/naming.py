"""What a table is called: in messages, and in the options that name one."""

from collections import Counter
from collections.abc import Iterable, Sequence

from dflp.files.sheets.cells.labels import key_of
from dflp.files.sheets.importer.tables.lists import Column
from dflp.files.sheets.importer.tables.table import Table
from dflp.problem.errors import brief

# A longer title is too much to type, so a shorter name stands for it.
_LONGEST_NAME = 40


def names_of(table: Table) -> list[str]:
    """Every name by which an option may call a table. The likeliest to be typed comes first."""
    sheet = table.sheet.name
    titles = [*table.titles, *table.context]
    first = [*titles, sheet] if isinstance(table, Column) or sheet == table.sheet.file.stem else [sheet, *titles]
    return [*first, *(f"{sheet}!{title}" for title in table.titles), table.cells, f"{sheet}!{table.cells}"]


def tables_named(name: str, tables: Iterable[Table]) -> list[Table]:
    return [table for table in tables if key_of(name) in map(key_of, names_of(table))]


def short_names(tables: Sequence[Table]) -> dict[Table, str]:
    """For each table, the first of its names that no other table has."""
    names = {table: names_of(table) for table in tables}
    uses = Counter(key for its_names in names.values() for key in set(map(key_of, its_names)))
    return {
        table: next(
            (name for name in its_names if uses[key_of(name)] == 1 and len(name) <= _LONGEST_NAME), its_names[-1]
        )
        for table, its_names in names.items()
    }


def described(table: Table) -> str:
    if isinstance(table, Column) and table.titles:
        return f"the column {brief(table.titles[0])} in {table.sheet.place}"
    return f"{brief(table.titles[0])} in {table.place}" if table.titles else table.place
