"""Finds charts that have names on one side only, or none. Such a chart must have its sheet to itself."""

from dflp.files.sheets.cells.entries import rating_of
from dflp.files.sheets.cells.labels import Label, text_of
from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.cells.sheet import Sheet, Span
from dflp.files.sheets.tables.chart import Chart
from dflp.files.sheets.tables.table import Table, span_of, titles_above
from dflp.problem.errors import brief
from dflp.problem.limits import MAX_LOCATIONS, check_limit


def find_plain_charts(sheet: Sheet) -> list[Table]:
    return _rating_triangle(sheet) or _squares(sheet)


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
    if (size := len(columns)) < 2 or len(rows) % size:
        return []
    check_limit(f"columns in {sheet.place}", size, MAX_LOCATIONS)
    return [_square(sheet, rows[start : start + size], columns, has_side) for start in range(0, len(rows), size)]


def _square(sheet: Sheet, rows: list[int], columns: list[int], has_side: bool) -> Chart:
    above = next((row for row in range(rows[0] - 1, -1, -1) if sheet.rows[row]), -1)
    words_above = [cell for k in columns if (cell := sheet.cell(above, k)) is not None and not is_figure(cell)]
    if has_side and len(words_above) > 1:
        raise sheet.error(above, columns[0], f"no column label, such as {brief(words_above[0])}, is also a row's label")
    places = [(row, columns[0] - 1) for row in rows] if has_side else [(above, column) for column in columns]
    is_labelled = has_side or len(words_above) == len(columns)
    labels = [Label(text_of(sheet.cell(*place)), sheet.at(*place)) for place in places if is_labelled]
    span = Span(above if is_labelled and not has_side else rows[0], columns[0] - has_side, rows[-1], columns[-1])
    titles = titles_above(sheet, span)
    return Chart(
        sheet=sheet,
        span=span,
        titles=titles[:1],
        context=titles[1:],
        rows=rows,
        columns=columns,
        row_labels=labels,
        column_labels=labels,
    )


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
    labels = [Label(text_of(sheet.cell(row, k[0])), sheet.at(row, k[0])) for row, k in zip(rows, names, strict=True)]
    span = span_of(sheet)._replace(top=rows[0], bottom=rows[-1])
    in_place = {
        (row, k + (i + 1) * is_upper): cell for i, row in enumerate(rows) for k, cell in enumerate(ratings[row])
    }
    aligned = sheet.without([span]).with_cells(in_place)
    columns = list(range(size))
    return [Chart(sheet=aligned, span=span, rows=rows, columns=columns, row_labels=labels, column_labels=labels)]
