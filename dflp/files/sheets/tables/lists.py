"""Lists of pairs, with a column for each thing that is known of a pair."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from dflp.files.sheets.cells.entries import Content, content_of, is_entry, rating_of
from dflp.files.sheets.cells.labels import Register, heading_of, key_of, text_of
from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.cells.sheet import Sheet, Span
from dflp.files.sheets.tables.records import PERIOD, PRODUCT, Records, find_records, make_records
from dflp.files.sheets.tables.table import Measure, titles_above
from dflp.problem.checks import Array
from dflp.problem.limits import check_size
from dflp.problem.result import Cost

_KIND = r"( ?(department|dept\.?|id|name|node|location|machine|station|area|work cent(re|er)))?"
_PAIRS = {
    "from": f"(from|source|origin|src){_KIND}",
    "to": f"(to|destination|target|dest|dst){_KIND}",
    "period": PERIOD,
}
_NO_PERIOD = re.compile(rf"{PRODUCT}|id|no\.?|nr\.?|#|row|index|material")


class Ways(ABC):
    """Rows of amounts, each of which goes along some departments."""

    records: Records  # These hold the amounts.
    routes: Records  # These hold the departments. Mostly they are the same records.

    @abstractmethod
    def paths(self, departments: Register) -> dict[int, list[int]]:
        """The departments, by row."""

    def amount(self, row: int, column: int) -> Cost:
        return self.records.figures.read(row, column)

    def columns(self, numbers: list[int] | None = None) -> list["Column"]:
        records = self.records
        span = self.records.span
        return [
            Column(
                sheet=records.sheet,
                span=Span(span.top, number, span.bottom, number),
                titles=list(filter(None, [records.heading(number).text, text_of(records.upper.get(number))])),
                context=titles_above(records.sheet, span),
                left_out=records.left_out,
                ways=self,
                number=number,
            )
            for number in (records.others if numbers is None else numbers)
        ]


class Pairs(Ways):
    def __init__(self, records: Records, *, is_doubtful: bool = False) -> None:
        self.records = records
        self.routes = self.records
        self.is_doubtful = is_doubtful  # Nothing but its shape then says that the list holds pairs.

    def paths(self, departments: Register) -> dict[int, list[int]]:
        records = self.records
        # The same few names come in every row, so each is looked up once.
        numbers: dict[object, int] = {}

        def number(row: int, end: str) -> int:
            if (cell := records.value(row, end)) not in numbers:
                numbers[cell] = departments.number(records.label(row, end))
            return numbers[cell]

        return {row: [number(row, "from"), number(row, "to")] for row in records.rows}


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
    records = find_records(sheet, _PAIRS, ("from", "to"))
    return Pairs(records) if records and records.others else None


def guess_pairs(sheet: Sheet) -> Pairs | None:
    """A list of pairs under unknown headings, or under none.

    It has two columns of names, perhaps after a column of periods, and then its entries.
    """
    rows = [row for row in sheet.filled_rows() if len(sheet.rows[row]) - sheet.rows[row].count(None) > 2]
    columns = [column for column, _ in sheet.filled(rows[0])] if rows else []
    for start in range(min(len(columns) - 2, 2)):
        ends = columns[start : start + 2]
        amounts = columns[start + 2 :]
        first = sheet.cell(rows[0], amounts[0])
        is_years = len(amounts) > 1 and all(re.fullmatch("20[0-9]{2}", key_of(sheet.cell(rows[0], k))) for k in amounts)
        has_header = is_years or not is_entry(first)
        body = rows[has_header:]
        header = rows[0] - (not has_header)
        if _may_be_pairs(sheet, header, body, ends, amounts):
            fields = {"from": ends[0], "to": ends[1]}
            if start and not _NO_PERIOD.fullmatch(heading_of(sheet.cell(header, columns[0]))):
                fields["period"] = columns[0]
            sheet = sheet if has_header or header < 0 else sheet.without([Span(header, 0, header, columns[-1])])
            return Pairs(make_records(sheet, header, fields, amounts), is_doubtful=not _are_linked(sheet, body, ends))
    return None


def _may_be_pairs(sheet: Sheet, header: int, body: list[int], ends: list[int], amounts: list[int]) -> bool:
    """Whether two columns hold names in every row, with entries beside them, and are no part of a chart."""
    origins, destinations = ([sheet.cell(row, column) for row in body] for column in ends)
    if None in origins + destinations or any(map(is_figure, origins + destinations)):
        return False
    heads = {key_of(sheet.cell(header, column)) for column in (*ends, *amounts)} - {""}
    sides = {key_of(sheet.cell(row, column)) for row in body for column in (ends[0] - 1, *ends)}
    is_headed = not is_entry(sheet.cell(header, amounts[0]))
    is_chart_of_figures = is_headed and len(sides & heads) > 1
    is_chart_of_ratings = all(map(rating_of, destinations)) and not _are_linked(sheet, body, ends)
    lacks_an_end = any(re.fullmatch(PERIOD, heading_of(sheet.cell(header, column))) for column in ends)
    has_entries = any(is_entry(sheet.cell(row, amounts[0])) for row in body[:3])
    return has_entries and not (is_chart_of_figures or is_chart_of_ratings or lacks_an_end)


def _are_linked(sheet: Sheet, body: list[int], ends: list[int]) -> bool:
    """Whether any name stands at both ends. In a list of parts and their descriptions, none does."""
    origins, destinations = ({key_of(sheet.cell(row, column)) for row in body} for column in ends)
    return bool(origins & destinations)
