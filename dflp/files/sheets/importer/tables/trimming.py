"""Makes a chart of an outline, without what stands in it but is no department: totals, remarks and properties."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

from dflp.files.sheets.cells.entries import content_of, is_entry, rating_of
from dflp.files.sheets.cells.labels import heading_of, is_total, key_of, text_of
from dflp.files.sheets.cells.options import IGNORE
from dflp.files.sheets.cells.sheet import Sheet, Span
from dflp.files.sheets.importer.tables.chart import Chart
from dflp.files.sheets.importer.tables.headings import field_of, headings_of
from dflp.files.sheets.importer.tables.records import Records, records_at
from dflp.files.sheets.importer.tables.table import titles_above
from dflp.files.sheets.importer.tables.totals import find_totals
from dflp.files.sheets.schema.declared import FIGURES, Kind
from dflp.files.sheets.schema.tables import Matrix

# These name a property of a department, as the schema's own figures do.
_PROPERTY = re.compile(
    r"size|total (area|space)|alan|m2|no\.?|nr\.?|#|id|code|number|index|workers|headcount|capacity|rank"
    r"|%|percent|share|(in|out)flow"
)


@dataclass
class Outline:
    """The rows and columns that a chart's labels mark out."""

    header: int
    side: int
    columns: list[int]
    rows: list[int] = field(default_factory=list)
    # These rows stand among the others, and tell something of each department. Each has the column of its title.
    facts: dict[int, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def trimmed_chart(sheet: Sheet, outline: Outline) -> Chart:
    header = outline.header
    side = outline.side
    span = Span(header, min(side, outline.columns[0]), outline.rows[-1], max(side, outline.columns[-1]))
    extra_rows, extra_columns = _extras(sheet, outline)
    rows = [row for row in outline.rows if row not in extra_rows]
    columns = [column for column in outline.columns if column not in extra_columns]

    total_rows, total_columns = find_totals(sheet, header, side, rows, columns) if rows and columns else ([], [])
    rows = [row for row in rows if row not in total_rows]
    columns = [column for column in columns if column not in total_columns]
    for row in (row for row in rows if sheet.cell(row, side) is None):
        raise sheet.error(row, side, "this row has figures but no label")
    if not rows or not columns:
        raise sheet.error(header, side, "the table holds nothing but totals")

    sides = [sheet.label(row, side) for row in rows]
    heads = [sheet.label(header, column) for column in columns]
    facts = outline.facts | {row: side for row in extra_rows if sheet.cell(row, side) is not None}
    return Chart(
        sheet=sheet,
        span=span,
        **titles_of(sheet, span, side),
        left_out=outline.notes + [f"the totals in {sheet.place}"] * bool(total_rows or total_columns),
        matrix=Matrix(sheet.spread, rows, columns, sides, heads),
        properties=[
            *_properties(sheet, side, rows, dict.fromkeys(extra_columns, header)),
            *_properties(sheet.turned() if facts else sheet, header, columns, facts),
        ],
    )


def titles_of(sheet: Sheet, span: Span, side: int) -> dict[str, Any]:
    corner = text_of(sheet.cell(span.top, side))
    above = titles_above(sheet, span)
    return {"titles": [corner] * bool(corner) + above[:1], "context": above[1:]}


def _properties(sheet: Sheet, names: int, rows: list[int], headers: dict[int, int]) -> list[Records]:
    """These columns as lists of departments. `headers` has the row of each column's heading."""
    by_header = defaultdict(list)
    for column, header in headers.items():
        by_header[header].append(column)
    headings = headings_of(Kind.DEPARTMENTS)
    lists = (
        records_at(sheet, header, columns, headings, {"department": names}) for header, columns in by_header.items()
    )
    return [replace(records, rows=rows, left_out=[]) for records in lists]


def _extras(sheet: Sheet, outline: Outline) -> tuple[list[int], list[int]]:
    """The rows and columns that are no departments. The user says so, or a label on one side only and its cells do."""
    sides = {row: sheet.cell(row, outline.side) for row in outline.rows}
    heads = {column: sheet.cell(outline.header, column) for column in outline.columns}
    on_both = set(map(key_of, sides.values())) & set(map(key_of, heads.values()))
    inner_rows = [row for row, label in sides.items() if key_of(label) in on_both]
    inner_columns = [column for column, label in heads.items() if key_of(label) in on_both]
    is_rated = content_of(sheet.cell(row, column) for row in inner_rows[:50] for column in inner_columns) == "ratings"

    def is_extra(label: Any, cells: list[Any]) -> bool:
        if key_of(label) in on_both:
            return sheet.told(label) == IGNORE
        if told := sheet.told(label):
            return told != "department"
        cells = [cell for cell in cells if cell not in (None, "-")]
        is_unlike = bool(cells) and not any(map(rating_of if is_rated else is_entry, cells))
        return not is_total(label) and (is_unlike or _names_a_property(sheet, label))

    def across(row: int) -> list[Any]:
        """Words in a row of figures are a fault, which is told when the chart is read."""
        return [sheet.cell(row, column) for column in heads] if is_rated and row not in inner_rows else []

    def down(column: int) -> list[Any]:
        return [] if key_of(heads[column]) in on_both else [sheet.cell(row, column) for row in sides]

    extra_rows = [row for row, label in sides.items() if is_extra(label, across(row))]
    return extra_rows, [column for column, label in heads.items() if is_extra(label, down(column))]


def _names_a_property(sheet: Sheet, label: Any) -> bool:
    """A single letter, such as W, is more likely a department."""
    words = heading_of(label)
    is_a_figure = len(words) > 1 and field_of(sheet, label, headings_of(Kind.DEPARTMENTS)) in FIGURES
    return is_a_figure or bool(_PROPERTY.fullmatch(words))
