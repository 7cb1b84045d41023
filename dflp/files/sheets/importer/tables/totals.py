"""Tells a chart's total row and column from its departments."""

import math
from collections.abc import Iterable
from typing import Any

from dflp.files.sheets.cells.labels import is_total, key_of
from dflp.files.sheets.cells.numbers import is_figure, readings
from dflp.files.sheets.cells.sheet import Sheet


def find_totals(
    sheet: Sheet, header: int, side: int, rows: list[int], columns: list[int]
) -> tuple[list[int], list[int]]:
    """Totals go by a word that we know; or they come last, hold the sums, and are no department on the other side."""
    total_rows = [row for row in rows if is_total(sheet.cell(row, side))]
    total_columns = [column for column in columns if is_total(sheet.cell(header, column))]
    row_keys = [key_of(sheet.cell(row, side)) for row in rows]
    column_keys = [key_of(sheet.cell(header, k)) for k in columns]
    sums_down = not total_rows and _end_in_sums(sheet, ([(row, column) for row in rows] for column in columns[:-1]))
    sums_across = not total_columns and _end_in_sums(
        sheet, ([(row, column) for column in columns] for row in rows[:-1])
    )
    has_grand_total = sums_down and sums_across and _rough_figure(sheet.cell(rows[-1], columns[-1])) > 0
    if sums_down and (has_grand_total or row_keys[-1] not in column_keys):
        total_rows = rows[-1:]
    if sums_across and (has_grand_total or column_keys[-1] not in row_keys):
        total_columns = columns[-1:]
    return total_rows, total_columns


def _end_in_sums(sheet: Sheet, lines: Iterable[list[tuple[int, int]]]) -> bool:
    """In a tiny chart this could be chance, so some line must add up several figures."""
    most_terms = 0
    filled_lines = 0
    for cells in lines:
        *terms, last = (_rough_figure(sheet.cell(*cell)) for cell in cells)
        if not math.isclose(sum(terms), last, rel_tol=1e-9):
            return False
        most_terms = max(most_terms, sum(map(bool, terms)))
        filled_lines = filled_lines + bool(last)
    return most_terms > 1 and filled_lines > 1


def _rough_figure(value: Any) -> float:
    if not is_figure(value):
        return 0
    return float(next(iter(readings(value).values())) if isinstance(value, str) else value)
