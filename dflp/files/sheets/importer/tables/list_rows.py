"""Tells a list's records from the totals, notes and further tables below its header."""

import re
from collections.abc import Iterator
from typing import Any

from dflp.files.sheets.cells.entries import is_entry
from dflp.files.sheets.cells.labels import heading_of, is_total
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.importer.tables.headings import PERIOD, PRODUCT
from dflp.files.sheets.schema.strict import LONGEST_NAME


def rows_below(sheet: Sheet, header: int, columns: list[int], fields: int) -> tuple[list[int], list[str]]:
    """The rows that are records, and words for the others. With a single field, a lone name may be a record."""
    heads = [sheet.cell(header, column) for column in columns]
    rows: list[int] = []
    left_out = []
    for row, line in _lines(sheet, header, columns):
        cells = [cell for cell in line if cell is not None]
        is_apart = not rows or rows[-1] < row - 1
        if any(map(is_total, cells[:2])):
            left_out.append(f"the totals in {sheet.place}")
        elif len(cells) == 1 and _is_note(cells[0], is_apart=is_apart and fields != 1):
            left_out.append(f"the text in {sheet.row_name(row)} of {sheet.place}")
        elif line != heads:
            # Printed lists repeat their headings, and those rows are skipped.
            rows.append(row)
    return rows, left_out


def _is_note(cell: Any, *, is_apart: bool) -> bool:
    return isinstance(cell, str) and (len(cell) > LONGEST_NAME or (is_apart and (len(cell.split()) > 3 or ":" in cell)))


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
