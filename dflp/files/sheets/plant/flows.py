"""Adds up the flows of charts, lists and routings, period by period."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dflp.files.sheets.cells.labels import Label, Register, key_of
from dflp.files.sheets.plant.departments import register_of
from dflp.files.sheets.plant.pair_tables import read_pair_table
from dflp.files.sheets.schema.declared import Kind
from dflp.files.sheets.schema.routes import paths_of
from dflp.files.sheets.schema.tables import Book, Listing, Matrix
from dflp.problem.checks import Array, figures
from dflp.problem.errors import InputError, TooLargeError, brief
from dflp.problem.limits import check_size
from dflp.problem.result import Cost

_PRODUCTS_COUNT = "The total flow and the report count those products."


class _Block(NamedTuple):
    """The flows of one chart, with the departments of its rows and columns."""

    period: str | None
    rows: list[int]
    columns: list[int]
    values: Array


class _Way(NamedTuple):
    """The departments that a row's amounts pass, and what one load costs over one unit of distance."""

    path: list[int]
    unit_cost: Cost


class Flows:
    """A period of None is that of a table which names none."""

    def __init__(self, book: Book, departments: Register, say: Callable[[str], None]) -> None:
        self._departments = departments
        self._say = say
        self._unit_costs = book.pair_sources(Kind.UNIT_COSTS)
        self.periods: dict[str | None, Label | None] = {}
        self._blocks: list[_Block] = []
        self._pairs: dict[str | None, dict[tuple[int, int], Cost]] = defaultdict(lambda: defaultdict(int))
        for kind, table in book.tables:
            if kind == Kind.FLOWS and isinstance(table, Matrix):
                self._blocks.append(_Block(self._period(table.period), *table.indices(departments), table.values))
            elif kind == Kind.FLOWS and isinstance(table, Listing):
                self._add(table, "amount", _priced(table, table.pairs(departments)))
            elif kind == Kind.ROUTINGS and isinstance(table, Listing):
                routings = table
                routes = _priced(routings, paths_of(routings, departments))
                self._add(routings, "demand", routes)
            elif kind == Kind.DEMAND and isinstance(table, Listing):
                self._add(table, "demand", _ways_of_products(table, routings, routes))
            check_size(len(departments), len(departments), len(self.periods))
        if any(listing.keys("unit cost") for listing in book.lists(Kind.FLOWS) + book.lists(Kind.ROUTINGS)):
            say(f"Each amount is multiplied by the unit cost in its row. {_PRODUCTS_COUNT}")

    def by_period(self, periods: Register) -> Array:
        """T x N x N, once all departments are known. Flows that name no period hold in every one."""
        tables = [self._table(None)] * len(periods)
        for key, label in self.periods.items():
            if label:
                tables[periods.number(label)] = tables[periods.number(label)] + self._table(key)
        if None in self.periods and len(periods) > 1:
            self._say("Flows that name no period count in every period.")
        missing = [name for name in periods.names if key_of(name) not in self.periods]
        if missing and self.periods and None not in self.periods:
            raise InputError(f"{periods.listed_in}: no flows are given for the period {brief(missing[0])}")
        return self._times_unit_costs(np.array(tables))

    def _times_unit_costs(self, flows: Array) -> Array:
        for source in self._unit_costs:
            table = read_pair_table(source, "unit cost", self._departments)
            table.require(np.asarray(flows.any(axis=0)), "unit cost")
            if float(flows.max()) * float(table.values.max()) >= 2**62:
                raise TooLargeError("flows times unit costs are too large; use larger units")
            self._say(f"Each flow is multiplied by its unit cost from {source.sheet.place}. {_PRODUCTS_COUNT}")
            flows = flows * table.values
        return flows

    def _table(self, period: str | None) -> Array:
        size = len(self._departments)
        pairs = self._pairs.get(period, {})
        amounts = figures("flows", list(pairs.values()))
        blocks = [block for block in self._blocks if block.period == period]
        table = np.zeros((size, size), dtype=np.result_type(amounts, *(block.values for block in blocks)))
        if pairs:
            table[tuple(np.array(list(pairs)).T)] = amounts
        for block in blocks:
            table[np.ix_(block.rows, block.columns)] += block.values
        return table

    def _period(self, label: Label | None) -> str | None:
        key = None if label is None else label.key
        self.periods.setdefault(key, label)
        return key

    def _add(self, listing: Listing, field: str, ways: dict[int, _Way]) -> None:
        columns = listing.columns_of(field) if ways else []
        by_row = self._periods_by_row(listing) if columns and "period" in listing.fields else {}
        for _, column, period in columns:
            key = None if by_row else self._period(period)
            for row, (path, unit_cost) in ways.items():
                pairs = self._pairs[by_row.get(row, key)]
                amount = listing.figures.read(row, column) * unit_cost
                for pair in pairwise(path):
                    pairs[pair] += amount

    def _periods_by_row(self, listing: Listing) -> dict[int, str | None]:
        """A blank period repeats the one above, as pivot tables mean it."""
        keys: dict[object, str | None] = {}
        by_row = {}
        cell = None
        for row in listing.rows:
            if (own := listing.value(row, "period")) is not None:
                cell = own
            if cell not in keys:
                keys[cell] = self._period(listing.label(row, "period"))
            by_row[row] = keys[cell]
        return by_row


def _priced(listing: Listing, paths: dict[int, list[int]]) -> dict[int, _Way]:
    """A blank unit cost is 1."""
    return {row: _Way(path, listing.figure(row, "unit cost", 1)) for row, path in paths.items()}


def _ways_of_products(demand: Listing, routings: Listing, routes: dict[int, _Way]) -> dict[int, _Way]:
    """For each row of the demand, its product's route."""
    products = register_of(routings, "product")
    return {row: routes[routings.rows[products.number(demand.label(row, "product"))]] for row in demand.rows}
