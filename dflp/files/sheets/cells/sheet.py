"""A sheet of cells, whatever file it came from."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from dflp.problem.errors import InputError, brief
from dflp.problem.limits import MAX_SHEET_CELLS, MAX_SHEET_ROWS, check_limit

INVISIBLE = " \t\r\n\u00a0\u200b\u200e\u200f\u202a\u202b\u202c\u202f\u3000\ufeff"
_RANGE = re.compile(r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6}):\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6})", re.IGNORECASE)


class Span(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    def overlaps(self, other: "Span") -> bool:
        in_rows = max(self.top, other.top) <= min(self.bottom, other.bottom)
        return in_rows and max(self.left, other.left) <= min(self.right, other.right)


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

    def cell(self, row: int, column: int) -> Any:
        return self.rows[row][column] if 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row]) else None

    def filled(self, row: int) -> Iterator[tuple[int, Any]]:
        return ((column, value) for column, value in enumerate(self.rows[row]) if value is not None)

    def filled_rows(self, start: int = 0) -> Iterator[int]:
        return (row for row in range(start, len(self.rows)) if self.rows[row])

    def address(self, row: int, column: int) -> str:
        return _address(column, row) if self.is_turned else _address(row, column)

    def at(self, row: int, column: int) -> str:
        return f"{self.place}, cell {self.address(row, column)}"

    def error(self, row: int, column: int, cause: str) -> InputError:
        return InputError(f"{self.at(row, column)}: {cause}")

    def within(self, cell_range: str) -> "Sheet":
        """The sheet with everything outside a range such as B4:J12 blanked, so that addresses still hold."""
        if not (match := _RANGE.fullmatch(cell_range.strip())):
            raise InputError(f"a cell range looks like B4:J12, not {brief(cell_range)}")
        one_column, one_row, other_column, other_row = match.groups()
        top, bottom = sorted((int(one_row), int(other_row)))
        left, right = sorted((column_number(one_column), column_number(other_column)))
        rows = [
            tidy([None] * left + row[left : right + 1]) if number >= top else []
            for number, row in enumerate(self.rows[:bottom], 1)
        ]
        return replace(self, rows=rows)

    def without(self, spans: Iterable[Span]) -> "Sheet":
        rows = list(self.rows)
        for top, left, bottom, right in spans:
            for row in range(top, bottom + 1):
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
        return replace(self, rows=[tidy(list(column)) for column in zip_longest(*self.rows)], is_turned=True)


def is_range(text: str) -> bool:
    return bool(_RANGE.fullmatch(text))


def _address(row: int, column: int) -> str:
    letters = ""
    column = column + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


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
