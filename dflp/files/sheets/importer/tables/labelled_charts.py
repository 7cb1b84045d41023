"""Finds charts by the one sure sign of them: the names along the top come again down the side."""

from itertools import islice, pairwise
from typing import Any

from dflp.files.sheets.cells.entries import is_entry, rating_of
from dflp.files.sheets.cells.labels import is_total, key_of, text_of
from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.cells.sheet import Sheet, Span
from dflp.files.sheets.importer.tables.chart import Chart
from dflp.files.sheets.importer.tables.codes import with_names_for_codes
from dflp.files.sheets.importer.tables.table import Leftover, Table, cause_of
from dflp.files.sheets.importer.tables.trimming import Outline, titles_of, trimmed_chart
from dflp.problem.errors import InputError, TooLargeError
from dflp.problem.limits import MAX_LOCATIONS, check_limit

# A header is told by this many rows below it.
_LOOK_AHEAD = 60
# After this many rows that only looked like a header, a sheet is taken to hold no chart.
_MOST_FALSE_STARTS = 300
# Only this many of the last charts can still stand beside the present row.
_RECENT_CHARTS = 50
# A row is tried as a header from at most this many columns.
_MOST_STARTS_IN_A_ROW = 40


def find_labelled_charts(sheet: Sheet) -> list[Table]:
    found: list[Table] = []
    false_starts = 0
    for row in sheet.filled_rows():
        beside = [table.span for table in found[-_RECENT_CHARTS:] if table.span.bottom >= row]
        for column in _header_starts(sheet, row, beside):
            if not any(table.span.top == row and table.span.right >= column for table in found[-_RECENT_CHARTS:]):
                table = _table_at(sheet, row, column)
                found += [table] if table else []
                false_starts += table is None
        if false_starts > _MOST_FALSE_STARTS:
            break
    return found


def _header_starts(sheet: Sheet, row: int, taken: list[Span]) -> list[int]:
    """Columns at which column labels may start: the first three of each run of filled cells."""
    cells = sheet.rows[row]
    starts = []
    if any(right >= len(cells) - 1 and not any(cells[:left]) for _, left, _, right in taken):
        return []
    for column, _ in sheet.filled(row):
        if column and None in (sheet.cell(row, column - back) for back in (1, 2, 3)):
            starts += [] if any(left <= column <= right for _, left, _, right in taken) else [column]
    return starts[:_MOST_STARTS_IN_A_ROW]


def _side_within(sheet: Sheet, header: int, first: int) -> Chart | None:
    """A chart whose names stand right of its figures, or among them. Two thirds of its labels must come again."""
    heads = {column: key_of(cell) for column, cell in sheet.filled(header) if column >= first and not is_entry(cell)}
    below = list(islice(sheet.filled_rows(header + 1), len(heads) + 1)) if len(heads) > 2 else []
    words = (column for column, cell in sheet.filled(below[0]) if key_of(cell) in heads.values()) if below else ()
    for side in (column for column in words if column > first):
        columns = [column for column in heads if column != side]
        keys = {heads[column] for column in columns}
        if 3 * len(keys & {key_of(sheet.cell(row, side)) for row in below}) > 2 * len(keys):
            outline = _outline(sheet, header, side, columns, keys)
            return trimmed_chart(sheet, outline) if outline.rows else None
    return None


def _table_at(sheet: Sheet, header: int, first: int) -> Table | None:
    """The chart whose column labels start at this cell, if there is one. A chart with a fault becomes a leftover."""
    if is_figure(sheet.cell(header, first - 1)) and is_figure(sheet.cell(header, first)):
        return None
    try:
        if chart := _side_within(sheet, header, first - 1):
            return chart
        named = with_names_for_codes(sheet, header, first - 1)
        return _labelled_chart(*named) if named else _labelled_chart(sheet, header, first)
    except TooLargeError:
        raise
    except InputError as fault:
        bottom = next((row for row in range(header, len(sheet.rows)) if not sheet.rows[row]), len(sheet.rows)) - 1
        span = Span(header, first - 1, bottom, len(sheet.rows[header]) - 1)
        return Leftover(
            sheet=sheet,
            span=span,
            **titles_of(sheet, span, span.left),
            why=cause_of(fault, sheet),
            fault=fault,
            is_damaged=True,
        )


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
    is_data_row = is_figure(corner) and any(map(is_figure, heads))
    shared = keys & side_keys
    # A sparse chart may leave out rows and columns, so a third of the labels in common is enough.
    shares_labels = bool(shared) and 3 * len(shared) >= min(len(keys), len(side_keys))
    if is_data_row or len(keys) < 2 or not shares_labels:
        return None
    if any(map(is_figure, heads)) and not _are_numbered_labels(sheet, header, first, heads, below):
        return None
    is_short = len(sheet.rows[header]) < max(map(len, sheet.rows[header : header + 50]))
    if first == 1 and is_short and key_of(corner) in side_keys - keys:
        # R's write.table leaves out the corner cell like this.
        raise sheet.error(header, 0, "the column labels are one cell too far left; put an empty cell before them")
    check_limit(f"columns in {sheet.place}", len(columns) - 1, MAX_LOCATIONS)
    outline = _outline(sheet, header, first - 1, columns, keys)
    return trimmed_chart(sheet, outline) if outline.rows else None


def _header_columns(sheet: Sheet, header: int, first: int, side_keys: set[str]) -> list[int]:
    """The header's columns, up to the first gap. They go on past a gap if the labels do."""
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
    """Whether a first row of figures is labels. It may also be the data of a table without any."""
    keys = [key_of(head) for head in heads if not is_total(head)]
    corner = sheet.cell(header, first - 1)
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


def _outline(sheet: Sheet, header: int, side: int, columns: list[int], keys: set[str]) -> Outline:
    """The rows down to the next header.

    A lone text that is no column's label is a note, unless rows with figures enclose it.
    """
    rows: list[int] = []
    lone: list[int] = []
    facts = {}
    notes = []
    for row in range(header + 1, len(sheet.rows)):
        label = sheet.cell(row, side)
        cells = [cell for column in columns if (cell := sheet.cell(row, column)) is not None] if sheet.rows[row] else []
        if cells and (title := _title_of_a_fact(sheet, row, min(side, *columns), keys, is_first=not rows)) is not None:
            facts[row] = title
            continue
        if _is_next_header(sheet, row, header, side, cells, keys) or _is_below(sheet, row, side, rows, cells, keys):
            break
        if key_of(label) not in keys and ":" in text_of(label) and not sheet.rows[row - 1] and not is_total(label):
            notes.append(f"the text in {sheet.at(row, side)}")
        elif label is not None and (cells or key_of(label) in keys):
            is_enclosed = lone and lone[-1] == row - 1 and lone[0] - 1 == (rows[-1] if rows else header)
            notes += [] if is_enclosed else [f"the text in {sheet.at(line, side)}" for line in lone]
            rows = [*rows, *(lone if is_enclosed else []), row]
            lone = []
        elif label is not None:
            lone.append(row)
        elif any(map(is_figure, cells)):
            # This row is a total, or an error.
            rows.append(row)
        check_limit(f"rows in one table of {sheet.place}", len(rows) - 1, MAX_LOCATIONS)
    return Outline(header, side, columns, rows, facts, notes)


def _title_of_a_fact(sheet: Sheet, row: int, side: int, keys: set[str], *, is_first: bool) -> int | None:
    """The column of a title such as 'areas:', which stands left of the names, or above them and ends in a colon."""
    label = sheet.cell(row, side)
    if label is None:
        return side - 1 if isinstance(sheet.cell(row, side - 1), str) else None
    return side if is_first and text_of(label).endswith(":") and key_of(label) not in keys else None


def _is_below(sheet: Sheet, row: int, side: int, rows: list[int], cells: list[Any], keys: set[str]) -> bool:
    """Whether a row lies below the chart, as a legend or a lone figure does.

    Such a row follows an empty one, and has no department's name. It has no name at all, or words, or a single figure.
    """
    label = sheet.cell(row, side)
    if not (rows and cells) or rows[-1] == row - 1 or key_of(label) in keys or is_total(label):
        return False
    is_compact = rows[-1] - rows[0] < len(rows)
    lacking = keys - {key_of(sheet.cell(line, side)) for line in rows}
    if label is None:
        later = islice(sheet.filled_rows(row), _LOOK_AHEAD)
        return is_compact and not any(key_of(sheet.cell(line, side)) in lacking for line in later)
    is_whole = is_compact and not lacking
    return not any(map(is_entry, cells)) or (is_whole and cells == [sheet.cell(row, side + 1)])


def _is_next_header(sheet: Sheet, row: int, header: int, side: int, cells: list[Any], keys: set[str]) -> bool:
    is_words = not any(map(is_figure, cells)) and not all(map(rating_of, cells))
    if len(cells) > 1 and is_words:
        # A row of words is a header, unless it is a department's row with words where figures belong.
        return key_of(sheet.cell(row, side)) not in keys or any(key_of(cell) in keys for cell in cells)
    heads = [cell for column, cell in sheet.filled(header) if column > side][: len(cells)]
    return (
        len(cells) > 1
        and cells == heads
        and not is_figure(sheet.cell(row, side))
        and not is_total(sheet.cell(row, side))
    )
