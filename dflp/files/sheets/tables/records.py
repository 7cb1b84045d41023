"""Finds lists in a sheet: a row of headings, and a record in each row below."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, pairwise
from typing import Any

from dflp.files.sheets.cells.entries import is_entry
from dflp.files.sheets.cells.labels import Label, heading_of, is_total, key_of, text_of
from dflp.files.sheets.cells.numbers import FigureReader, is_figure
from dflp.files.sheets.cells.sheet import Sheet, Span
from dflp.problem.errors import brief
from dflp.problem.result import Cost

# Headings give each field a pattern that its heading must match.
Headings = Mapping[str, str]

DEPARTMENT = "departments?|dept|name|machine|work cent(re|er)|(department|dept) name"
PERIOD = "periods?|year|quarter|month|week|date|season"
PRODUCT = r"products?|parts?|items?|sku|(product|part|item) (no\.?|number|name|id|code|type|family)"
# A header is looked for in this many filled rows.
_HEADER_WITHIN = 100
# These fields may have two columns, such as a code and a name. The first counts.
_NAMED_TWICE = ("product", "station", "step", "department")
# The cells of these fields help to decide a list's decimal mark.
_HOLD_FIGURES = (
    *("move cost", "move cost per distance", "budget", "unit cost", "distance"),
    *("x", "y", "area", "width", "length", "max aspect", "min side"),
)


@dataclass(frozen=True)
class Records:
    sheet: Sheet
    header: int  # This is the last row of headings. It may be empty, or -1.
    fields: dict[str, int]  # This has the column of each field that the list has.
    others: list[int]  # These columns stand under other headings.
    rows: list[int]
    left_out: list[str]
    upper: dict[int, Any] = field(default_factory=dict)  # These are the headings in the row above, by column.

    @property
    def span(self) -> Span:
        columns = [*self.fields.values(), *self.others]
        top = max(self.header - bool(self.upper), 0)
        return Span(top, min(columns), max([top, self.header, *self.rows[-1:]]), max(columns))

    def value(self, row: int, field: str) -> Any:
        return self.sheet.cell(row, self.fields[field]) if field in self.fields else None

    def cells(self, column: int) -> list[Any]:
        return [cell for row in self.rows if (cell := self.sheet.cell(row, column)) is not None]

    def label(self, row: int, field: str) -> Label:
        if field not in self.fields:
            raise self.sheet.error(self.header, min(self.fields.values()), f"there is no column headed {field!r}")
        if (value := self.value(row, field)) is None:
            raise self.sheet.error(row, self.fields[field], f"{field!r} is missing in this row")
        return Label(text_of(value), self.sheet.at(row, self.fields[field]))

    def heading(self, column: int) -> Label:
        text = text_of(self.sheet.cell(self.header, column)) or text_of(self.upper.get(column))
        return Label(text, self.sheet.at(max(self.header, 0), column))

    def figure(self, row: int, field: str, default: Cost = 0, *, signed: bool = False) -> Cost:
        return default if self.value(row, field) is None else self.figures.read(row, self.fields[field], signed=signed)

    def unused(self, columns: list[int]) -> list[str]:
        return [f"the column {brief(self.heading(column).text)} in {self.sheet.place}" for column in columns]

    @cached_property
    def figures(self) -> FigureReader:
        columns = [*self.others, *(column for field, column in self.fields.items() if field in _HOLD_FIGURES)]
        return FigureReader(self.sheet, (self.sheet.cell(row, column) for row in self.rows for column in columns))


def field_of(value: Any, headings: Headings) -> str | None:
    if not isinstance(value, str) or value[0].isdigit():
        return None
    words = heading_of(value)
    return next((field for field, pattern in headings.items() if re.fullmatch(pattern, words)), None)


def find_records(sheet: Sheet, headings: Headings, required: tuple[str, ...]) -> Records | None:
    """The first list that has the required fields."""
    for row in islice(sheet.filled_rows(), _HEADER_WITHIN):
        meanings = {column: field_of(value, headings) for column, value in sheet.filled(row)}
        has_all = set(required) <= set(meanings.values())
        if has_all and not (_heads_a_chart(sheet, row) if len(meanings) > 1 else _is_title(sheet, row, headings)):
            return _list_at(sheet, row, _own_columns(sheet, row, meanings, required[0]), headings)
    return None


def _heads_a_chart(sheet: Sheet, row: int) -> bool:
    """Whether the headings come again down the side. Departments may well be called 'Source' or 'Parts'."""
    heads = dict(islice(sheet.filled(row), 4))
    below = list(islice(sheet.filled_rows(row + 1), 10))
    sides = ({key_of(sheet.cell(line, min(heads) - back)) for line in below} for back in (0, 1))
    return any(len(side & set(map(key_of, heads.values()))) > 1 for side in sides)


def _is_title(sheet: Sheet, row: int, headings: Headings) -> bool:
    """A lone word such as 'Departments' may stand above the real headings."""
    below = next(sheet.filled_rows(row + 1), None)
    return below is not None and any(field_of(value, headings) for _, value in sheet.filled(below))


def _own_columns(sheet: Sheet, row: int, meanings: dict[int, str | None], key: str) -> list[int]:
    """The columns of the list, in a row that may head several tables.

    Past an empty column, the list goes on with figures or with a field that it lacks. Names start another table.
    """
    starts = [column for column in meanings if column - 1 not in meanings]
    runs = [[k for k in meanings if start <= k < stop] for start, stop in pairwise([*starts, max(meanings) + 1])]
    first = next(number for number, run in enumerate(runs) if key in map(meanings.get, run))
    taken = runs[first]
    below = list(islice(sheet.filled_rows(row + 1), 3))
    for side in (runs[first + 1 :], reversed(runs[:first])):
        for run in side:
            fields = set(map(meanings.get, run)) - {None}
            edge = [sheet.cell(line, column) for line in below for column in (run[0] - 1, run[0])]
            has_names = any(cell is not None and not is_entry(cell) for cell in edge)
            if key in fields or (has_names and fields <= set(map(meanings.get, taken))):
                break
            taken = sorted(taken + run)
    return taken


def _list_at(sheet: Sheet, row: int, columns: list[int], headings: Headings) -> Records:
    header = row + _goes_on_below(sheet, row, columns, headings)
    upper = _headings_above(sheet, header, columns, headings, is_sure=header > row)
    columns = sorted({*columns, *upper})
    # Further columns stand under a heading that spans them.
    while header > row and sheet.cell(header, columns[-1] + 1) is not None:
        columns.append(columns[-1] + 1)
    fields: dict[str, int] = {}
    for column in columns:
        name = field_of(sheet.cell(header, column), headings) or field_of(upper.get(column), headings)
        if name and fields.setdefault(name, column) != column and name not in _NAMED_TWICE:
            raise sheet.error(header, column, f"this is a second column for {name!r}; rename the one that is not meant")
    return make_records(sheet, header, fields, [k for k in columns if k not in fields.values()], upper)


def _headings_above(
    sheet: Sheet, header: int, columns: list[int], headings: Headings, *, is_sure: bool
) -> dict[int, Any]:
    """The row above counts as headings too if it has a known one that the header lacks."""
    near = range(columns[0] - 3, columns[-1] + 4)
    above = {column: cell for column, cell in sheet.filled(header - 1) if column in near} if header else {}
    adds_a_field = any(field_of(cell, headings) for k, cell in above.items() if sheet.cell(header, k) is None)
    return above if is_sure or (len(above) > 1 and adds_a_field) else {}


def _goes_on_below(sheet: Sheet, row: int, columns: list[int], headings: Headings) -> bool:
    """A second row of headings leaves the column of names empty, and holds words or rising numbers such as years."""
    names = [k for k in columns if field_of(sheet.cell(row, k), headings) in ("from", "product")]
    cells = [cell for below in sheet.rows[row + 1 : row + 2] for cell in below[columns[0] :] if cell is not None]
    if not names or not cells or any(sheet.cell(row + 1, column) is not None for column in names):
        return False
    if any(field_of(sheet.cell(row, k), headings) == "to" and sheet.cell(row + 1, k) is not None for k in columns):
        return False
    numbers = [int(key) for key in map(key_of, cells) if re.fullmatch("[0-9]{1,4}", key)]
    return len(numbers) == sum(map(is_figure, cells)) != 1 and all(low < high for low, high in pairwise(numbers))


def make_records(
    sheet: Sheet, header: int, fields: dict[str, int], others: list[int], upper: dict[int, Any] | None = None
) -> Records:
    columns = sorted([*fields.values(), *others])
    heads = [sheet.cell(header, column) for column in columns]
    rows: list[int] = []
    left_out = []
    for row, line in _lines(sheet, header, columns):
        cells = [cell for cell in line if cell is not None]
        is_apart = not rows or rows[-1] < row - 1
        if any(map(is_total, cells[:2])):
            left_out.append(f"the totals in {sheet.place}")
        elif len(cells) == 1 and _is_note(cells[0], is_apart=is_apart and len(fields) > 1):
            left_out.append(f"the text in row {row + 1} of {sheet.place}")
        elif line != heads:
            # Printed lists repeat their headings, and those rows are skipped.
            rows.append(row)
    return Records(sheet, header, fields, others, rows, left_out, upper or {})


def _is_note(cell: Any, *, is_apart: bool) -> bool:
    return isinstance(cell, str) and (len(cell) > 80 or (is_apart and (len(cell.split()) > 3 or ":" in cell)))


def _lines(sheet: Sheet, header: int, columns: list[int]) -> Iterator[tuple[int, list[Any]]]:
    """The list's rows with their cells, down to the next table. That begins after an empty row, perhaps with titles."""
    titles: list[tuple[int, list[Any]]] = []
    first: list[Any] = []
    names: set[Any] = set()
    last = header
    heads = [sheet.cell(header, column) for column in columns]
    for row in sheet.filled_rows(header + 1):
        line = [sheet.cell(row, column) for column in columns]
        if not (count := len(line) - line.count(None)):
            continue
        is_apart = bool(first) and row > last + 1
        if is_apart and count == 1 < len(columns):
            titles.append((row, line))
            continue
        if is_apart and (titles if line == heads else _is_a_header(line, first, names)):
            return
        yield from [*titles, (row, line)]
        titles = []
        last = row
        first = first or line
        names.update(line[:3])
    yield from titles


def _is_a_header(line: list[Any], first_record: list[Any], names: set[Any]) -> bool:
    """Whether a line heads another table.

    It then starts with no name that the list has had. And it has a known heading, or words where the list has figures.
    """
    if line[0] is not None and (line[0] in names or is_total(line[0])):
        return False
    filled = [(cell, usual) for cell, usual in zip(line, first_record, strict=True) if None not in (cell, usual)]
    is_unlike = any(is_entry(cell) != is_entry(usual) for cell, usual in filled)
    is_known = bool(re.fullmatch(f"from|{PRODUCT}|{PERIOD}|departments?", heading_of(line[0])))
    return is_known and is_unlike if any(map(is_entry, line)) else is_known or is_unlike
