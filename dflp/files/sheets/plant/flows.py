"""Adds up the flows of charts, lists and routings, period by period."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from dflp.files.sheets.cells.labels import Label, Register
from dflp.files.sheets.roles.verdicts import Verdict
from dflp.files.sheets.tables.chart import Chart
from dflp.files.sheets.tables.lists import Column, Ways
from dflp.files.sheets.tables.records import Records
from dflp.files.sheets.tables.routings import Routings
from dflp.problem.checks import Array, figures
from dflp.problem.limits import check_size
from dflp.problem.result import Cost


class Flows:
    """A period of None is that of a table which names none. `unit_costs` are columns beside the amounts."""

    def __init__(self, verdicts: list[Verdict], departments: Register, unit_costs: list[Column]) -> None:
        self._departments, self._cost_columns = departments, {column.ways: column.number for column in unit_costs}
        self.periods: dict[str | None, Label | None] = {}
        self.has_unit_costs = False
        self._blocks: list[tuple[str | None, list[int], list[int], Array]] = []
        self._pairs: dict[str | None, dict[tuple[int, int], Cost]] = defaultdict(lambda: defaultdict(int))
        self._paths: dict[Ways, dict[int, list[int]]] = {}
        for verdict in verdicts:
            if isinstance(table := verdict.table, Chart):
                self._blocks.append((self._period(verdict.period), *table.indices(departments), table.values))
            elif isinstance(table, Column):
                self._add_column(table, verdict.period)
            check_size(len(departments), len(departments), len(self.periods))

    def table(self, period: str | None) -> Array:
        """One period's flows, once all departments are known."""
        size, pairs = len(self._departments), self._pairs.get(period, {})
        amounts = figures("flows", list(pairs.values()))
        blocks = [block for block in self._blocks if block[0] == period]
        table = np.zeros((size, size), dtype=np.result_type(amounts, *(block[3] for block in blocks)))
        if pairs:
            table[tuple(np.array(list(pairs)).T)] = amounts
        for _, rows, columns, values in blocks:
            table[np.ix_(rows, columns)] += values
        return table

    def _period(self, label: Label | None) -> str | None:
        key = None if label is None else label.key
        self.periods.setdefault(key, label)
        return key

    def _add_column(self, column: Column, period: Label | None) -> None:
        if (ways := column.ways) not in self._paths:
            self._paths[ways] = ways.paths(self._departments)
        costs = self._unit_costs(ways)
        self.has_unit_costs |= bool(costs)
        for row, path in self._paths[ways].items():
            period = _period_of(ways.records, row, period)
            pairs, amount = self._pairs[self._period(period)], ways.amount(row, column.number) * costs.get(row, 1)
            for pair in pairwise(path):
                pairs[pair] += amount

    def _unit_costs(self, ways: Ways) -> dict[int, Cost]:
        """By row. A blank is 1."""
        if (column := self._cost_columns.get(ways)) is not None:
            rows = (row for row in ways.records.rows if ways.records.sheet.cell(row, column) is not None)
            return {row: ways.amount(row, column) for row in rows}
        return ways.unit_costs() if isinstance(ways, Routings) and "unit cost" in ways.routes.fields else {}


def _period_of(records: Records, row: int, above: Label | None) -> Label | None:
    """A blank period repeats the one above, as merged cells and pivot tables mean it."""
    if "period" not in records.fields or (above and records.value(row, "period") is None):
        return above
    return records.label(row, "period")
