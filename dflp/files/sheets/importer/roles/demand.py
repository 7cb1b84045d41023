"""Routings for parts, and a demand for finished products, need a bill of materials to be multiplied out.

The bill looks like a demand for the parts. What gives it away is the other table, which would then go unused.
"""

from dflp.files.sheets.cells.labels import key_of, words_of
from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.importer.roles.verdicts import Findings, Unused
from dflp.files.sheets.importer.tables.routings import Routings, is_demand_sheet
from dflp.files.sheets.importer.tables.side_tables import SideTable
from dflp.files.sheets.importer.tables.table import Leftover
from dflp.files.sheets.schema.declared import Kind
from dflp.problem.errors import InputError

# Only this many rows of a table are searched for names.
_MOST_ROWS = 200


def ask_about_an_unused_demand(findings: Findings) -> None:
    has_flows = bool(findings.of(Kind.FLOWS) + findings.of(Kind.RATINGS))
    tables = (verdict.table for verdict in (findings.of(Kind.ROUTINGS) if has_flows else findings.verdicts))
    routings = [table for table in tables if isinstance(table, SideTable) and table.kind == Kind.ROUTINGS]
    if not routings or any(verdict.is_told or verdict.is_stated for verdict in findings.of(Kind.FLOWS)):
        return
    links = _further_names(findings)
    for table in (verdict.table for verdict in findings.of(Unused.LEFT_OUT)):
        if not isinstance(table, Leftover) or table.is_dismissed or not any(map(is_figure, cells := _cells_of(table))):
            continue
        is_linked = len(links & _names_among(cells)) > 1
        if is_linked or _says_demand(table):
            # Where the two share names, or another question is open, leaving this table out would settle nothing.
            option = "" if is_linked or findings.questions else findings.option_to_ignore(table)
            findings.questions.insert(0, _question(table, routings[0].sheet.place, option))
            return


def _question(table: Leftover, routings: str, option: str) -> InputError:
    return InputError(
        f"{table.place}: this looks like a demand, but not for the products that have a route in {routings}. Their own "
        "demand is missing. If a bill of materials links the two, multiply it by this demand, and write the result "
        "beside the routes under the heading Demand. If this table does not count, "
        + (f"give {option}" if option else "leave it out by the option --table")
    )


def _further_names(findings: Findings) -> set[str]:
    """What the tables that pass for the demand name beside the routed products, unless their sheet is named for it."""
    names: set[str] = set()
    for ways in {verdict.ways for verdict in findings.of(Kind.FLOWS) + findings.of(Unused.IN_DOUBT)}:
        if isinstance(ways, Routings) and ways.has_demand_table and not is_demand_sheet(ways.records.sheet):
            records = ways.records
            cells = [cell for row in records.rows[:_MOST_ROWS] for cell in records.sheet.rows[row]]
            headings = [records.heading(column).text for column in records.figure_columns()]
            names |= _names_among([*cells, *headings]) - ways.products - records.keys("period")
    return names


def _cells_of(table: Leftover) -> list[object]:
    top, left, bottom, right = table.span
    return [cell for row in table.sheet.rows[top : min(bottom + 1, top + _MOST_ROWS)] for cell in row[left : right + 1]]


def _says_demand(table: Leftover) -> bool:
    titles = _names_among([table.sheet.title, *table.sheet.rows[table.span.top]])
    return any("demand" in words_of(title).split() for title in titles)


def _names_among(cells: list[object]) -> set[str]:
    return {key_of(cell) for cell in cells if isinstance(cell, str) and not is_figure(cell)}
