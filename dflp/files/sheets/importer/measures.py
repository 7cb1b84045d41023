"""The flows, distances, unit costs and ratings as tables of the schema."""

import re
from collections.abc import Iterator
from dataclasses import replace

from dflp.files.sheets.cells.labels import key_of
from dflp.files.sheets.importer.roles.naming import described
from dflp.files.sheets.importer.roles.verdicts import Findings, Verdict
from dflp.files.sheets.importer.tables.chart import Chart
from dflp.files.sheets.importer.tables.lists import Column, Ways
from dflp.files.sheets.importer.tables.routings import Routings
from dflp.files.sheets.importer.tables.unknown_lists import ask_for_meanings
from dflp.files.sheets.schema.declared import Kind
from dflp.files.sheets.schema.tables import Dated, Listing, SchemaTable
from dflp.problem.errors import InputError

# Each of these sheets has one figure for a pair, under this heading.
_FIELDS = {Kind.DISTANCES: "distance", Kind.UNIT_COSTS: "unit cost", Kind.RATINGS: "rating"}
_YEAR = re.compile(r"(?<![0-9])20[0-9]{2}(?![0-9])")

_Entry = tuple[Kind, SchemaTable]


def measures_of(findings: Findings) -> Iterator[_Entry]:
    flows = findings.of(Kind.FLOWS)
    for key in dict.fromkeys(verdict.list_key or verdict for verdict in flows):
        verdicts = [verdict for verdict in flows if key in (verdict.list_key, verdict)]
        first = verdicts[0]
        if isinstance(first.table, Chart):
            first.table.matrix.period = first.period
            yield Kind.FLOWS, first.table.matrix
        elif isinstance(first.ways, Routings):
            yield from _routings(first.ways, verdicts, findings)
        elif first.ways:
            yield Kind.FLOWS, _priced(_amounts(first.ways, "amount", verdicts), first.ways, findings)

    flow_lists = [verdict.ways for verdict in flows if verdict.ways]
    for kind, field in _FIELDS.items():
        for verdict in findings.of(kind):
            if isinstance(table := verdict.table, Chart):
                yield kind, table.matrix
            elif isinstance(table, Column) and not (kind == Kind.UNIT_COSTS and table.ways in flow_lists):
                yield kind, _by_pair(table, field)


def periods_of(findings: Findings) -> set[str]:
    """The keys of the periods that any table names."""
    flows = findings.of(Kind.FLOWS)
    lists = {findings.records_of(Kind.PERIODS), *(verdict.ways and verdict.ways.records for verdict in flows)}
    named = {verdict.period.key for verdict in flows if verdict.period}
    return named.union(*(records.keys("period") for records in lists if records))


def _by_pair(column: Column, field: str) -> Listing:
    records = column.ways.records
    if isinstance(column.ways, Routings):
        raise InputError(f"{described(column)} goes with routes, and a {field} is for a pair")
    fields = {"from": records.fields["from"], "to": records.fields["to"], field: column.number}
    return Listing(records.sheet, records.header, fields, records.rows, others=records.others)


def _amounts(ways: Ways, field: str, verdicts: list[Verdict]) -> Listing:
    """The list, with those of its columns that count."""
    records = ways.records
    columns = {
        each.table.number: each.period for each in verdicts if isinstance(each.table, Column) and each.ways is ways
    }
    dated = tuple(Dated(field, column, period) for column, period in columns.items())
    others = [column for column in records.others if column not in columns]
    if "period" not in records.fields:
        _ask_about_years(ways, others)
    return Listing(records.sheet, records.header, records.fields, records.rows, dated, others)


def _ask_about_years(ways: Ways, columns: list[int]) -> None:
    """Without their column, the amounts of several years would be added up."""
    records = ways.records
    for column in (column for column in columns if not records.is_told(column)):
        years = set(map(key_of, records.cells(column)))
        is_repeated = 1 < len(years) < len(records.cells(column))
        if is_repeated and all(map(_YEAR.search, years)):
            raise ask_for_meanings(
                records, {column: "period"}, "this column holds years, under a heading that is not known"
            )


def _priced(listing: Listing, ways: Ways, findings: Findings) -> Listing:
    """A column of unit costs belongs to the amounts beside it."""
    for table in (verdict.table for verdict in findings.of(Kind.UNIT_COSTS)):
        if isinstance(table, Column) and table.ways is ways:
            return replace(listing, fields=listing.fields | {"unit cost": table.number})
    return listing


def _routings(routings: Routings, verdicts: list[Verdict], findings: Findings) -> Iterator[_Entry]:
    """The routes with any demand that stands beside them, and then each table of their demand."""
    sources = [ways for ways in dict.fromkeys(verdict.ways for verdict in verdicts) if isinstance(ways, Routings)]
    listing = routings.listing
    for ways in (ways for ways in sources if not ways.has_demand_table):
        dated = _amounts(ways, "demand", verdicts).dated
        listing = _priced(replace(listing, dated=dated), ways, findings)
        if ways.is_by_operation:
            amounts = {(row, column): ways.amount(row, column) for row in listing.rows for _, column, _ in dated}
            listing = replace(listing, sheet=listing.sheet.with_cells(amounts))
    yield Kind.ROUTINGS, listing
    for ways in (ways for ways in sources if ways.has_demand_table):
        ways.records.refuse_ties(("product", "period"))
        demand = _priced(_amounts(ways, "demand", verdicts), ways, findings)
        if "unit cost" in demand.fields and "unit cost" not in ways.records.fields:
            raise InputError(
                f"{demand.heading(demand.fields['unit cost']).place}: a unit cost must stand beside the route"
            )
        yield Kind.DEMAND, replace(demand, fields={name: k for name, k in demand.fields.items() if name != "unit cost"})
