"""Finds every table in a plant's sheets. Lists go first, and charts are looked for in what they leave."""

from collections.abc import Callable
from dataclasses import replace

from dflp.files.sheets.cells.labels import heading_of
from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.cells.sheet import Sheet, Span
from dflp.files.sheets.tables.labelled_charts import find_labelled_charts
from dflp.files.sheets.tables.lists import find_pairs, guess_pairs
from dflp.files.sheets.tables.plain_charts import find_plain_charts
from dflp.files.sheets.tables.routings import Routings, find_demand, find_routings, is_demand_sheet
from dflp.files.sheets.tables.side_tables import SideTable, find_coordinates, find_side_table
from dflp.files.sheets.tables.table import Leftover, Table, cause_of, span_of
from dflp.problem.errors import InputError, TooLargeError
from dflp.problem.limits import MAX_PERIODS

# A sheet with one of these names holds notes, unless it is the only one.
_GUIDES = ("read me", "readme", "help", "notes", "instructions")
_EXPECTED = (
    "no table found. Expected a square chart with the same labels along the top and down the side (or with none), "
    "or a list with the headings from, to and amount"
)


def find_tables(sheets: list[Sheet]) -> list[Table]:
    """Routings come first, and the others in the order of their sheets."""
    searches = [_Search(sheet, is_alone=len(sheets) == 1) for sheet in sheets if any(sheet.rows)]
    routings = [table for search in searches for found in search.routings for table in _with_demand(found, searches)]
    return routings + [table for search in searches for table in search.finish()]


class _Search:
    """One sheet. `rest` is what no table has taken yet."""

    def __init__(self, sheet: Sheet, *, is_alone: bool) -> None:
        self.sheet = sheet
        self.rest = sheet
        self.tables: list[Table] = []
        self.routings: list[Routings] = []
        self._fault: InputError | None = None
        self._is_done = False
        if heading_of(sheet.name) in _GUIDES and not is_alone:
            is_guide = not any(is_figure(cell) for row in sheet.rows for cell in row)
            notes = Leftover(sheet=sheet, span=span_of(sheet), why="its name says that it is notes", is_guide=is_guide)
            self._take(notes.span, notes)
        elif side_table := None if is_alone else find_side_table(sheet):
            self._take(side_table.span, side_table)
            self._is_done = True
        else:
            self._attempt(self._take_lists)
        # A fault so far lies under headings, so a table was meant. A later one may be a mere square of figures.
        self._is_damaged = self._fault is not None

    def _take(self, span: Span, *tables: Table) -> None:
        self.rest = self.rest.without([span])
        self.tables = [*self.tables, *tables]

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
            self._take(pairs.records.span, *pairs.columns())
        if routings := find_routings(self.rest):
            self.routings.append(routings)
            span = routings.routes.span
            self._take(span._replace(right=max([span.right, *routings.steps])))

    def take_demand(self, routings: Routings) -> Routings | None:
        if self._is_done or not any(self.rest.rows) or not (demand := find_demand(self.rest, routings.products)):
            return None
        top, left, bottom, right = demand.span
        self._take(Span(left, top, right, bottom) if demand.sheet.is_turned else demand.span)
        return Routings(routings.routes, demand)

    def finish(self) -> list[Table]:
        if any(self.rest.rows) and not self._is_done:
            self._attempt(self._take_charts)
        return [*sorted(self.tables, key=lambda table: table.span), *self._leftovers()]

    def _take_charts(self) -> None:
        is_untouched = self.rest is self.sheet
        pairs = guess_pairs(self.rest) if is_untouched else None
        charts = [] if pairs and len(pairs.records.rows) > 1 else find_labelled_charts(self.rest)
        if pairs and not charts:
            self._take(pairs.records.span, *pairs.columns())
        self.rest = self.rest.without(chart.span for chart in charts)
        self.tables = self.tables + charts
        if coordinates := find_coordinates(self.rest):
            self._take(coordinates.span, coordinates)
        if is_untouched and not self.tables:
            for chart in find_plain_charts(self.rest):
                self._take(chart.span, chart)

    def _leftovers(self) -> list[Table]:
        """Figures beside the tables are always named, since a gap in the labels can cut a chart short."""
        rest = self.rest
        if not any(rest.rows):
            return []
        if self._fault or rest.rows == self.sheet.rows:
            why = cause_of(self._fault, rest) if self._is_damaged and self._fault else "it holds no table of pairs"
            fault = self._fault or InputError(f"{rest.place}: {_EXPECTED}")
            return [Leftover(sheet=rest, span=span_of(rest), why=why, fault=fault, is_damaged=self._is_damaged)]
        strays = replace(rest, rows=[cells if self._is_stray(row) else [] for row, cells in enumerate(rest.rows)])
        figures = sum(is_figure(cell) for cells in strays.rows for cell in cells)
        if not figures and len(list(strays.filled_rows())) < 2:
            return []
        why = f"{figures} figure(s) outside the tables" if figures else "it holds words"
        return [Leftover(sheet=rest, span=span_of(strays), why=why)]

    def _is_stray(self, row: int) -> bool:
        """Whether a row that no table took looks like data, and not like a title or a note."""
        cells = [cell for _, cell in self.rest.filled(row)]
        if len(cells) == 1 and is_figure(cells[0]):
            return any(table.span.top <= row <= table.span.bottom for table in self.tables)
        return len(cells) > 1


def _with_demand(routings: Routings, searches: list[_Search]) -> list[Table]:
    """The routings, and each column that may be their demand.

    A sheet named for the demand comes first. Without one, the routings' own columns count. If those cannot hold the
    demand,
    so does any table by product.
    """
    routes = routings.routes
    beside_the_routes = routings.columns()
    named = [search for search in searches if is_demand_sheet(search.sheet)]
    is_open = routings.is_by_operation or not any(column.content == "figures" for column in beside_the_routes)
    sources = named or (searches if is_open else [])
    joined = filter(None, [search.take_demand(routings) for search in sources])
    columns = [column for ways in joined for column in ways.columns()]
    table = SideTable(sheet=routes.sheet, span=routes.span, kind="routings", records=routes, is_named=False)
    table.left_out = routings.left_out
    if columns and named:
        table.left_out += routes.unused(routings.records.others)
        return [table, *columns]
    return [table, *beside_the_routes, *columns]
