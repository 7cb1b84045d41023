"""Finds every table in a plant's sheets. Lists go first, and charts are looked for in what they leave."""

from collections.abc import Callable
from dataclasses import replace

from dflp.files.sheets.cells.labels import heading_of
from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.cells.options import IGNORE
from dflp.files.sheets.cells.sheet import Sheet, Span, span_of
from dflp.files.sheets.importer.tables.labelled_charts import find_labelled_charts
from dflp.files.sheets.importer.tables.lists import Pairs, find_headless_pairs, find_pairs
from dflp.files.sheets.importer.tables.plain_charts import find_plain_charts, has_a_diagonal
from dflp.files.sheets.importer.tables.routings import Routings, find_demand, find_routings, is_demand_sheet
from dflp.files.sheets.importer.tables.side_tables import (
    SideTable,
    find_coordinates,
    find_departments,
    find_named_table,
    side_kind_of,
)
from dflp.files.sheets.importer.tables.table import Leftover, Table, cause_of
from dflp.files.sheets.importer.tables.unknown_lists import find_unknown_list
from dflp.files.sheets.schema.declared import READ_ME, Kind
from dflp.problem.errors import InputError, TooLargeError
from dflp.problem.limits import MAX_PERIODS

# A sheet with one of these names holds notes, unless it is the only one.
_GUIDES = (READ_ME, "readme", "help", "notes", "instructions")
_EXPECTED = (
    "no table found. Expected a square chart with the same labels along the top and down the side (or with none), "
    "or a list with the headings from, to and amount. docs/spreadsheets.md describes these, "
    "and docs/formats.md all other formats"
)


def find_tables(sheets: list[Sheet], *, is_alone: bool | None = None, may_be_a_hall: bool = False) -> list[Table]:
    """Routings come first, and the others in the order of their sheets. The name of a sheet alone says nothing."""
    is_alone = len(sheets) == 1 if is_alone is None else is_alone
    searches = [_Search(sheet, is_alone, may_be_a_hall) for sheet in sheets if any(sheet.rows)]
    routings = [table for search in searches for found in search.routings for table in _with_demand(found, searches)]
    return routings + [table for search in searches for table in search.finish()]


class _Search:
    """One sheet. `rest` is what no table has taken yet."""

    def __init__(self, sheet: Sheet, is_alone: bool, may_be_a_hall: bool) -> None:
        self.sheet = sheet
        self.rest = sheet
        self.tables: list[Table] = []
        self.routings: list[Routings] = []
        self._may_be_a_hall = may_be_a_hall
        self._fault: InputError | None = None
        self._is_done = False
        has_a_name = bool(sheet.role) or not is_alone
        # A sheet Today may hold a period's flows, but no other with such a name holds a square or pairs.
        self._is_for_a_side_table = has_a_name and heading_of(sheet.title) == side_kind_of(sheet) != Kind.TODAY
        if sheet.role == IGNORE:
            self._take(Leftover(sheet=sheet, span=span_of(sheet), why="--table says so", is_dismissed=True))
        elif has_a_name and heading_of(sheet.title) in _GUIDES:
            is_guide = not any(is_figure(cell) for row in sheet.rows for cell in row)
            why = "its name says that it is notes"
            self._take(Leftover(sheet=sheet, span=span_of(sheet), why=why, is_guide=is_guide, is_dismissed=True))
        elif has_a_name and (named := find_named_table(sheet, may_be_a_hall=may_be_a_hall)):
            self._take(named)
            self._is_done = True
        else:
            self._attempt(self._take_lists)
        # A fault so far lies under headings, so a table was meant. A later one may be a mere square of figures.
        self._is_damaged = self._fault is not None

    def _take(self, *tables: Table) -> None:
        self._clear(*(table.span for table in tables))
        self.tables += tables

    def _take_list(self, found: Pairs | Leftover) -> None:
        self._clear(found.records.span if isinstance(found, Pairs) else found.span)
        self.tables += found.columns() if isinstance(found, Pairs) else [found]

    def _clear(self, *spans: Span) -> None:
        self.rest = self.rest.without(spans) if spans else self.rest

    def _attempt(self, step: Callable[[], None]) -> None:
        try:
            step()
        except TooLargeError:
            raise
        except InputError as fault:
            self._fault = fault
            self._is_done = True

    def _take_lists(self) -> None:
        while len(self.tables) < 2 * MAX_PERIODS and (pairs := find_pairs(self.rest)):
            self._take_list(pairs)
        if routings := find_routings(self.rest):
            self.routings.append(routings)
            span = routings.routes.span
            self._clear(span._replace(right=max([span.right, *routings.steps])))

    def take_demand(self, routings: Routings) -> Routings | None:
        if self._is_done or not any(self.rest.rows) or not (demand := find_demand(self.rest, routings.products)):
            return None
        self._clear(demand.span.turned() if demand.sheet.is_turned else demand.span)
        return Routings(routings.routes, demand)

    def finish(self) -> list[Table]:
        if any(self.rest.rows) and not self._is_done:
            self._attempt(self._take_the_rest)
        return [*sorted(self.tables, key=lambda table: table.span), *self._leftovers()]

    def _take_the_rest(self) -> None:
        is_untouched = self.rest is self.sheet and not self._is_for_a_side_table
        # A row of a list can look like a chart's header, so lists go first. One of a single row may be such a header.
        pairs = find_headless_pairs(self.rest) or find_unknown_list(self.rest, is_sure=True)
        is_one_row = isinstance(pairs, Pairs) and len(pairs.records.rows) == 1
        if pairs and is_untouched and not (is_one_row and find_labelled_charts(self.rest)):
            self._take_list(pairs)
        has_pairs = self.rest is not self.sheet

        charts = find_labelled_charts(self.rest)
        # A list with X and Y gives rectangles in a hall, and otherwise locations.
        finders = (find_departments, find_coordinates)
        for find in finders if self._may_be_a_hall else reversed(finders):
            charts = self._take_side_list(find, charts)
        self._take(*charts)

        if not (has_pairs or charts or self._is_for_a_side_table) and any(self.rest.rows):
            self._take_plain_tables()

    def _take_side_list(self, find: Callable[[Sheet], SideTable | None], charts: list[Table]) -> list[Table]:
        """Take the list, unless its header is a chart's. Return the charts that were not merely some of its rows."""
        table = find(self.rest)
        if table and any(chart.span.overlaps(table.span._replace(bottom=table.span.top)) for chart in charts):
            table = find(self.rest.without(chart.span for chart in charts))
        if not table:
            return charts
        self._take(table)
        return [chart for chart in charts if not chart.span.overlaps(table.span)]

    def _take_plain_tables(self) -> None:
        """A chart with labels on one side only, or else a list under unknown headings."""
        charts = []
        unknown = find_unknown_list(self.rest)
        try:
            charts = find_plain_charts(self.rest)
        except InputError:
            if not unknown:
                raise
        # Three columns and three rows may be either. A flow from a department to itself speaks for the list.
        is_a_list = isinstance(unknown, Leftover) and unknown.is_damaged and any(map(has_a_diagonal, charts))
        if unknown and (is_a_list or not charts):
            self._take_list(unknown)
        else:
            self._take(*charts)

    def _leftovers(self) -> list[Table]:
        """Figures beside the tables are always named, since a gap in the labels can cut a chart short."""
        rest = self.rest
        if not any(rest.rows):
            return []
        if self._fault or rest.rows == self.sheet.rows:
            why = cause_of(self._fault, rest) if self._is_damaged and self._fault else "it holds no table of pairs"
            fault = self._fault or InputError(f"{rest.place}: {_EXPECTED}")
            return [Leftover(sheet=rest, span=span_of(rest), why=why, fault=fault, is_damaged=self._is_damaged)]
        return strays_in(rest, self.tables)


def strays_in(rest: Sheet, tables: list[Table]) -> list[Table]:
    """The rows that no table took, if they look like data, and not like titles or notes."""

    def is_stray(row: int) -> bool:
        cells = [cell for _, cell in rest.filled(row)]
        if len(cells) == 1 and is_figure(cells[0]):
            return any(table.span.top <= row for table in tables)
        return len(cells) > 1

    strays = replace(rest, rows=[cells if is_stray(row) else [] for row, cells in enumerate(rest.rows)])
    figures = sum(is_figure(cell) for cells in strays.rows for cell in cells)
    if not figures and len(list(strays.filled_rows())) < 2:
        return []
    why = f"{figures} figure(s) outside the tables" if figures else "it holds words"
    return [Leftover(sheet=rest, span=span_of(strays), why=why)]


def _with_demand(routings: Routings, searches: list[_Search]) -> list[Table]:
    """The routings, and each column that may be their demand.

    A sheet named for the demand comes first. Without one, the routings' own columns count. If those cannot hold the
    demand, so does any table by product.
    """
    routes = routings.routes
    beside_the_routes = routings.columns()
    named = [search for search in searches if is_demand_sheet(search.sheet)]
    is_open = routings.is_by_operation or not any(column.content == "figures" for column in beside_the_routes)
    sources = named or (searches if is_open else [])
    joined = filter(None, [search.take_demand(routings) for search in sources])
    columns = [column for ways in joined for column in ways.columns()]
    table = SideTable(sheet=routes.sheet, span=routes.span, kind=Kind.ROUTINGS, records=routes, is_named=False)
    table.left_out = routings.left_out
    if columns and named:
        table.left_out += routes.unused(routings.records.others)
        return [table, *columns]
    return [table, *beside_the_routes, *columns]
