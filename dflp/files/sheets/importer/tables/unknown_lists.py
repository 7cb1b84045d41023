"""Lists whose headings are not known. Their columns are never taken by position; the user is shown what to say."""

import re
from collections.abc import Iterable
from dataclasses import replace

from dflp.files.sheets.cells.entries import rating_of
from dflp.files.sheets.cells.labels import heading_of, key_of
from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.cells.options import column_options
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.importer.tables.headings import PRODUCT
from dflp.files.sheets.importer.tables.lists import PAIR_HEADINGS, Pairs
from dflp.files.sheets.importer.tables.records import Records, any_records
from dflp.files.sheets.importer.tables.table import Leftover, titles_above
from dflp.files.sheets.schema.declared import FIGURES, Kind
from dflp.problem.errors import InputError, brief

# So many rows tell a list from a chart, which may be large.
_FIRST_ROWS = 100
# Two columns are the ends of pairs if this share of their names stands in both.
_LEAST_SHARED = 0.25
# A route has an arrow, or more stops than a name with a hyphen has parts.
_ROUTE = re.compile(r".+(>|\u2192).+|.+([-;,]).+\2.+")


def ask_for_meanings(records: Records, meanings: dict[int, str], cause: str) -> InputError:
    """A refusal that prints the likeliest meanings as options, for the user to confirm or to change."""
    options = column_options({records.name_of(column): meaning for column, meaning in meanings.items()})
    place = records.heading(next(iter(meanings))).place
    sentence = cause if cause.endswith("?") else f"{cause}."
    return InputError(f"{place}: {sentence} Say what each column is. If this is right, give {options}")


def likely_meanings(records: Records, lacking: Iterable[str]) -> dict[int, str] | None:
    """For each field, the next unknown column of its sort. None means that there are too few."""
    figures = records.figure_columns()
    words = [column for column in records.others if column not in figures and records.cells(column)]
    meanings = {}
    for name in lacking:
        if not (columns := figures if name in FIGURES or not words else words):
            return None
        meanings[columns.pop(0)] = name
    return meanings


def find_unknown_list(sheet: Sheet, *, is_sure: bool = False) -> Pairs | Leftover | None:
    """A list that looks like pairs or routes. Only ratings can be read as they stand, since they have no direction.

    To be sure of it, the same words must stand in two of its columns.
    """
    first_rows = any_records(replace(sheet, rows=sheet.rows[:_FIRST_ROWS]), PAIR_HEADINGS)
    records = first_rows and not _is_a_chart(first_rows) and any_records(sheet, PAIR_HEADINGS)
    if not records or not records.rows:
        return None
    ends = _ends(records)
    is_linked = bool(ends and are_linked(records, *ends))
    links_words = bool(ends and is_linked and _holds_names(records, ends[0]))
    if is_sure and not links_words:
        return None
    if ends and links_words and any(_holds_ratings(records, column) for column in records.others if column > ends[1]):
        return Pairs(records.with_fields({"from": ends[0], "to": ends[1]}))

    meanings = _of_routes(records) or (_of_pairs(records, ends) if ends else {})
    if not meanings:
        return None
    headings = ", ".join(brief(records.name_of(column)) for column in meanings)
    fault = ask_for_meanings(records, meanings, f"this looks like a list, but these columns are not known: {headings}")
    return Leftover(
        sheet=sheet,
        span=records.span,
        titles=[records.heading(column).text for column in records.figure_columns()],
        context=titles_above(sheet, records.span),
        why="its headings are not known",
        fault=fault,
        is_damaged="route" in meanings.values() or is_linked,
        is_a_list=True,
    )


def _is_a_chart(records: Records) -> bool:
    """Whether the headings come again down the side."""
    columns = sorted([*records.columns, *records.others])
    heads = {records.heading(column).key for column in columns}
    sides = {key_of(cell) for column in (columns[0] - 1, *columns[:3]) for cell in records.cells(column)}
    return len(heads & sides) > 1


def _holds_names(records: Records, column: int) -> bool:
    return not any(map(is_figure, records.cells(column)))


def _holds_ratings(records: Records, column: int) -> bool:
    cells = records.cells(column)
    return bool(cells) and all(map(rating_of, cells))


def are_linked(records: Records, one: int, other: int) -> bool:
    """Whether the same names stand in both columns. In a list of parts and their descriptions, they do not."""
    origins, destinations = (set(map(key_of, records.cells(column))) for column in (one, other))
    return len(origins & destinations) >= _LEAST_SHARED * len(origins | destinations)


def _ends(records: Records) -> tuple[int, int] | None:
    """Two columns of names side by side, with entries after them. They may be numbers, if the list has no words."""
    columns = sorted(column for column in (*records.columns, *records.others) if column != records.fields.get("period"))
    # A row with a single cell may be a note.
    rows = [row for row in records.rows if len(list(records.sheet.filled(row))) > 1]
    full = [column for column in columns[:-1] if all(records.sheet.cell(row, column) is not None for row in rows)]
    pairs = [(column, column + 1) for column in full[:3] if column + 1 in full]
    worded = [pair for pair in pairs if all(_holds_names(records, column) for column in pair)]
    is_numbered = not any(_holds_names(records, column) for column in full)
    linked = [pair for pair in (pairs if is_numbered else worded) if are_linked(records, *pair)]
    return next(iter(linked + (worded if records.figure_columns() else [])), None)


def _of_pairs(records: Records, ends: tuple[int, int]) -> dict[int, str]:
    """A column before the ends, whose values come again, may well be the period."""
    meanings = dict(zip(ends, ("from", "to"), strict=True))
    before = ends[0] - 1
    if before in records.others and _repeats(records, before) and not re.fullmatch(PRODUCT, records.words(before)):
        meanings = {before: "period"} | meanings
    return {column: name for column, name in meanings.items() if records.fields.get(name) != column}


def _repeats(records: Records, column: int) -> bool:
    return len(set(records.cells(column))) < len(records.rows)


def _of_routes(records: Records) -> dict[int, str]:
    """A column of whole routes shows on any sheet. Columns of single stops are offered on one named for routings."""
    words = [column for column in records.others if records.cells(column) and _holds_names(records, column)]
    for column in words:
        if 2 * sum(bool(_ROUTE.fullmatch(str(cell)[:200])) for cell in records.cells(column)) > len(records.rows):
            return {words[0]: "product", column: "route"}
    if heading_of(records.sheet.title) != Kind.ROUTINGS or len(words) < 2:
        return {}
    product, *stops = words
    if not _repeats(records, product):
        return {product: "product"} | {column: f"step {number}" for number, column in enumerate(stops, 1)}
    steps = [column for column in records.figure_columns() if product < column < stops[0]]
    return {product: "product"} | dict.fromkeys(steps[:1], "step") | {stops[0]: "department"}
