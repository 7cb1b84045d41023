"""Reads a CSV file as a sheet, whatever its delimiter."""

import csv
import io
import re
from collections import Counter
from pathlib import Path

from dflp.files.raw.text import decode, read_bytes
from dflp.files.sheets.cells.sheet import INVISIBLE, Sheet, check_extent, tidy
from dflp.problem.errors import InputError
from dflp.problem.limits import MAX_SHEET_BYTES, MAX_SHEET_CELLS, check_limit

# The last two delimiters are the Arabic semicolon and comma.
_DELIMITERS = "\t;,|\u061b\u060c"


def read_csv(path: Path, encoding: str | None = None) -> Sheet:
    return parse_csv(path, read_bytes(path), encoding)


def parse_csv(path: Path, content: bytes, encoding: str | None = None) -> Sheet:
    check_limit("bytes in one CSV file", len(content), MAX_SHEET_BYTES)
    text, remark = decode(content, encoding)
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip(INVISIBLE)
    if hint := re.match(r'"?sep=([^\n"])"?[,;\t]*(?=\n)', text):
        delimiter = hint[1]
        text = text[hint.end() :]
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
    return Sheet(path, path.stem, str(path), rows, delimiter=delimiter, remark=remark and f"{path.name} {remark}")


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
