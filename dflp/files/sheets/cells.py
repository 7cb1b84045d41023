"""A sheet of cells, whatever file it came from, and the CSV reader."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dflp.files.raw.encodings import decode
from dflp.files.raw.text import read_bytes
from dflp.problem.errors import InputError, brief
from dflp.problem.limits import MAX_SHEET_BYTES, MAX_SHEET_CELLS, MAX_SHEET_ROWS, check_limit

_DELIMITERS = "\t;,|\u061b\u060c"  # the last two are the Arabic semicolon and comma
_INVISIBLE = " \t\r\n\u00a0\u200b\u200e\u200f\u202a\u202b\u202c\u202f\u3000\ufeff"
_RANGE = re.compile(r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6}):\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6})", re.IGNORECASE)


@dataclass(frozen=True)
class Sheet:
    name: str
    place: str  # for messages: the file, and the sheet in it
    rows: list[list[Any]]  # None for a blank; rows end at their last value
    decimal: str | None = None  # the decimal mark, if the user gave it
    delimiter: str | None = None
    remark: str = ""  # for the user, about how the file was decoded

    def cell(self, row: int, column: int) -> Any:
        return self.rows[row][column] if 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row]) else None

    def filled(self, row: int) -> Iterator[tuple[int, Any]]:
        return ((column, value) for column, value in enumerate(self.rows[row]) if value is not None)

    def at(self, row: int, column: int) -> str:
        return f"{self.place}, cell {address(row, column)}"

    def error(self, row: int, column: int, cause: str) -> InputError:
        return InputError(f"{self.at(row, column)}: {cause}")

    def within(self, cell_range: str) -> "Sheet":
        """The sheet with everything outside a range such as B4:J12 blanked, so that addresses still hold."""
        if not (match := _RANGE.fullmatch(cell_range.strip())):
            raise InputError(f"a cell range looks like B4:J12, not {brief(cell_range)}")
        top, bottom = sorted((int(match[2]), int(match[4])))
        left, right = sorted((column_number(match[1]), column_number(match[3])))
        rows = [
            tidy([None] * left + row[left : right + 1]) if number >= top else []
            for number, row in enumerate(self.rows[:bottom], 1)
        ]
        return replace(self, rows=rows)


def is_range(text: str) -> bool:
    return bool(_RANGE.fullmatch(text))


def address(row: int, column: int) -> str:
    letters, column = "", column + 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1


def tidy(row: list[Any]) -> list[Any]:
    cells = [(value.strip(_INVISIBLE) or None) if isinstance(value, str) else value for value in row]
    while cells and cells[-1] is None:
        cells.pop()
    return cells


def check_extent(rows: int, columns: int) -> None:
    check_limit("rows in one sheet", rows, MAX_SHEET_ROWS)
    check_limit("cells in one sheet", rows * columns, MAX_SHEET_CELLS)


def read_csv(path: Path, encoding: str | None = None) -> Sheet:
    return parse_csv(path, read_bytes(path), encoding)


def parse_csv(path: Path, content: bytes, encoding: str | None = None) -> Sheet:
    check_limit("bytes in one CSV file", len(content), MAX_SHEET_BYTES)
    text, remark = decode(content, encoding)
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip(_INVISIBLE)
    if hint := re.match(r'"?sep=([^\n"])"?[,;\t]*(?=\n)', text):
        delimiter, text = hint[1], text[hint.end() :]
    else:
        delimiter = _likeliest_delimiter(text[:200_000].lstrip("\n"))
    check_extent(text.count("\n") + 1, 1)
    check_limit("cells in one sheet", text.count(delimiter), MAX_SHEET_CELLS)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    try:
        rows = [tidy(row) for row in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: not valid CSV: {error}") from None
    check_extent(len(rows), max(map(len, rows), default=0))
    return Sheet(path.stem, str(path), rows, delimiter=delimiter, remark=remark and f"{path.name} {remark}")


def _likeliest_delimiter(sample: str) -> str:
    """The one that splits the most lines into equally many cells.

    A comma loses ties, since it may be a decimal mark.
    """

    def agreement(delimiter: str) -> int:
        try:
            widths = [
                len(row)
                for row in csv.reader(sample.split("\n")[:200], delimiter=delimiter, skipinitialspace=True)
                if len(row) > 1
            ]
        except csv.Error:
            return 0
        return len(widths) + max(Counter(widths).values(), default=0) // (1 + 3 * (delimiter == ","))

    best = max(_DELIMITERS, key=agreement)
    return best if agreement(best) else " " if re.fullmatch(r"[0-9.\s]+", sample) else ","
