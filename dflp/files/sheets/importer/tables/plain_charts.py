"""Finds charts that have names on one side only, or none. Such a chart must have its sheet to itself."""

from typing import Any

from dflp.files.sheets.cells.entries import is_zero, rating_of
from dflp.files.sheets.cells.labels import key_of
from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.cells.sheet import Sheet, Span, span_of
from dflp.files.sheets.importer.tables.chart import Chart
from dflp.files.sheets.importer.tables.table import Table, titles_above
from dflp.files.sheets.schema.tables import Matrix
from dflp.problem.errors import brief
from dflp.problem.limits import MAX_LOCATIONS, check_limit


def find_plain_charts(sheet: Sheet) -> list[Table]:
    return _rating_triangle(sheet) or _squares(sheet)


def has_a_diagonal(chart: Table) -> bool:
    """Whether a chart that has labels has figures where a department meets itself."""
    entries = chart.matrix.entries if isinstance(chart, Chart) and chart.matrix.row_labels else []
    return not all(is_zero(line[i]) for i, line in enumerate(entries))


def _squares(sheet: Sheet) -> list[Table]:
    rows = [row for row in sheet.filled_rows() if any(is_figure(cell) for _, cell in sheet.filled(row))]
    widths = [sum(1 for _ in sheet.filled(row)) for row in rows[:3]]
    if len(widths) == 3 and widths[0] == 1 and widths[1] > 2:
        # The first row is a title that happens to be a number.
        rows = rows[1:]
    if not rows:
        return []
    left = min(next(sheet.filled(row))[0] for row in rows)
    has_side = not any(sheet.cell(row, left) is None or is_figure(sheet.cell(row, left)) for row in rows)
    columns = list(range(left + has_side, max(len(sheet.rows[row]) for row in rows)))
    size = len(columns)
    if len(rows) == size + 1 and _are_counted([sheet.cell(rows[0], column) for column in columns]):
        # The first row numbers the columns, as a table's export does.
        return [_square(sheet, rows[1:], columns, has_side, is_numbered=True)]
    if size < 2 or len(rows) % size:
        return []
    check_limit(f"columns in {sheet.place}", size, MAX_LOCATIONS)
    squares = [_square(sheet, rows[start : start + size], columns, has_side) for start in range(0, len(rows), size)]
    # Under one row of headings, more rows than columns are a list.
    return [*squares] if len({bool(square.matrix.row_labels) for square in squares}) == 1 else []


def _are_counted(cells: list[Any]) -> bool:
    keys = list(map(key_of, cells))
    return 1 < len(keys) <= MAX_LOCATIONS and any(
        keys == [str(first + k) for k in range(len(keys))] for first in (0, 1)
    )


def _square(sheet: Sheet, rows: list[int], columns: list[int], has_side: bool, is_numbered: bool = False) -> Chart:
    above = next((row for row in range(rows[0] - 1, -1, -1) if sheet.rows[row]), -1)
    words_above = [cell for k in columns if (cell := sheet.cell(above, k)) is not None and not is_figure(cell)]
    if has_side and len(words_above) > 1:
        raise sheet.error(above, columns[0], f"no column label, such as {brief(words_above[0])}, is also a row's label")
    places = [(row, columns[0] - 1) for row in rows] if has_side else [(above, column) for column in columns]
    is_labelled = has_side or is_numbered or len(words_above) == len(columns)
    labels = [sheet.label(*place) for place in places if is_labelled]
    span = Span(above if is_labelled and not has_side else rows[0], columns[0] - has_side, rows[-1], columns[-1])
    titles = titles_above(sheet, span)
    matrix = Matrix(sheet.spread, rows, columns, labels, labels)
    return Chart(sheet=sheet, span=span, titles=titles[:1], context=titles[1:], matrix=matrix)


def _rating_triangle(sheet: Sheet) -> list[Table]:
    """A name in each row, with its ratings for all the departments below it or for all those above it."""
    filled = list(sheet.filled_rows())[: 2 * MAX_LOCATIONS]
    ratings = {row: [cell for _, cell in sheet.filled(row) if rating_of(cell)] for row in filled}
    rated = [position for position, row in enumerate(filled) if ratings[row]]
    if len(rated) < 2:
        return []
    is_upper = len(ratings[filled[rated[0]]]) > 1
    size = len(ratings[filled[rated[0] if is_upper else rated[-1]]]) + 1
    rows = filled[rated[0] : rated[0] + size] if is_upper else filled[rated[0] - 1 : rated[-1] + 1]
    names = [[k for k, cell in sheet.filled(row) if not is_figure(cell) and not rating_of(cell)] for row in rows]
    counts = [len(ratings[row]) for row in (rows[::-1] if is_upper else rows)]
    if counts != list(range(size)) or size < 3 or not all(names):
        return []
    labels = [sheet.label(row, k[0]) for row, k in zip(rows, names, strict=True)]
    span = span_of(sheet)._replace(top=rows[0], bottom=rows[-1])
    in_place = {
        (row, k + (i + 1) * is_upper): cell for i, row in enumerate(rows) for k, cell in enumerate(ratings[row])
    }
    aligned = sheet.without([span]).with_cells(in_place)
    return [Chart(sheet=aligned, span=span, matrix=Matrix(aligned, rows, list(range(size)), labels, labels))]
