"""Charts with numbers or short codes along the top, whose rows give each code and its name."""

import re
from itertools import islice, takewhile
from typing import Any

from dflp.files.sheets.cells.entries import is_entry
from dflp.files.sheets.cells.labels import key_of, text_of
from dflp.files.sheets.cells.sheet import Sheet

_NUMBERED = re.compile(r"([0-9]{1,4})\s*[-.):\s]\s*([^\W\d].*)")
# A longer label is a name, and no code.
_LONGEST_CODE = 4

# Each row has its code's key and its name.
Names = dict[int, tuple[str, str]]


def with_names_for_codes(sheet: Sheet, header: int, left: int) -> tuple[Sheet, int, int] | None:
    """The sheet with names for the codes, then its header row and the first column after the names; or None."""
    heads = {column: key_of(cell) for column, cell in sheet.filled(header) if column > left}
    rows = list(islice(sheet.filled_rows(header + 1), len(heads) + 1))
    for code, name in ((left, left), (left, left + 1), (left - 1, left), (left + 1, left)):
        names = _names(sheet, rows, code, name)
        by_code = dict(names.values())
        renamed = {(header, k): by_code[key] for k, key in heads.items() if k > max(code, name) and key in by_code}
        is_clear = len(set(by_code.values())) == len(names) and heads.get(name) not in by_code
        # Otherwise the names are a remark in the margin.
        is_titled = code <= name or sheet.cell(header, name) is not None
        if is_clear and is_titled and len(renamed) >= max(2, 2 * len(heads) / 3 - 1):
            changes: dict[tuple[int, int], Any] = {(row, code): None for row in (header, *names) if code < name}
            changes |= {(row, name): text for row, (_, text) in names.items()}
            return sheet.with_cells(changes | renamed), header, name + 1
    return None


def _names(sheet: Sheet, rows: list[int], code: int, name: int) -> Names:
    def entry(row: int) -> tuple[str, str] | None:
        key = key_of(sheet.cell(row, code))
        text = text_of(sheet.cell(row, name))
        if code == name:
            return (match[1], match[2]) if (match := _NUMBERED.fullmatch(text)) else None
        is_name = len(text) > 1 and not is_entry(sheet.cell(row, name))
        return (key, text) if is_name and 0 < len(key) <= _LONGEST_CODE else None

    return {row: found for row in takewhile(entry, rows) if (found := entry(row))}
