"""Tells the user what was read, what was left out, and what to check."""

import difflib
import re
from collections.abc import Iterator

import numpy as np

from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.cells.sheet import Sheet, Span
from dflp.files.sheets.schema.declared import SETTINGS, SHEETS, Kind, Only
from dflp.files.sheets.schema.tables import Book, Listing, SchemaTable, SettingCells
from dflp.problem.errors import brief
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.plant import material_flows
from dflp.problem.result import money

# A remark lists at most this many names, so that it stays one line.
_MOST_LISTED = 12
# Why a part for the other kind of floor is left out.
_NOT_ON = {"hall": "in a hall, the places follow from the rectangles", "locations": "it is for a hall"}


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_MOST_LISTED]) + (", ..." if len(names) > _MOST_LISTED else "")


def summary(instance: EitherInstance) -> str:
    material = material_flows(instance)
    between = material * (1 - np.eye(instance.n_departments, dtype=int)) > 0
    is_both_ways = (between & between.transpose(0, 2, 1)).any()
    counting = (
        "pairs are given both ways, and both count" if is_both_ways else "each pair is given one way and counts once"
    )
    shown = _listed(list(instance.periods))
    periods = "1 period" if instance.n_periods == 1 else f"{instance.n_periods} periods ({shown})"
    total = sum(table.sum().item() for table in material)
    flows = f"total flow {money(total)}; {counting}" if total or instance.ratings is None else "ratings, and no flows"
    return f"Read {instance.n_departments} departments, {problem_of(instance).floor_words()} and {periods}; {flows}."


def on_the_plant(instance: EitherInstance, parts_left_out: list[str]) -> Iterator[str]:
    yield summary(instance)
    if left_out := list(dict.fromkeys(parts_left_out)):
        more = "; and more, which dflp inspect shows" * (len(left_out) > _MOST_LISTED)
        yield f"Left out: {'; '.join(left_out[:_MOST_LISTED])}{more}. To use any, see --column and --table."
    may_move = instance.n_periods > 1 or instance.initial_layout is not None
    if may_move and problem_of(instance).has_free_moves:
        yield "No move costs are given, so moves are free. Give --move-cost."


def parts_for_another_floor(book: Book, floor: Only) -> Iterator[str]:
    for kind, table in book.tables:
        form = SHEETS[kind]
        if not form.suits(floor):
            yield f"the {kind} in {table.sheet.place} ({_NOT_ON[str(floor)]})"
        elif isinstance(table, SettingCells):
            names = (name for name in table.cells if not SETTINGS[name].suits(floor))
            yield from (f"the setting {name.capitalize()!r} in {table.sheet.place}" for name in names)
        elif isinstance(table, Listing):
            names = (name for name, field in form.fields.items() if not field.suits(floor))
            columns = [column for name in names for _, column, _ in table.columns_of(name)]
            yield from table.unused(list(filter(table.cells, columns)))


def on_cells(book: Book) -> list[str]:
    """Remarks on cells that count otherwise than they look: hidden ones, and merged figures."""
    hidden = (remark for _, table in book.tables if table.rows for remark in _on_hidden(table))
    merged = (remark for kind, table in book.tables if kind != Kind.FLOOR for remark in _on_merged(table))
    return list(dict.fromkeys([*hidden, *merged]))


def _on_hidden(table: SchemaTable) -> Iterator[str]:
    sheet = table.sheet
    gathered = table.gathered if isinstance(table, Listing) else []
    rows = _among(sheet.hidden_rows, [*table.rows, *gathered])
    columns = _among(sheet.hidden_columns, list(table.columns))
    lines = [*map(sheet.row_name, rows), *map(sheet.column_name, columns)]
    if lines:
        yield (
            f"Check: {sheet.place} has hidden or filtered cells, and they count: {_listed(lines)}. "
            "Delete them if they should not."
        )


def _among(hidden: tuple[range, ...], lines: list[int]) -> list[int]:
    is_hidden = np.zeros(max(lines, default=0) + 1, dtype=bool)
    for run in hidden:
        is_hidden[max(run.start, 0) : run.stop] = True
    return sorted({line for line in lines if is_hidden[line]})


def _on_merged(table: SchemaTable) -> Iterator[str]:
    sheet = table.sheet
    if not sheet.merged:
        return
    rows = set(table.rows)
    columns = set(_figure_columns(table))
    spans = [sheet.range_of(span) for span in sheet.merged if _counts_again(sheet, span, rows, columns)]
    if spans:
        yield f"Check: in {sheet.place}, a merged figure counts in full in each cell that it covers: {_listed(spans)}."


def _figure_columns(table: SchemaTable) -> list[int]:
    """A period or a department may be a number too, but it is no amount."""
    if not isinstance(table, Listing):
        return list(table.columns)
    names = {column for name, column in table.fields.items() if name in ("period", "product", "from", "to")}
    return [column for column in table.columns if column not in names]


def _counts_again(sheet: Sheet, span: Span, rows: set[int], columns: set[int]) -> bool:
    if not is_figure(sheet.cell(span.top, span.left)):
        return False
    down = rows.intersection(range(span.top, min(span.bottom + 1, len(sheet.rows))))
    across = [column for column in columns if span.left <= column <= span.right]
    return len(down) * len(across) > 1


def on_similar_names(names: list[str]) -> Iterator[str]:
    """Without a list of the departments, a slip of the pen makes one more."""
    words = [name for name in names[:200] if len(name) > 3 and not re.search(r"[0-9]| \w$", name)]
    for position, name in enumerate(words):
        for other in difflib.get_close_matches(name, words[:position], n=1, cutoff=0.85):
            yield f"Check: {brief(name)} and {brief(other)} were read as two departments."
