"""A sheet of cells, whatever file it came from."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from dflp.files.sheets.cells.labels import Label, heading_key, heading_of, text_of
from dflp.problem.errors import InputError, brief
from dflp.problem.limits import MAX_SHEET_CELLS, MAX_SHEET_ROWS, check_limit

INVISIBLE = " \t\r\n\u00a0\u200b\u200e\u200f\u202a\u202b\u202c\u202f\u3000\ufeff"
_RANGE = re.compile(r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6}):\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6})", re.IGNORECASE)
# A merged cell counts for this many rows and columns past the last value. Whole columns may be merged.
_MERGED_BEYOND = 1000


class Span(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    def overlaps(self, other: "Span") -> bool:
        in_rows = max(self.top, other.top) <= min(self.bottom, other.bottom)
        return in_rows and max(self.left, other.left) <= min(self.right, other.right)

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    def turned(self) -> "Span":
        return Span(self.left, self.top, self.right, self.bottom)


@dataclass(frozen=True, eq=False)
class Sheet:
    file: Path
    name: str
    place: str  # Messages name the file, and the sheet in it, by these words.
    rows: list[list[Any]]  # None for a blank; rows end at their last value
    decimal: str | None = None  # This is the decimal mark, if the user gave it.
    delimiter: str | None = None
    remark: str = ""  # This tells the user how the file was decoded.
    is_turned: bool = False  # Rows and columns have changed places, though not in messages.
    merged: tuple[Span, ...] = ()
    hidden_rows: tuple[range, ...] = ()  # A filter hides rows too.
    hidden_columns: tuple[range, ...] = ()
    role: str | None = None  # This is the template's name for the sheet, if --table gave it.
    meanings: Mapping[str, str] = field(default_factory=dict)  # These are what --column gave, by a heading's key.

    @property
    def title(self) -> str:
        """The name that tells what the sheet holds."""
        return self.role or self.name

    def told(self, heading: Any) -> str | None:
        """What the user said that a heading means."""
        return self.meanings.get(heading_key(heading)) if self.meanings else None

    def words(self, heading: Any) -> str:
        """What a heading means: the user's word for it, or else its own words."""
        return self.told(heading) or heading_of(heading)

    def label(self, row: int, column: int) -> Label:
        return Label(text_of(self.cell(row, column)), self.at(row, column))

    def cell(self, row: int, column: int) -> Any:
        return self.rows[row][column] if 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row]) else None

    def filled(self, row: int) -> Iterator[tuple[int, Any]]:
        return ((column, value) for column, value in enumerate(self.rows[row]) if value is not None)

    def filled_rows(self, start: int = 0) -> Iterator[int]:
        return (row for row in range(start, len(self.rows)) if self.rows[row])

    def address(self, row: int, column: int) -> str:
        return _address(column, row) if self.is_turned else _address(row, column)

    def row_name(self, row: int) -> str:
        return f"column {_letters(row)}" if self.is_turned else f"row {row + 1}"

    def column_name(self, column: int) -> str:
        return f"row {column + 1}" if self.is_turned else f"column {_letters(column)}"

    def range_of(self, span: Span) -> str:
        return f"{self.address(span.top, span.left)}:{self.address(span.bottom, span.right)}"

    def at(self, row: int, column: int) -> str:
        return f"{self.place}, cell {self.address(row, column)}"

    def error(self, row: int, column: int, cause: str) -> InputError:
        return InputError(f"{self.at(row, column)}: {cause}")

    def within(self, span: Span) -> "Sheet":
        """The sheet with everything outside the span blanked, so that addresses still hold."""
        is_cutting = any(span.overlaps(cut) and (cut.top < span.top or cut.left < span.left) for cut in self.merged)
        # A merged cell that starts outside would lose its value.
        source = self.spread if is_cutting else self
        rows = [
            tidy([None] * span.left + cells[span.left : span.right + 1]) if row >= span.top else []
            for row, cells in enumerate(source.rows[: span.bottom + 1])
        ]
        return replace(self, rows=rows)

    def without(self, spans: Iterable[Span]) -> "Sheet":
        rows = list(self.rows)
        for top, left, bottom, right in spans:
            for row in range(top, min(bottom + 1, len(rows))):
                cells = rows[row]
                rows[row] = tidy([*cells[:left], *[None] * len(cells[left : right + 1]), *cells[right + 1 :]])
        return replace(self, rows=rows)

    def with_cells(self, changes: Mapping[tuple[int, int], Any]) -> "Sheet":
        rows = self.rows + [[] for _ in range(max((row for row, _ in changes), default=0) + 1 - len(self.rows))]
        for (row, column), value in changes.items():
            cells = rows[row] + [None] * (column + 1 - len(rows[row]))
            rows[row] = tidy([*cells[:column], value, *cells[column + 1 :]])
        return replace(self, rows=rows)

    def turned(self) -> "Sheet":
        return replace(
            self,
            rows=[tidy(list(column)) for column in zip_longest(*self.rows)],
            is_turned=not self.is_turned,
            merged=tuple(span.turned() for span in self.merged),
            hidden_rows=self.hidden_columns,
            hidden_columns=self.hidden_rows,
        )

    def is_merged_with_its_left(self, row: int, column: int) -> bool:
        is_alike = self.cell(row, column) == self.cell(row, column - 1)
        return is_alike and any(
            top <= row <= bottom and left < column <= right for top, left, bottom, right in self.merged
        )

    @cached_property
    def spread(self) -> "Sheet":
        """The sheet with each merged cell's value in all the cells that it covers.

        A table is found in the sheet as saved, so that a merged title or a record of two rows stands only once. It is
        then read from this one.
        """
        spans = [span for span in self.merged if self.cell(span.top, span.left) is not None]
        if not spans:
            return self
        last_row = len(self.rows) + _MERGED_BEYOND
        last_column = max(map(len, self.rows)) + _MERGED_BEYOND
        spans = [span._replace(bottom=min(span.bottom, last_row), right=min(span.right, last_column)) for span in spans]
        check_limit("merged cells in one sheet", sum(span.size for span in spans), MAX_SHEET_CELLS)
        rows = [list(cells) for cells in self.rows]
        rows += [[] for _ in range(len(rows), max(span.bottom for span in spans) + 1)]
        for top, left, bottom, right in spans:
            for cells in rows[top : bottom + 1]:
                cells += [None] * (left - len(cells))
                cells[left : right + 1] = [self.cell(top, left)] * (right + 1 - left)
        return replace(self, rows=rows)


def parse_range(text: str) -> Span:
    if not (match := _RANGE.fullmatch(text.strip())):
        raise InputError(f"a cell range looks like B4:J12, not {brief(text)}")
    one_column, one_row, other_column, other_row = match.groups()
    top, bottom = sorted((int(one_row) - 1, int(other_row) - 1))
    left, right = sorted((column_number(one_column), column_number(other_column)))
    return Span(top, left, bottom, right)


def span_of(sheet: Sheet) -> Span:
    rows = list(sheet.filled_rows())
    left = min(next(sheet.filled(row))[0] for row in rows)
    return Span(rows[0], left, rows[-1], max(len(sheet.rows[row]) for row in rows) - 1)


def is_range(text: str) -> bool:
    return bool(_RANGE.fullmatch(text))


def _address(row: int, column: int) -> str:
    return f"{_letters(column)}{row + 1}"


def _letters(column: int) -> str:
    letters = ""
    column = column + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1


def tidy(row: list[Any]) -> list[Any]:
    cells = [(value.strip(INVISIBLE) or None) if isinstance(value, str) else value for value in row]
    while cells and cells[-1] is None:
        cells.pop()
    return cells


def check_extent(rows: int, columns: int) -> None:
    check_limit("rows in one sheet", rows, MAX_SHEET_ROWS)
    check_limit("cells in one sheet", rows * columns, MAX_SHEET_CELLS)
