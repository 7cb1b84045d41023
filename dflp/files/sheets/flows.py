"""Gathers flows from charts, lists and product routings."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from dflp.files.sheets.cells import Sheet
from dflp.files.sheets.charts import Chart
from dflp.files.sheets.labels import Label, Register, heading_of, text_of
from dflp.files.sheets.numbers import is_figure
from dflp.files.sheets.periods import looks_like_period
from dflp.files.sheets.records import PERIOD, Records, find_records, make_records
from dflp.problem.checks import Array, figures
from dflp.problem.errors import InputError, brief
from dflp.problem.limits import check_size
from dflp.problem.result import Cost

_UNIT_COST = ("unit costs", "cost", "unit handling cost", "handling cost", "cost per load", "cost per trip")
_LIST = {
    "from": ("source", "origin", "from department", "from dept"),
    "to": ("destination", "target", "to department", "to dept"),
    "amount": ("volume", "flow", "flows", "trips", "quantity", "qty", "loads"),
    "distance": (),
    "period": PERIOD,
    "unit cost": _UNIT_COST,
}
_ROUTINGS = {
    "product": ("products", "part", "item"),
    "route": ("routing", "sequence", "steps", "step 1", "operation 1"),
    "amount": ("demand", "volume", "quantity", "loads"),
    "period": PERIOD,
    "unit cost": _UNIT_COST,
}
_STEP = re.compile(r"(step|operation) [0-9]+")
_ARROWS = (r"\s*(?:-+>|=>|\u2192)\s*", r"\s*>\s*", r"\s*;\s*", r"\s*,\s*", r"\s+[-\u2013]\s+", r"\s*[-\u2013]\s*")


@dataclass
class Flows:
    """What has been read so far. A period of None is that of a table which names none."""

    departments: Register
    periods: dict[str | None, Label | None] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    has_unit_costs: bool = False
    _blocks: list[tuple[str | None, list[int], list[int], Array]] = field(default_factory=list)
    _pairs: dict[str | None, dict[tuple[int, int], Cost]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(int))
    )

    def add_chart(self, chart: Chart, period: Label | None) -> None:
        key = self._period(period)
        if any(block[0] == key for block in self._blocks):
            which = f"the period {brief(period.text)}" if period else "the same period"
            raise InputError(
                f"{chart.place}: a second chart for {which}. Title each with its period, "
                "or pick one with --sheet or --range"
            )
        self._blocks.append((key, *chart.indices(self.departments), chart.values()[0]))
        self._check_size()
        self.left_out += chart.left_out

    def add_list(self, records: Records, period: Label | None) -> None:
        columns = self._amount_columns(records, period)
        for row in records.rows:
            period = self._period_of(records, row, period)
            route = [self.departments.number(records.label(row, end)) for end in ("from", "to")]
            self._add_route(route, records, row, columns, period, records.figure(row, "unit cost", 1))

    def add_routings(self, routings: Records, demand: Records | None) -> None:
        steps = [column for column in routings.others if _STEP.fullmatch(heading_of(routings.heading(column).text))]
        routes = {row: self._route(routings, row, steps) for row in routings.rows}
        amounts = demand or replace(routings, others=[column for column in routings.others if column not in steps])
        names = (routings.label(row, "product") for row in routings.rows if demand)
        products = Register("product", names, routings.sheet.place)
        columns, period = self._amount_columns(amounts, None), None
        for row in amounts.rows:
            period = self._period_of(amounts, row, period)
            own = routings.rows[products.number(amounts.label(row, "product"))] if demand else row
            self._add_route(routes[own], amounts, row, columns, period, routings.figure(own, "unit cost", 1))

    def table(self, period: str | None) -> Array:
        """One period's flows, once all departments are known."""
        size, pairs = len(self.departments), self._pairs.get(period, {})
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

    def _check_size(self) -> None:
        check_size(len(self.departments), len(self.departments), len(self.periods))

    def _period_of(self, records: Records, row: int, above: Label | None) -> Label | None:
        """A blank period repeats the one above, as merged cells and pivot tables mean it."""
        if "period" not in records.fields or (above and records.value(row, "period") is None):
            return above
        return records.label(row, "period")

    def _amount_columns(self, records: Records, period: Label | None) -> dict[int, Label | None]:
        """The column of amounts, or one for each period."""
        numeric = [
            column
            for column in records.others
            if _holds_figures(records, column) and not _is_remark(records.heading(column))
        ]
        dated = [column for column in records.others if looks_like_period(records.heading(column).key)]
        if "amount" in records.fields:
            columns: dict[int, Label | None] = {records.fields["amount"]: None}
        elif "period" not in records.fields and period is None and (dated or len(numeric) > 1):
            columns = {column: records.heading(column) for column in dated or numeric}
            Register("period", filter(None, columns.values()))  # refuses a period that appears twice
        elif len(numeric) == 1:
            columns = {numeric[0]: None}
        else:
            raise records.sheet.error(
                records.header, min(records.fields.values()), "which column holds the amounts? Head it 'amount'"
            )
        self.has_unit_costs |= "unit cost" in records.fields
        self.left_out += records.left_out + records.unused(
            [column for column in records.others if column not in columns]
        )
        return columns

    def _add_route(
        self,
        route: list[int],
        records: Records,
        row: int,
        columns: dict[int, Label | None],
        period: Label | None,
        unit_cost: Cost,
    ) -> None:
        for column, own_period in columns.items():
            pairs = self._pairs[self._period(own_period or period)]
            amount = records.figures.read(row, column) * unit_cost
            for pair in pairwise(route):
                pairs[pair] += amount
        self._check_size()

    def _route(self, routings: Records, row: int, steps: list[int]) -> list[int]:
        route = routings.label(row, "route")
        if steps:
            later = [
                Label(text_of(cell), routings.sheet.at(row, column))
                for column in steps
                if (cell := routings.sheet.cell(row, column)) is not None
            ]
            return [self.departments.number(label) for label in (route, *later)]
        splits = [parts for arrow in _ARROWS if len(parts := re.split(arrow, route.text)) > 1]
        known = [
            parts
            for parts in (*splits, re.split(r"\s+>\s+", route.text))
            if all(part in self.departments for part in parts)
        ]
        parts = next(iter(known or splits), [route.text])
        if len(parts) < 2 or not all(parts):
            raise InputError(f"{route.place}: write the route {brief(route.text)} as departments with > between them")
        return [self.departments.number(Label(part, route.place)) for part in parts]


def _holds_figures(records: Records, column: int) -> bool:
    cells = [cell for row in records.rows if (cell := records.sheet.cell(row, column)) is not None]
    return 2 * sum(map(is_figure, cells)) > len(cells)


def _is_remark(heading: Label) -> bool:
    return heading_of(heading.text) in ("id", "no", "no.", "#", "row", "index", "note", "notes", "comment", "comments")


def find_list(sheet: Sheet) -> Records | None:
    """The two words alone, as over a chart's labels, make no list."""
    records = find_records(sheet, _LIST, ("from", "to"))
    if records is None or len(records.fields) + len(records.others) == 2:
        return None
    fields, stand_ins = dict(records.fields), {"distance", "unit cost"} & records.fields.keys()
    if "amount" not in fields and len(stand_ins) == 1 and not any(_holds_figures(records, k) for k in records.others):
        fields["amount"] = fields.pop(stand_ins.pop())  # a list of distances, or of unit costs
    unused = [f"the column 'distance' in {sheet.place}"] if fields.pop("distance", None) is not None else []
    return replace(records, fields=fields, left_out=records.left_out + unused)


def guess_list(sheet: Sheet) -> Records | None:
    """A list under headings that we do not know, or under none: from, to and amount, perhaps after a period."""
    rows = [row for row in range(len(sheet.rows)) if len(sheet.rows[row]) - sheet.rows[row].count(None) > 2]
    columns = [column for column, _ in sheet.filled(rows[0])] if rows else []
    if len(columns) not in (3, 4):
        return None
    header = rows[0] - is_figure(sheet.cell(rows[0], columns[-1]))
    fields = dict(zip(("amount", "to", "from", "period"), reversed(columns), strict=False))
    if any(heading_of(sheet.cell(header, fields[end])) in PERIOD for end in ("from", "to")):
        return None  # a list that lacks a column
    body = [row for row in rows if row > header]
    ends = [sheet.cell(row, fields[end]) for row in body for end in ("from", "to")]
    if (
        None in ends
        or any(map(is_figure, ends))
        or not any(is_figure(sheet.cell(row, columns[-1])) for row in body[:3])
    ):
        return None
    return make_records(sheet, header, fields, [])


def find_routings(sheet: Sheet) -> Records | None:
    return find_records(sheet, _ROUTINGS, ("route",))


def find_demand(sheet: Sheet) -> Records | None:
    return find_records(sheet, _ROUTINGS, ("product",))
