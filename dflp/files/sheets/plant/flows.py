"""Adds up the flows of charts, lists and routings, period by period."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dflp.files.sheets.cells.labels import Label, Register, key_of
from dflp.files.sheets.plant.pair_tables import read_pair_table
from dflp.files.sheets.roles.verdicts import Findings, Role
from dflp.files.sheets.tables.chart import Chart
from dflp.files.sheets.tables.lists import Column, Ways
from dflp.files.sheets.tables.records import Records
from dflp.files.sheets.tables.routings import Routings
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


class Flows:
    """A period of None is that of a table which names none."""

    def __init__(self, findings: Findings, departments: Register, say: Callable[[str], None]) -> None:
        self._departments = departments
        self._say = say
        self._unit_costs = [verdict.measure for verdict in findings.of(Role.UNIT_COSTS)]
        self.periods: dict[str | None, Label | None] = {}
        self._blocks: list[_Block] = []
        self._pairs: dict[str | None, dict[tuple[int, int], Cost]] = defaultdict(lambda: defaultdict(int))
        # Each list has its paths and its unit costs, by row.
        self._lists: dict[Ways, tuple[dict[int, list[int]], dict[int, Cost]]] = {}
        for verdict in findings.of(Role.FLOWS):
            if isinstance(table := verdict.table, Chart):
                self._blocks.append(_Block(self._period(verdict.period), *table.indices(departments), table.values))
            elif isinstance(table, Column):
                self._add_column(table, verdict.period)
            check_size(len(departments), len(departments), len(self.periods))
        if any(costs for _, costs in self._lists.values()):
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
        """Pair by pair, for a table that is not a column beside the amounts."""
        for source in self._unit_costs:
            if not (isinstance(source, Column) and source.ways in self._lists):
                table = read_pair_table(source, self._departments)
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

    def _add_column(self, column: Column, period: Label | None) -> None:
        if (ways := column.ways) not in self._lists:
            self._lists[ways] = ways.paths(self._departments), self._costs_by_row(ways)
        paths, costs = self._lists[ways]
        for row, path in paths.items():
            period = _period_of(ways.records, row, period)
            pairs = self._pairs[self._period(period)]
            amount = ways.amount(row, column.number) * costs.get(row, 1)
            for pair in pairwise(path):
                pairs[pair] += amount

    def _costs_by_row(self, ways: Ways) -> dict[int, Cost]:
        """A blank is 1."""
        for column in (table.number for table in self._unit_costs if isinstance(table, Column) and table.ways is ways):
            rows = (row for row in ways.records.rows if ways.records.sheet.cell(row, column) is not None)
            return {row: ways.amount(row, column) for row in rows}
        return ways.unit_costs() if isinstance(ways, Routings) and "unit cost" in ways.routes.fields else {}


def _period_of(records: Records, row: int, above: Label | None) -> Label | None:
    """A blank period repeats the one above, as merged cells and pivot tables mean it."""
    if "period" not in records.fields or (above and records.value(row, "period") is None):
        return above
    return records.label(row, "period")
