"""Makes a chart of an outline, without what stands in it but is no department: totals, remarks and properties."""

import re
from typing import Any

from dflp.files.sheets.cells.entries import content_of, is_entry, rating_of
from dflp.files.sheets.cells.labels import Label, heading_of, is_total, key_of, text_of
from dflp.files.sheets.cells.sheet import Sheet, Span
from dflp.files.sheets.tables.chart import Chart
from dflp.files.sheets.tables.table import titles_above
from dflp.files.sheets.tables.totals import find_totals
from dflp.problem.errors import brief

# These headings name a property of a department. 'Storage area' is none.
_PROPERTY = re.compile(
    r"((floor|required|min|minimum|total|dept\.?|department) )?"
    r"(areas?|size|space|footprint|width|length|height|fl[a\u00e4]che|\u00e1rea|surface|superficie|alan)"
    r"( (required|needed|req\.?))?( in)?( (m2|sqm|sq\.? ?(m|ft)|ft2))?|m2|sqm|sq\.? ?(m|ft)|ft2"
    r"|no\.?|nr\.?|#|id|code|number|index|(mov(e|ing)|relocation|rearrangement) costs?|workers|headcount|capacity|rank"
    r"|%|percent|share|(in|out)flow"
)


def trimmed_chart(sheet: Sheet, header: int, side: int, rows: list[int], columns: list[int], notes: list[str]) -> Chart:
    span = Span(header, min(side, columns[0]), rows[-1], max(side, columns[-1]))
    rows, columns, extras = _without_extras(sheet, header, side, rows, columns)
    total_rows, total_columns = find_totals(sheet, header, side, rows, columns) if rows and columns else ([], [])
    rows = [row for row in rows if row not in total_rows]
    columns = [column for column in columns if column not in total_columns]
    for row in (row for row in rows if sheet.cell(row, side) is None):
        raise sheet.error(row, side, "this row has figures but no label")
    if not rows or not columns:
        raise sheet.error(header, side, "the table holds nothing but totals")
    return Chart(
        sheet=sheet,
        span=span,
        **titles_of(sheet, span, side),
        left_out=notes + extras + [f"the totals in {sheet.place}"] * bool(total_rows or total_columns),
        rows=rows,
        columns=columns,
        row_labels=[Label(text_of(sheet.cell(row, side)), sheet.at(row, side)) for row in rows],
        column_labels=[Label(text_of(sheet.cell(header, column)), sheet.at(header, column)) for column in columns],
    )


def titles_of(sheet: Sheet, span: Span, side: int) -> dict[str, Any]:
    corner = text_of(sheet.cell(span.top, side))
    above = titles_above(sheet, span)
    return {"titles": [corner] * bool(corner) + above[:1], "context": above[1:]}


def _without_extras(
    sheet: Sheet, header: int, side: int, rows: list[int], columns: list[int]
) -> tuple[list[int], list[int], list[str]]:
    """A label on one side only is a source or a sink, unless it names a property or has other kinds of cells."""
    sides = {row: sheet.cell(row, side) for row in rows}
    heads = {k: sheet.cell(header, k) for k in columns}
    on_both = set(map(key_of, sides.values())) & set(map(key_of, heads.values()))
    inner_rows = [row for row, label in sides.items() if key_of(label) in on_both]
    inner_columns = [column for column, label in heads.items() if key_of(label) in on_both]
    is_rated = content_of(sheet.cell(row, column) for row in inner_rows[:50] for column in inner_columns) == "ratings"

    def is_extra(label: Any, cells: list[Any]) -> bool:
        cells = [cell for cell in cells if cell not in (None, "-")]
        is_unlike = bool(cells) and not any(map(rating_of if is_rated else is_entry, cells))
        return not is_total(label) and (is_unlike or bool(_PROPERTY.fullmatch(heading_of(label))))

    def across(row: int) -> list[Any]:
        """Words in a row of figures are a fault, which is told when the chart is read."""
        return [sheet.cell(row, column) for column in columns] if is_rated else []

    extra_rows = [row for row in rows if row not in inner_rows and is_extra(sides[row], across(row))]
    others = (column for column in columns if column not in inner_columns)
    extra_columns = [k for k in others if is_extra(heads[k], [sheet.cell(row, k) for row in rows])]
    words = [f"the row {brief(sides[row])} in {sheet.place}" for row in extra_rows if sides[row] is not None]
    words += [f"the column {brief(heads[column])} in {sheet.place}" for column in extra_columns]
    return [row for row in rows if row not in extra_rows], [k for k in columns if k not in extra_columns], words
