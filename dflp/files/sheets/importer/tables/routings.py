"""Products' routes through the plant, and the table of their demand."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from itertools import islice

from dflp.files.sheets.cells.entries import content_of
from dflp.files.sheets.cells.labels import Register, heading_of, key_of
from dflp.files.sheets.cells.numbers import FigureReader, is_figure
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.importer.tables.headings import PERIOD, PRODUCT
from dflp.files.sheets.importer.tables.lists import Ways
from dflp.files.sheets.importer.tables.records import Records, find_records, records_at
from dflp.files.sheets.schema.routes import Stops, has_arrows, paths_of
from dflp.files.sheets.schema.tables import Listing
from dflp.problem.result import Cost

# Each of these tables maps a field to the pattern of its column's heading. All routings may have these fields.
_COMMON = {
    "product": PRODUCT,
    "period": PERIOD,
    "unit cost": "unit costs?|cost|(unit )?handling cost|cost per (load|trip)",
}
# This heads the column that tells where an operation is done.
_STATION = r"work ?(cent(re|er)|station)|machine|department|dept\.?|station|resource|process|cell"
# With a number, one of these words heads a column for one step of each route.
_STEP_WORDS = r"step|operation|op\.?|machine|station|process|stage"
# This heads a column of whole routes, or the first of the columns for their steps.
_ROUTE = "route|routing|sequence|steps|(step|operation) 1"
# A heading may end like this.
_NUMBER = r"( (no\.?|number|#))?"
# These are the fields of a table with a row for each operation.
_BY_OPERATION = _COMMON | {"station": _STATION, "step": rf"(step|operation|op\.?|seq\.?|sequence){_NUMBER}"}
# Such a table may also have its stations under the heading "operation".
_BY_NAMED_OPERATION = _COMMON | {"station": "operation", "step": rf"(step|op\.?|seq\.?|sequence){_NUMBER}"}
# These are the fields of a table with a row for each product.
_BY_PRODUCT = _COMMON | {"route": _ROUTE}
# These are the same fields, under headings that could also mean something else.
_LOOSELY = _COMMON | {"route": rf"({_STEP_WORDS}) ?0?1|(\w+ )?(route|routing|sequence|path|operations|process|flow)"}
# This heads a column for one step.
_STEP = re.compile(rf"({_STEP_WORDS}) ?[0-9]{{1,9}}")


class Routings(Ways):
    """The amounts are in the table of routes, unless `demand` holds them."""

    def __init__(self, routes: Records, demand: Records | None = None) -> None:
        self.routes = routes
        self.steps = _step_columns(routes)
        self._operations = _operations(routes) if "station" in routes.fields else {row: [row] for row in routes.rows}
        beside_the_routes = replace(
            routes, rows=list(self._operations), others=[k for k in routes.others if k not in self.steps]
        )
        self.records = demand or beside_the_routes
        self.has_demand_table = demand is not None

    @cached_property
    def listing(self) -> Listing:
        """The routes as the schema has them: a row for each, with all its stops in one cell."""
        routes = self.routes
        column = routes.fields["station" if self.is_by_operation else "route"]
        is_spread = self.is_by_operation or self.steps
        stops = {(row, column): self._stops(row) for row in self._operations if is_spread}
        fields = {name: routes.fields[name] for name in _COMMON if name in routes.fields} | {"route": column}
        sheet = routes.sheet.with_cells(stops)
        return Listing(sheet, routes.header, fields, list(self._operations), others=routes.others, gathered=routes.rows)

    @property
    def is_by_operation(self) -> bool:
        return "station" in self.routes.fields

    @property
    def needs_a_title(self) -> bool:
        """Beside operations or on just any sheet, figures may as well be times or prices."""
        return not is_demand_sheet(self.records.sheet) and (self.is_by_operation or self.has_demand_table)

    @property
    def products(self) -> set[str]:
        return {key_of(self.routes.value(row, "product")) for row in self._operations} - {""}

    @property
    def left_out(self) -> list[str]:
        """A product with one operation has no flow. It is mostly another's name, mistyped."""
        lone = [row for row, rows in self._operations.items() if self.is_by_operation and len(rows) == 1]
        places = (self.routes.sheet.at(row, self.routes.fields["product"]) for row in lone)
        return self.routes.left_out + [f"the product in {place}, which has only one operation" for place in places]

    def paths(self, departments: Register) -> dict[int, list[int]]:
        routes = paths_of(self.listing, departments)
        return {row: routes[route_row] for row, route_row in self._route_rows().items()}

    def headings_read(self) -> list[str]:
        return [*super().headings_read(), *map(self.routes.name_of, self.steps)]

    def amount(self, row: int, column: int) -> Cost:
        """With a row for each operation, the amount may stand in one of them or in all."""
        records = self.records
        rows = [row] if self.has_demand_table else self._operations[row]
        given = {records.figures.read(line, column): line for line in rows if records.sheet.cell(line, column)}
        if len(given) > 1:
            raise records.sheet.error(list(given.values())[1], column, "this differs from the product's other rows")
        return next(iter(given), 0)

    def _route_rows(self) -> dict[int, int]:
        """For each row of amounts, that of its route."""
        rows = list(self._operations)
        if not self.has_demand_table:
            return dict(zip(rows, rows, strict=True))
        products = Register("product", (self.routes.label(row, "product") for row in rows), self.routes.sheet.place)
        return {row: rows[products.number(self.records.label(row, "product"))] for row in self.records.rows}

    def _stops(self, row: int) -> Stops:
        routes = self.routes
        if self.is_by_operation:
            stops = [routes.label(line, "station") for line in self._operations[row]]
            return Stops(stop for at, stop in enumerate(stops) if not at or stop.key != stops[at - 1].key)
        sheet = routes.sheet
        later = [k for k in self.steps if sheet.cell(row, k) is not None and not sheet.is_merged_with_its_left(row, k)]
        return Stops([routes.label(row, "route"), *(sheet.label(row, column) for column in later)])


def _step_columns(routes: Records) -> list[int]:
    """Those that are headed as steps; or, after a route that has no arrows, those with a number or no heading."""
    headed = [column for column in routes.others if _STEP.fullmatch(routes.words(column))]
    if headed or "route" not in routes.fields:
        return sorted(headed, key=lambda column: int(re.sub(r"[^0-9]", "", routes.words(column))))
    steps: list[int] = []
    first = routes.fields["route"]
    is_whole = all(map(has_arrows, routes.cells(first)))
    while not is_whole and routes.cells(column := first + len(steps) + 1):
        if not re.fullmatch("([0-9]{1,2}(st|nd|rd|th)?)?", routes.heading(column).key):
            break
        steps.append(column)
    return steps


def _operations(routes: Records) -> dict[int, list[int]]:
    """Each route's rows in the order of their steps, by its first row. A blank product repeats the one above."""
    groups: dict[tuple[str, str], list[int]] = defaultdict(list)
    product = ""
    period = ""
    for row in routes.rows:
        product = key_of(routes.value(row, "product")) or product
        period = key_of(routes.value(row, "period")) or period
        groups[product, period].append(row)
    steps = [routes.value(row, "step") for row in routes.rows]
    if not all(map(is_figure, steps)):
        return {rows[0]: rows for rows in groups.values()}
    reader = FigureReader(routes.sheet, steps)
    column = routes.fields["step"] if steps else 0
    return {rows[0]: sorted(rows, key=lambda row: reader.read(row, column)) for rows in groups.values()}


def find_routings(sheet: Sheet) -> Routings | None:
    by_product = find_records(sheet, _BY_PRODUCT, ("route",))
    long_lists = (find_records(sheet, form, ("product", "station")) for form in (_BY_OPERATION, _BY_NAMED_OPERATION))
    by_operation = next(filter(None, long_lists), None)
    is_numbering = by_product and all(map(is_figure, by_product.cells(by_product.fields["route"])))
    if by_product and not (by_operation and is_numbering):
        by_product.refuse_ties(("route", "period", "unit cost"))
        return Routings(by_product)
    if by_operation and len((routings := Routings(by_operation)).records.rows) < len(by_operation.rows):
        by_operation.refuse_ties(("product", "station", "period", "unit cost"))
        return routings
    loosely = find_records(sheet, _LOOSELY, ("route", "product"))
    if loosely and not all(map(is_figure, cells := loosely.cells(loosely.fields["route"]))):
        loosely.refuse_ties(("route", "period", "unit cost"))
        routings = Routings(loosely)
        return routings if routings.steps or all(map(has_arrows, cells)) else None
    return None


def is_demand_sheet(sheet: Sheet) -> bool:
    return heading_of(sheet.title) in ("demand", "demands")


def find_demand(sheet: Sheet, products: set[str]) -> Records | None:
    """A table of figures by product, with the products down the side or along the top."""
    found = find_records(sheet, _COMMON, ("product",))
    if found and products & set(map(key_of, found.cells(found.fields["product"]))):
        return found
    by_names = _by_products(sheet, products) or _by_products(sheet.turned(), products)
    # On a sheet that is named for the demand, unknown products are a fault.
    return by_names or (found if is_demand_sheet(sheet) else None)


def _by_products(sheet: Sheet, products: set[str]) -> Records | None:
    places = defaultdict(list)
    for row in islice(sheet.filled_rows(), 2 * len(products) + 100):
        for column, value in islice(sheet.filled(row), 3):
            if key_of(value) in products:
                places[column].append(row)
    least = len(products) if any(map(is_figure, products)) else len(products) / 2
    for column, rows in places.items():
        header = next((row for row in range(rows[0] - 1, -1, -1) if sheet.rows[row]), -1)
        others = sorted({k for row in rows for k, _ in sheet.spread.filled(row) if k > column})
        is_figures = content_of(sheet.cell(row, k) for row in rows for k in others) == "figures"
        # Departments that are named like products make a chart, and no demand.
        is_chart = sum(key_of(sheet.cell(header, k)) in products for k in others) > 1
        if is_figures and not is_chart and len({key_of(sheet.cell(row, column)) for row in rows}) >= least:
            return records_at(sheet, header, others, {}, {"product": column})
    return None
