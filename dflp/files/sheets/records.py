"""Finds a list in a sheet: a row of headings, and a record in each row below."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from dflp.files.sheets.cells import Sheet
from dflp.files.sheets.labels import Label, heading_of, is_total, text_of
from dflp.files.sheets.numbers import FigureReader
from dflp.problem.errors import brief
from dflp.problem.result import Cost

Headings = Mapping[str, tuple[str, ...]]  # each field, and the other words for it

DEPARTMENT = ("department", "departments", "dept", "name", "machine", "work centre", "work center")
PERIOD = ("period", "periods", "year", "quarter", "month", "week", "date", "season")
_HEADER_WITHIN = 100  # filled rows


@dataclass(frozen=True)
class Records:
    sheet: Sheet
    header: int
    fields: dict[str, int]  # the column of each field that the list has
    others: list[int]  # columns under other headings
    rows: list[int]
    left_out: list[str]

    def value(self, row: int, field: str) -> Any:
        return self.sheet.cell(row, self.fields[field]) if field in self.fields else None

    def label(self, row: int, field: str) -> Label:
        if field not in self.fields:
            raise self.sheet.error(self.header, min(self.fields.values()), f"there is no column headed {field!r}")
        if (value := self.value(row, field)) is None:
            raise self.sheet.error(row, self.fields[field], f"{field!r} is missing in this row")
        return Label(text_of(value), self.sheet.at(row, self.fields[field]))

    def heading(self, column: int) -> Label:
        return Label(text_of(self.sheet.cell(self.header, column)), self.sheet.at(self.header, column))

    def figure(self, row: int, field: str, default: Cost = 0, *, signed: bool = False) -> Cost:
        return default if self.value(row, field) is None else self.figures.read(row, self.fields[field], signed=signed)

    def unused(self, columns: list[int]) -> list[str]:
        return [f"the column {brief(self.heading(column).text)} in {self.sheet.place}" for column in columns]

    @cached_property
    def figures(self) -> FigureReader:
        names = ("period", "from", "to", "department", "product", "location", "route", "today", "allowed", "pinned")
        columns = [*self.others, *(column for field, column in self.fields.items() if field not in names)]
        return FigureReader(self.sheet, (self.sheet.cell(row, column) for row in self.rows for column in columns))


def find_records(sheet: Sheet, headings: Headings, required: tuple[str, ...]) -> Records | None:
    meanings = {word: field for field, words in headings.items() for word in (field, *words)}
    filled = (row for row in range(len(sheet.rows)) if sheet.rows[row])
    for row, _ in zip(filled, range(_HEADER_WITHIN), strict=False):
        found = [
            (meanings.get(heading_of(value)), column) for column, value in sheet.filled(row) if not is_total(value)
        ]
        if set(required) <= {field for field, _ in found} and (len(found) > 1 or not _is_title(sheet, row, meanings)):
            fields = {field: column for field, column in reversed(found) if field}
            _refuse_repeats(
                sheet, row, [(field, column) for field, column in found if field and fields[field] != column]
            )
            return make_records(sheet, row, fields, [column for field, column in found if not field])
    return None


def _is_title(sheet: Sheet, row: int, meanings: dict[str, str]) -> bool:
    """A lone word such as 'Departments' may stand above the real headings."""
    below = next((line for line in range(row + 1, len(sheet.rows)) if sheet.rows[line]), None)
    return below is not None and any(heading_of(value) in meanings for _, value in sheet.filled(below))


def _refuse_repeats(sheet: Sheet, row: int, repeats: list[tuple[str, int]]) -> None:
    for field, column in repeats:
        raise sheet.error(row, column, f"this is a second column for {field!r}; rename the one that is not meant")


def make_records(sheet: Sheet, header: int, fields: dict[str, int], others: list[int]) -> Records:
    rows: list[int] = []
    left_out = []
    for row, cells in _filled_rows(sheet, header, sorted([*fields.values(), *others])):
        is_apart = not rows or rows[-1] < row - 1
        if any(map(is_total, cells[:2])):
            left_out.append(f"the totals in {sheet.place}")
        elif (
            len(cells) == 1 and isinstance(cells[0], str) and _is_note(cells[0], is_apart=is_apart and len(fields) > 1)
        ):
            left_out.append(f"the text in row {row + 1} of {sheet.place}")
        elif header < 0 or sheet.rows[row] != sheet.rows[header]:  # printed lists repeat their headings
            rows.append(row)
    return Records(sheet, header, fields, others, rows, left_out)


def _is_note(text: str, *, is_apart: bool) -> bool:
    return len(text) > 80 or (is_apart and (len(text.split()) > 3 or ":" in text))


def _filled_rows(sheet: Sheet, header: int, columns: list[int]) -> Iterator[tuple[int, list[Any]]]:
    for row in range(header + 1, len(sheet.rows)):
        if sheet.rows[row] and (cells := [cell for column in columns if (cell := sheet.cell(row, column)) is not None]):
            yield row, cells
