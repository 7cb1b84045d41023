"""Lists of pairs, with a column for each thing that is known of a pair."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from dflp.files.sheets.cells.entries import Content, content_of, is_entry, rating_of
from dflp.files.sheets.cells.labels import Register, key_of, text_of
from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.cells.sheet import Sheet, Span
from dflp.files.sheets.importer.tables.headings import PERIOD
from dflp.files.sheets.importer.tables.records import Records, find_records, is_header, records_at
from dflp.files.sheets.importer.tables.table import Measure, titles_above
from dflp.problem.checks import Array
from dflp.problem.limits import check_size
from dflp.problem.result import Cost

_KIND = r"( ?(department|dept\.?|id|name|node|location|machine|station|area|work cent(re|er)))?"
PAIR_HEADINGS = {
    "from": f"(from|source|origin|src){_KIND}",
    "to": f"(to|destination|target|dest|dst){_KIND}",
    "period": PERIOD,
}


class Ways(ABC):
    """Rows of amounts, each of which goes along some departments."""

    records: Records  # These hold the amounts.
    routes: Records  # These hold the departments. Mostly they are the same records.

    @abstractmethod
    def paths(self, departments: Register) -> dict[int, list[int]]:
        """The departments, by row."""

    def amount(self, row: int, column: int) -> Cost:
        return self.records.figures.read(row, column)

    def columns(self) -> list["Column"]:
        records = self.records
        span = self.records.span
        return [
            Column(
                sheet=records.sheet,
                span=Span(span.top, number, span.bottom, number),
                titles=list(dict.fromkeys(filter(None, [records.heading(number).text, self._heading_over(number)]))),
                context=titles_above(records.sheet, span),
                left_out=records.left_out,
                ways=self,
                number=number,
            )
            for number in records.others
        ]

    def _heading_over(self, column: int) -> str:
        """A heading in the upper row speaks of all the columns up to the next one."""
        records = self.records
        start = column
        while start not in records.upper and start - 1 in records.others:
            start -= 1
        is_spanning = start == column or records.sheet.cell(records.header, start) is not None
        return text_of(records.upper.get(start)) if is_spanning else ""

    def headings_read(self) -> list[str]:
        return [records.name_of(column) for records in (self.records, self.routes) for column in records.columns]


class Pairs(Ways):
    def __init__(self, records: Records) -> None:
        self.records = records
        self.routes = records

    def paths(self, departments: Register) -> dict[int, list[int]]:
        return self.records.pairs(departments)


@dataclass(eq=False, kw_only=True)
class Column(Measure):
    ways: Ways
    number: int

    @property
    def form(self) -> str:
        return "column of a list" if isinstance(self.ways, Pairs) else "column for routings"

    @cached_property
    def content(self) -> Content:
        return content_of(self.ways.records.cells(self.number))

    @property
    def meaning(self) -> str | None:
        """What --column says that it is."""
        records = self.ways.records
        return records.words(self.number) if records.is_told(self.number) else None

    def headings_read(self) -> list[str]:
        return [self.ways.records.name_of(self.number), *self.ways.headings_read()]

    def register_names(self, names: Register) -> None:
        self.ways.paths(names)

    def _figures(self, names: Register) -> Array:
        paths = self.ways.paths(names)
        check_size(len(names), len(names), 1)
        table = np.zeros((len(names),) * 2)
        for row, path in paths.items():
            for pair in pairwise(path):
                table[pair] += self.ways.amount(row, self.number)
        return table


def find_pairs(sheet: Sheet) -> Pairs | None:
    """A list headed 'from' and 'to'. The two words alone, as over a chart's labels, make no list."""
    records = find_records(sheet, PAIR_HEADINGS, ("from", "to"))
    if not records or not records.others:
        return None
    records.refuse_ties(PAIR_HEADINGS)
    return Pairs(records)


def find_headless_pairs(sheet: Sheet) -> Pairs | None:
    """A list without any headings: two columns of names, and then its entries."""
    rows = [row for row in sheet.filled_rows() if len(sheet.rows[row]) - sheet.rows[row].count(None) > 2]
    if not rows:
        return None
    origin, destination, *amounts = (column for column, _ in sheet.filled(rows[0]))
    first = [sheet.cell(rows[0], column) for column in amounts]
    is_rated = all(rating_of(sheet.cell(row, amounts[0])) for row in rows[:3])
    if not is_entry(first[0]) or (is_header(first) and not is_rated):
        return None
    origins, destinations = ([sheet.cell(row, column) for row in rows] for column in (origin, destination))
    if any(name is None or is_figure(name) for name in origins + destinations):
        return None
    is_chart_of_ratings = all(map(rating_of, destinations)) and not set(map(key_of, origins)) & set(
        map(key_of, destinations)
    )
    if is_chart_of_ratings:
        return None
    untitled = sheet.without([Span(0, 0, rows[0] - 1, amounts[-1])])
    return Pairs(records_at(untitled, rows[0] - 1, amounts, {}, {"from": origin, "to": destination}))
