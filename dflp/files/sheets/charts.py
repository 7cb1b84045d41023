"""Finds square tables in a sheet: from-to charts, distance tables and unit costs."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from dflp.files.sheets.cells import Sheet, address
from dflp.files.sheets.labels import Label, Register, is_total, key_of, text_of
from dflp.files.sheets.numbers import FigureReader, is_figure
from dflp.files.sheets.totals import find_totals
from dflp.problem.checks import Array, figures
from dflp.problem.errors import brief, located
from dflp.problem.limits import MAX_LOCATIONS, check_limit

_LOOK_AHEAD = 60  # rows, to tell a header by
_MOST_FALSE_STARTS = 300


@dataclass(frozen=True)
class Chart:
    sheet: Sheet
    rows: list[int]
    columns: list[int]
    row_labels: list[Label]  # empty where the table has none
    column_labels: list[Label]
    titles: list[str]  # the corner cell, and the text just above
    span: tuple[int, int, int, int]  # top, left, bottom, right; with labels and totals
    left_out: list[str]

    @property
    def place(self) -> str:
        return f"{self.sheet.place}, cells {address(*self.span[:2])}:{address(*self.span[2:])}"

    def indices(self, register: Register) -> tuple[list[int], list[int]]:
        """The number of each row and column in the register; by position only where there are no labels."""
        if self.row_labels:
            for labels in (self.row_labels, self.column_labels):
                Register("label", labels)  # refuses a label that appears twice
            return [register.number(label) for label in self.row_labels], [
                register.number(label) for label in self.column_labels
            ]
        if not len(register):
            for number in range(1, len(self.rows) + 1):
                register.number(Label(f"{register.kind[0].upper()}{number}", self.place))
        if len(register) != len(self.rows):
            raise self.sheet.error(
                *self.span[:2],
                f"the table has no labels and {len(self.rows)} rows, for {len(register)} {register.kind}s",
            )
        return list(range(len(register))), list(range(len(register)))

    def values(self) -> tuple[Array, Array]:
        """The figures, and which cells are not blank. Text on the diagonal counts as blank."""
        cells = [[self.sheet.cell(row, column) for column in self.columns] for row in self.rows]
        keys = {label.key: k for k, label in enumerate(self.column_labels)}
        for i, line in enumerate(cells):
            k = keys.get(self.row_labels[i].key) if self.row_labels else i
            if k is not None and not is_figure(line[k]):
                line[k] = None
        reader = FigureReader(self.sheet, (cell for row in cells for cell in row))
        known: dict[Any, Any] = {None: 0}  # most figures come many times over
        for row, line in zip(self.rows, cells, strict=True):
            for column, cell in zip(self.columns, line, strict=True):
                if cell not in known or cell is True or cell is False:
                    known[cell] = reader.read(row, column)
        with located(self.place):
            return figures("table", [[known[cell] for cell in row] for row in cells]), np.array(
                [[cell is not None for cell in line] for line in cells]
            )


def find_charts(sheet: Sheet) -> list[Chart]:
    charts: list[Chart] = []
    false_starts = 0
    for row in range(len(sheet.rows)):
        beside = [chart.span for chart in charts[-50:] if chart.span[2] >= row]
        for column in _header_starts(sheet, row, beside):
            if not any(chart.span[0] == row and chart.span[3] >= column for chart in charts[-50:]):
                chart = _labelled_chart(sheet, row, column)
                charts += [chart] if chart else []
                false_starts += chart is None
        if false_starts > _MOST_FALSE_STARTS:
            break
    return charts or _plain_charts(sheet)


def stray_figures(sheet: Sheet, charts: list[Chart]) -> list[str]:
    """Words for the figures that belong to no chart, since a gap in the labels can cut a chart short."""
    strays = []
    for row in (row for row in range(len(sheet.rows)) if sheet.rows[row]):
        spans = [(left, right) for top, left, bottom, right in (chart.span for chart in charts) if top <= row <= bottom]
        if sum(right - left + 1 for left, right in spans) + min((left for left, _ in spans), default=0) < len(
            sheet.rows[row]
        ):
            cells = [
                column
                for column, value in sheet.filled(row)
                if not any(left <= column <= right for left, right in spans) and is_figure(value)
            ]
            strays += [(row, column) for column in cells if spans or len(cells) > 1]  # a lone one may be a title
    return [f"{len(strays)} figure(s) outside the tables, the first in {sheet.at(*strays[0])}"] if strays else []


def _header_starts(sheet: Sheet, row: int, taken: list[tuple[int, int, int, int]]) -> list[int]:
    """Columns at which column labels may start: the first and second of each run of filled cells."""
    cells, starts = sheet.rows[row], []
    if any(right >= len(cells) - 1 and not any(cells[:left]) for _, left, _, right in taken):
        return []
    for column, _ in sheet.filled(row):
        if column and None in (sheet.cell(row, column - 1), sheet.cell(row, column - 2)):
            starts += [] if any(left <= column <= right for _, left, _, right in taken) else [column]
    return starts[:40]


def _labelled_chart(sheet: Sheet, header: int, first: int) -> Chart | None:
    corner = sheet.cell(header, first - 1)
    below = [
        sheet.cell(row, first - 1)
        for row in range(header + 1, min(header + 2 * len(sheet.rows[header]) + _LOOK_AHEAD, len(sheet.rows)))
    ]
    side_keys = {key_of(cell) for cell in below if cell is not None}
    columns = _header_columns(sheet, header, first, side_keys)
    heads = [sheet.cell(header, column) for column in columns]
    keys = {key_of(head) for head in heads if not is_total(head)}
    if (
        (is_figure(corner) and any(map(is_figure, heads)))
        or len(keys) < 2
        or 3 * len(keys & side_keys) < min(len(keys), len(side_keys))
        or not keys & side_keys
    ):
        return None
    if any(map(is_figure, heads)) and not _are_numbered_labels(sheet, header, first, heads, below):
        return None
    is_short = len(sheet.rows[header]) < max(map(len, sheet.rows[header : header + 50]))
    if first == 1 and is_short and key_of(corner) in side_keys - keys:  # as R's write.table leaves it
        raise sheet.error(header, 0, "the column labels are one cell too far left; put an empty cell before them")
    check_limit(f"columns in {sheet.place}", len(columns) - 1, MAX_LOCATIONS)
    rows, notes = _body_rows(sheet, header, first - 1, columns, keys)
    return _trimmed_chart(sheet, header, first - 1, rows, columns, notes) if rows else None


def _header_columns(sheet: Sheet, header: int, first: int, side_keys: set[str]) -> list[int]:
    """Up to the first gap, or past it where the labels go on."""
    columns: list[int] = []
    seen: set[str] = set()
    for column, value in sheet.filled(header):
        if column >= first:
            is_adjacent = not columns or column == columns[-1] + 1
            if not is_adjacent and not (is_total(value) or key_of(value) in side_keys - seen):
                break
            columns.append(column)
            seen.add(key_of(value))
    return columns


def _are_numbered_labels(sheet: Sheet, header: int, first: int, heads: list[Any], below: list[Any]) -> bool:
    """A first row of figures may be labels, or the data of a table without any."""
    keys, corner = [key_of(head) for head in heads if not is_total(head)], sheet.cell(header, first - 1)
    side = [key_of(cell) for cell in below if cell is not None][: len(keys)]
    if len(set(keys)) < len(keys) or 3 * len(set(keys) & set(side)) < 2 * len(side):
        return False
    is_diagonal_text = corner is not None and corner == sheet.cell(header + 1, first)
    if not all(map(is_figure, keys)) or (corner is not None and not is_diagonal_text):
        return True
    if is_diagonal_text or not all(key.isascii() and key.isdigit() for key in keys):
        return False
    numbers = [int(key) for key in keys]
    if all(low < high for low, high in pairwise(numbers)) or sorted(numbers) == list(range(1, len(keys) + 1)):
        return True
    if sheet.cell(header + 1, first) is None and side == keys:
        raise sheet.error(
            header,
            first - 1,
            "are the first row and column labels or figures? Put a word here for labels, or 0 for figures",
        )
    return set(side) == set(keys)


def _body_rows(sheet: Sheet, header: int, side: int, columns: list[int], keys: set[str]) -> tuple[list[int], list[str]]:
    """The rows down to the next header.

    A lone text that is no column's label is a note, unless rows with figures enclose it.
    """
    rows: list[int] = []
    lone: list[int] = []
    notes = []
    for row in range(header + 1, len(sheet.rows)):
        label = sheet.cell(row, side)
        cells = [cell for column in columns if (cell := sheet.cell(row, column)) is not None] if sheet.rows[row] else []
        if _is_next_header(sheet, row, header, side, cells, keys):
            break
        if key_of(label) not in keys and ":" in text_of(label) and not sheet.rows[row - 1] and not is_total(label):
            notes.append(f"the text in {sheet.at(row, side)}")
        elif label is not None and (cells or key_of(label) in keys):
            is_enclosed = lone and lone[-1] == row - 1 and lone[0] - 1 == (rows[-1] if rows else header)
            notes += [] if is_enclosed else [f"the text in {sheet.at(line, side)}" for line in lone]
            rows, lone = [*rows, *(lone if is_enclosed else []), row], []
        elif label is not None:
            lone.append(row)
        elif any(map(is_figure, cells)):
            rows.append(row)  # a total, or an error
        check_limit(f"rows in one table of {sheet.place}", len(rows) - 1, MAX_LOCATIONS)
    return rows, notes


def _is_next_header(sheet: Sheet, row: int, header: int, side: int, cells: list[Any], keys: set[str]) -> bool:
    if len(cells) > 1 and not any(map(is_figure, cells)):  # or a department's row, with words where figures belong
        return key_of(sheet.cell(row, side)) not in keys or any(key_of(cell) in keys for cell in cells)
    heads = [cell for column, cell in sheet.filled(header) if column > side][: len(cells)]
    return (
        len(cells) > 1
        and cells == heads
        and not is_figure(sheet.cell(row, side))
        and not is_total(sheet.cell(row, side))
    )


def _trimmed_chart(
    sheet: Sheet, header: int, side: int, rows: list[int], columns: list[int], notes: list[str]
) -> Chart:
    """Without totals, and without a last column of remarks."""
    span = (header, side, rows[-1], columns[-1])
    remarks = [cell for row in rows if (cell := sheet.cell(row, columns[-1]))]
    last = sheet.cell(header, columns[-1])
    if (
        remarks
        and not any(map(is_figure, remarks))
        and key_of(last) not in {key_of(sheet.cell(row, side)) for row in rows}
    ):
        columns, notes = columns[:-1], [*notes, f"the column {brief(last)} in {sheet.place}"]
    total_rows, total_columns = find_totals(sheet, header, side, rows, columns)
    rows = [row for row in rows if row not in total_rows]
    columns = [column for column in columns if column not in total_columns]
    for row in rows:
        if sheet.cell(row, side) is None:
            raise sheet.error(row, side, "this row has figures but no label")
    if not rows or not columns:
        raise sheet.error(header, side, "the table holds nothing but totals")
    return Chart(
        sheet, rows, columns,
        row_labels=[Label(text_of(sheet.cell(row, side)), sheet.at(row, side)) for row in rows],
        column_labels=[Label(text_of(sheet.cell(header, column)), sheet.at(header, column)) for column in columns],
        titles=_titles(sheet, header, side, columns[-1], with_corner=True),
        span=span,
        left_out=notes + [f"the totals in {sheet.place}"] * bool(total_rows or total_columns),
    )  # fmt: skip


def _titles(sheet: Sheet, header: int, left: int, right: int, *, with_corner: bool) -> list[str]:
    titles = [text_of(sheet.cell(header, left))] if with_corner else []
    for row in range(header - 1, max(header - 4, -1), -1):
        cells = [text_of(cell) for column, cell in sheet.filled(row) if left <= column <= right]
        if len(cells) > 2:
            break
        titles.append(" ".join(cells))
    return [title for title in titles if title]


def _plain_charts(sheet: Sheet) -> list[Chart]:
    """Squares of figures without labels, or with labels on one side only."""
    rows = [row for row in range(len(sheet.rows)) if any(is_figure(cell) for _, cell in sheet.filled(row))]
    if (
        rows
        and sum(1 for _ in sheet.filled(rows[0])) == 1
        and len(rows) > 2
        and sum(1 for _ in sheet.filled(rows[1])) > 2
    ):
        rows = rows[1:]  # a title that is a number
    if not rows:
        return []
    left = min(next(column for column, _ in sheet.filled(row)) for row in rows)
    right = max(len(sheet.rows[row]) for row in rows)
    has_side = not any(sheet.cell(row, left) is None or is_figure(sheet.cell(row, left)) for row in rows)
    columns = list(range(left + has_side, right))
    if len(columns) < 2 or len(rows) % len(columns):
        return []
    check_limit(f"columns in {sheet.place}", len(columns), MAX_LOCATIONS)
    return [
        _plain_chart(sheet, rows[start : start + len(columns)], columns, has_side)
        for start in range(0, len(rows), len(columns))
    ]


def _plain_chart(sheet: Sheet, rows: list[int], columns: list[int], has_side: bool) -> Chart:
    above = next((row for row in range(rows[0] - 1, -1, -1) if sheet.rows[row]), -1)
    places = [(row, columns[0] - 1) for row in rows] if has_side else [(above, column) for column in columns]
    heads = [sheet.cell(*place) for place in places]
    is_labelled = not any(head is None or is_figure(head) for head in heads)
    if (
        has_side
        and sum(
            sheet.cell(above, column) is not None and not is_figure(sheet.cell(above, column)) for column in columns
        )
        > 1
    ):
        raise sheet.error(
            above, columns[0], f"no column label, such as {brief(sheet.cell(above, columns[0]))}, is also a row's label"
        )
    labels = (
        [Label(text_of(head), sheet.at(*place)) for head, place in zip(heads, places, strict=True)]
        if is_labelled
        else []
    )
    top = above if is_labelled and not has_side else rows[0]
    titles = _titles(sheet, top, columns[0] - has_side, columns[-1], with_corner=False)
    return Chart(sheet, rows, columns, labels, labels, titles, (top, columns[0] - has_side, rows[-1], columns[-1]), [])
