"""Finds a drawn floor among its titles and notes."""

from itertools import pairwise

from dflp.files.sheets.cells.labels import key_of, text_of
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.schema.declared import FLOOR_MARKS
from dflp.files.sheets.schema.tables import Drawing
from dflp.problem.errors import InputError, brief


def repeats_a_name(sheet: Sheet) -> bool:
    """Whether any name covers several cells, as in a hall."""
    spread = sheet.spread
    rows = [row for row in spread.filled_rows() if row >= len(sheet.rows) or len(list(sheet.filled(row))) != 1]
    names = {key_of(cell) for row in rows for _, cell in spread.filled(row)} - set(FLOOR_MARKS)
    return bool(Drawing(spread, rows, names).repeated_departments())


def find_drawing(sheet: Sheet, departments: set[str], *, are_listed: bool) -> tuple[Drawing, list[str]]:
    """The drawing, and words for what is left out. Around it, a lone text is a note, unless it is a department.

    `departments` has the keys of those that are known. If they `are_listed`, there are no others.
    """

    def is_drawn(row: int) -> bool:
        keys = [key_of(value) for _, value in sheet.filled(row)]
        return len(keys) > 1 or keys[0] in departments or keys[0] in FLOOR_MARKS

    def goes_on(row: int, gap: int) -> bool:
        """Without a list of the departments, one that has no flows shows only by a short name right below."""
        text = text_of(sheet.rows[row][-1])
        return not are_listed and row - last <= gap and len(text.split()) <= 3 and ":" not in text

    filled = list(sheet.filled_rows())
    if not (drawn := list(filter(is_drawn, filled))):
        raise InputError(f"{sheet.place}: no floor is drawn. Write a department, . (free) or # (blocked) in each cell")
    last = drawn[-1]
    gap = min((below - above for above, below in pairwise(drawn)), default=1)
    for row in (row for row in filled if row > drawn[-1]):
        last = row if goes_on(row, gap) else last

    spread = sheet.spread
    merged = (span.bottom for span in sheet.merged if drawn[0] <= span.top <= last and sheet.cell(span.top, span.left))
    bottom = max([last, *merged])
    rows = [row for row in spread.filled_rows(drawn[0]) if row <= bottom]
    texts = [
        f"the text {brief(sheet.rows[row][-1])} in {sheet.place}" for row in filled if not drawn[0] <= row <= bottom
    ]
    return Drawing(spread, rows, departments), texts
