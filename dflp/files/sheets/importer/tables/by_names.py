"""Finds a list of departments by the names in it, where no known heading stands over them."""

from collections import defaultdict
from itertools import islice

from dflp.files.sheets.cells.labels import key_of
from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.cells.sheet import Sheet, span_of
from dflp.files.sheets.importer.tables.headings import field_of, headings_of
from dflp.files.sheets.importer.tables.records import Records, records_at
from dflp.files.sheets.schema.declared import Kind
from dflp.problem.limits import MAX_LOCATIONS

# A larger sheet is no mere list of departments, and would take long to search.
_MOST_CELLS = 100 * MAX_LOCATIONS


def find_by_names(sheet: Sheet, names: set[str]) -> Records | None:
    """The names may stand down the side or along the top. `names` has the keys of those in the flows."""
    if not names or span_of(sheet).size > _MOST_CELLS:
        return None
    views = (_with_default_names(view, names) for view in (sheet, sheet.turned()))
    return next(filter(None, (_down_the_side(view, names) for view in views)), None)


def has_a_known_key(records: Records) -> bool:
    """Whether a heading says which column has the departments, and not only the names in it."""
    return bool(field_of(records.sheet, records.name_of(records.fields["department"]), headings_of(Kind.DEPARTMENTS)))


def _with_default_names(sheet: Sheet, names: set[str]) -> Sheet:
    """A bare column of figures goes by position with a chart that has no labels, if they are equally long."""
    span = span_of(sheet)
    rows = [row for row in sheet.filled_rows() if is_figure(sheet.cell(row, span.left))]
    numbered = [f"D{number}" for number in range(1, len(rows) + 1)]
    if span.left < span.right or set(map(key_of, numbered)) != names:
        return sheet
    return sheet.with_cells({(row, span.right + 1): name for row, name in zip(rows, numbered, strict=True)})


def _down_the_side(sheet: Sheet, names: set[str]) -> Records | None:
    places = defaultdict(list)
    for row in sheet.filled_rows():
        for column, cell in islice(sheet.filled(row), 10):
            if key_of(cell) in names:
                places[column].append(row)
    # Numbers may match by chance, so then all must.
    are_numbers = any(map(is_figure, names))
    least = len(names) if are_numbers else min(len(names), max(2, len(names) / 2))
    in_a_row = (names & set(map(key_of, cells[:10])) for cells in sheet.rows)
    if not are_numbers and any(len(found) > 1 for found in in_a_row):
        # This is a drawing, or a list of pairs.
        return None
    for column, rows in sorted(places.items()):
        if len({key_of(sheet.cell(row, column)) for row in rows}) == len(rows) >= least:
            return _list_around(sheet, rows[0], column)
    return None


def _list_around(sheet: Sheet, row: int, key: int) -> Records:
    """The list that holds this cell. Its header is the nearest row above that has no figure."""
    header = row - 1
    while header >= 0 and sheet.cell(header, key) is not None and any(map(is_figure, sheet.rows[header])):
        header -= 1
    filled = {column for line in (header, row) if line >= 0 for column, _ in sheet.filled(line)}
    left = key
    right = key
    while left - 1 in filled:
        left -= 1
    while right + 1 in filled:
        right += 1
    return records_at(sheet, header, list(range(left, right + 1)), headings_of(Kind.DEPARTMENTS), {"department": key})
