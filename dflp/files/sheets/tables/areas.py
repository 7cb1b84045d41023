"""Knows the headings of departments' sizes. A plant of equal locations is told when it has some that go unused."""

from collections.abc import Iterable
from itertools import islice

from dflp.files.sheets.cells.numbers import is_figure
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.tables.records import field_of
from dflp.files.sheets.tables.side_tables import kind_of

# These patterns match a heading once it is in lower case and has lost its brackets.
LENGTH_UNIT = r"( in)?( (m|ft))?"
_SQUARE_UNIT = r"(m2|sqm|sq\.? ?(m|ft)|ft2)"
AREA = (
    r"((floor|required|min|minimum|dept\.?|department) )?"
    r"(areas?|space|footprint|fl[a\u00e4]che|\u00e1rea|surface|superficie)"
    f"( (required|needed|req\\.?))?( in)?( {_SQUARE_UNIT})?|{_SQUARE_UNIT}"
)
WIDTH = f"(width|w){LENGTH_UNIT}"
# A header is looked for in this many filled rows, so that a long list costs no time.
_HEADER_WITHIN = 100


def place_of_areas(sheets: Iterable[Sheet]) -> str | None:
    """The place of the first heading that speaks of a department's size, and has a figure below it."""
    sizes = {"area": AREA, "width": WIDTH}
    for sheet in dict.fromkeys(sheets):
        if kind_of(sheet) == "settings":
            continue
        for row in islice(sheet.filled_rows(), _HEADER_WITHIN):
            for column, value in sheet.filled(row):
                is_heading = isinstance(value, str) and len(value) > 1 and field_of(value, sizes)
                if is_heading and any(is_figure(sheet.cell(row + down, column)) for down in (1, 2, 3)):
                    return sheet.at(row, column)
    return None
