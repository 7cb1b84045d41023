"""Finds the currency and the unit of length in the headings and cells of the tables that count."""

from collections.abc import Iterable, Iterator

from dflp.files.sheets.cells.labels import text_of
from dflp.files.sheets.cells.units import currency_in, length_unit_in
from dflp.files.sheets.importer.roles.verdicts import Findings
from dflp.files.sheets.schema.declared import Kind
from dflp.files.sheets.schema.tables import Book, Listing

_OF_MONEY = ("move cost", "move cost per distance", "budget", "unit cost")


def units_in(findings: Findings, book: Book) -> dict[str, str | None]:
    """The settings that the headings imply. A unit is taken only if no heading names another."""
    lengths = [*_titles(findings, Kind.DISTANCES), *_columns(book, ("x", "y"))]
    amounts = [*_titles(findings, Kind.UNIT_COSTS), *_columns(book, _OF_MONEY)]
    return {"length unit": _the_only(map(length_unit_in, lengths)), "currency": _the_only(map(currency_in, amounts))}


def _titles(findings: Findings, role: Kind) -> Iterator[str]:
    for verdict in findings.of(role):
        yield from (*verdict.table.titles, *verdict.table.context, verdict.table.sheet.name)


def _columns(book: Book, fields: tuple[str, ...]) -> Iterator[str]:
    """The heading and the first cell of each."""
    for listing in (table for _, table in book.tables if isinstance(table, Listing)):
        for column in (column for field, column in listing.fields.items() if field in fields):
            yield from (listing.heading(column).text, *map(text_of, listing.cells(column)[:1]))


def _the_only(units: Iterable[str | None]) -> str | None:
    found = set(filter(None, units))
    return found.pop() if len(found) == 1 else None
