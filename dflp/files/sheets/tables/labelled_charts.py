"""Finds charts by the one sure sign of them: the names along the top come again down the side."""

import re
from itertools import islice, pairwise
from typing import Any

from dflp.files.sheets.cells.entries import content_of, is_entry, rating_of
from dflp.files.sheets.cells.labels import Label, heading_of, is_total, key_of, text_of
from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.cells.sheet import Sheet, Span
from dflp.files.sheets.tables.chart import Chart
from dflp.files.sheets.tables.codes import with_names_for_codes
from dflp.files.sheets.tables.table import Leftover, Table, cause_of, titles_above
from dflp.files.sheets.tables.totals import find_totals
from dflp.problem.errors import InputError, TooLargeError, brief
from dflp.problem.limits import MAX_LOCATIONS, check_limit

_LOOK_AHEAD = 60  # rows, to tell a header by
_MOST_FALSE_STARTS = 300
_PROPERTY = re.compile(  # of a department; 'Storage area' is none
    r"((floor|required|min|minimum|total|dept\.?|department) )?"
    r"(areas?|size|space|footprint|width|length|height|fl[a\u00e4]che|\u00e1rea|surface|superficie|alan)"
    r"( (required|needed|req\.?))?( in)?( (m2|sqm|sq\.? ?(m|ft)|ft2))?|m2|sqm|sq\.? ?(m|ft)|ft2"
    r"|no\.?|nr\.?|#|id|code|number|index|(mov(e|ing)|relocation|rearrangement) costs?|workers|headcount|capacity|rank"
)


def find_labelled_charts(sheet: Sheet) -> list[Table]:
    found: list[Table] = []
    false_starts = 0
    for row in sheet.filled_rows():
        beside = [table.span for table in found[-50:] if table.span.bottom >= row]
        for column in _header_starts(sheet, row, beside):
            if not any(table.span.top == row and table.span.right >= column for table in found[-50:]):
                table = _table_at(sheet, row, column)
                found += [table] if table else []
                false_starts += table is None
        if false_starts > _MOST_FALSE_STARTS:
            break
    return found


def _header_starts(sheet: Sheet, row: int, taken: list[Span]) -> list[int]:
    """Columns at which column labels may start: the first three of each run of filled cells."""
    cells, starts = sheet.rows[row], []
    if any(right >= len(cells) - 1 and not any(cells[:left]) for _, left, _, right in taken):
        return []
    for column, _ in sheet.filled(row):
        if column and None in (sheet.cell(row, column - back) for back in (1, 2, 3)):
            starts += [] if any(left <= column <= right for _, left, _, right in taken) else [column]
    return starts[:40]


def _side_within(sheet: Sheet, header: int, first: int) -> Chart | None:
    """The names may also stand right of the figures, or among them."""
    heads = {column: key_of(cell) for column, cell in sheet.filled(header) if column >= first and not is_entry(cell)}
    below = list(islice(sheet.filled_rows(header + 1), len(heads) + 1)) if len(heads) > 2 else []
    words = (column for column, cell in sheet.filled(below[0]) if key_of(cell) in heads.values()) if below else ()
    for side in (column for column in words if column > first):
        columns = [column for column in heads if column != side]
        keys = {heads[column] for column in columns}
        if 3 * len(keys & {key_of(sheet.cell(row, side)) for row in below}) > 2 * len(keys):
            rows, notes = _body_rows(sheet, header, side, columns, keys)
            return _trimmed_chart(sheet, header, side, rows, columns, notes) if rows else None
    return None


def _table_at(sheet: Sheet, header: int, first: int) -> Table | None:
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
            **_titles(sheet, span, span.left),
            why=cause_of(fault, sheet),
            fault=fault,
            is_damaged=True,
        )


def _titles(sheet: Sheet, span: Span, side: int) -> dict[str, Any]:
    corner, above = text_of(sheet.cell(span.top, side)), titles_above(sheet, span.top, span.left, span.right)
    return {"titles": [corner] * bool(corner) + above[:1], "context": above[1:]}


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
        if label is None and cells and isinstance(further_left := sheet.cell(row, min(side, *columns) - 1), str):
            notes.append(f"the row {brief(further_left)} in {sheet.place}")
            continue
        if _is_next_header(sheet, row, header, side, cells, keys) or _is_below(sheet, row, side, rows, cells, keys):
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


def _is_below(sheet: Sheet, row: int, side: int, rows: list[int], cells: list[Any], keys: set[str]) -> bool:
    """After an empty row, a strange name starts a key or a fact: with words, or with one figure under a whole chart."""
    label = sheet.cell(row, side)
    if not (rows and cells) or rows[-1] == row - 1 or label is None or key_of(label) in keys or is_total(label):
        return False
    is_whole = rows[-1] - rows[0] < len(rows) and keys <= {key_of(sheet.cell(line, side)) for line in rows}
    return not any(map(is_entry, cells)) or (is_whole and cells == [sheet.cell(row, side + 1)])


def _is_next_header(sheet: Sheet, row: int, header: int, side: int, cells: list[Any], keys: set[str]) -> bool:
    is_words = not any(map(is_figure, cells)) and not all(map(rating_of, cells))
    if len(cells) > 1 and is_words:  # or a department's row, with words where figures belong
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
    """Without totals, remarks and properties."""
    span = Span(header, min(side, columns[0]), rows[-1], max(side, columns[-1]))
    rows, columns, extras = _without_extras(sheet, header, side, rows, columns)
    total_rows, total_columns = find_totals(sheet, header, side, rows, columns) if rows and columns else ([], [])
    rows = [row for row in rows if row not in total_rows]
    columns = [column for column in columns if column not in total_columns]
    unlabelled = [row for row in rows if sheet.cell(row, side) is None]
    rows = [row for row in rows if row not in unlabelled]
    if unlabelled and content_of(sheet.cell(row, column) for row in rows for column in columns) != "ratings":
        raise sheet.error(unlabelled[0], side, "this row has figures but no label")  # under ratings, they are reasons
    if not rows or not columns:
        raise sheet.error(header, side, "the table holds nothing but totals")
    return Chart(
        sheet=sheet,
        span=span,
        **_titles(sheet, span, side),
        left_out=notes + extras + [f"the totals in {sheet.place}"] * bool(total_rows or total_columns),
        rows=rows,
        columns=columns,
        row_labels=[Label(text_of(sheet.cell(row, side)), sheet.at(row, side)) for row in rows],
        column_labels=[Label(text_of(sheet.cell(header, column)), sheet.at(header, column)) for column in columns],
    )


def _without_extras(
    sheet: Sheet, header: int, side: int, rows: list[int], columns: list[int]
) -> tuple[list[int], list[int], list[str]]:
    """A label on one side only is a source or a sink, unless it names a property or heads a column of words."""
    sides, heads = {row: sheet.cell(row, side) for row in rows}, {k: sheet.cell(header, k) for k in columns}
    on_both = set(map(key_of, sides.values())) & set(map(key_of, heads.values()))

    def is_extra(label: Any, column: int | None = None) -> bool:
        if key_of(label) in on_both:
            return False
        cells = [cell for row in rows if column is not None and (cell := sheet.cell(row, column))]
        return bool(_PROPERTY.fullmatch(heading_of(label)) or (cells and not any(map(is_entry, cells))))

    extra_rows = [row for row, label in sides.items() if is_extra(label)]
    extra_columns = [column for column, label in heads.items() if is_extra(label, column)]
    words = [f"the row {brief(sides[row])} in {sheet.place}" for row in extra_rows]
    words += [f"the column {brief(heads[column])} in {sheet.place}" for column in extra_columns]
    return [row for row in rows if row not in extra_rows], [k for k in columns if k not in extra_columns], words
