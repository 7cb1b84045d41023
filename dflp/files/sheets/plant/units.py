"""Finds the currency and the unit of length in the headings and cells of the tables that count."""

from collections.abc import Iterable, Iterator

from dflp.files.sheets.cells.labels import text_of
from dflp.files.sheets.roles.verdicts import Findings, Role
from dflp.files.sheets.roles.words import currency_in, length_unit_in
from dflp.files.sheets.tables.side_tables import SideTable

_OF_MONEY = ("move cost", "move cost per distance", "budget", "unit cost")


def units_in(findings: Findings) -> dict[str, str | None]:
    """The currency and the unit of length that the headings name. One is taken only if no heading names another."""
    lengths = [*_titles(findings, Role.DISTANCES), *_columns(findings, ("x", "y"))]
    amounts = [*_titles(findings, Role.UNIT_COSTS), *_columns(findings, _OF_MONEY)]
    return {"length unit": _the_only(map(length_unit_in, lengths)), "currency": _the_only(map(currency_in, amounts))}


def _titles(findings: Findings, role: Role) -> Iterator[str]:
    for verdict in findings.of(role):
        yield from (*verdict.table.titles, *verdict.table.context, verdict.table.sheet.name)


def _columns(findings: Findings, fields: tuple[str, ...]) -> Iterator[str]:
    """The heading and the first cell of each."""
    for verdict in findings.verdicts:
        if (
            verdict.role != Role.LEFT_OUT
            and isinstance(verdict.table, SideTable)
            and (records := verdict.table.records)
        ):
            for column in (column for field, column in records.fields.items() if field in fields):
                yield from (records.heading(column).text, *map(text_of, records.cells(column)[:1]))


def _the_only(units: Iterable[str | None]) -> str | None:
    found = set(filter(None, units))
    return found.pop() if len(found) == 1 else None
