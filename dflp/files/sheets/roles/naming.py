"""What a table is called: in messages, and in the options that name one."""

import shlex
from collections.abc import Iterable, Sequence

from dflp.files.sheets.cells.labels import key_of
from dflp.files.sheets.tables.lists import Column
from dflp.files.sheets.tables.table import Table
from dflp.problem.errors import brief


def names_of(table: Table) -> list[str]:
    """The likeliest to be typed first."""
    sheet, own = table.sheet.name, [*table.titles, *table.context]
    first = [*own, sheet] if isinstance(table, Column) or sheet == table.sheet.file.stem else [sheet, *own]
    return [*first, *(f"{sheet}!{title}" for title in table.titles), table.cells, f"{sheet}!{table.cells}"]


def tables_named(name: str, tables: Iterable[Table]) -> list[Table]:
    return [table for table in tables if key_of(name) in map(key_of, names_of(table))]


def short_name(table: Table, tables: Sequence[Table]) -> str:
    """The first name that no other table has."""
    taken = {key_of(name) for other in tables if other is not table for name in names_of(other)}
    names = names_of(table)
    return next((name for name in names if key_of(name) not in taken and len(name) <= 40), names[-1])


def as_option(flag: str, name: str) -> str:
    """Double quotes work in every shell."""
    if shlex.quote(name) == name:
        return f"{flag} {name}"
    return f"{flag} {shlex.quote(name)}" if set(name) & set('"$`\\!') else f'{flag} "{name}"'


def described(table: Table) -> str:
    if isinstance(table, Column) and table.titles:
        return f"the column {brief(table.titles[0])} in {table.sheet.place}"
    return f"{brief(table.titles[0])} in {table.place}" if table.titles else table.place
