"""Other spellings of the schema's headings and sheets. They are not to grow: --column and --table serve all others."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

from dflp.files.sheets.cells.labels import heading_of
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.schema.declared import SHEETS, Kind

# Headings give each field a pattern. A heading must match it once it is in lower case and has lost its brackets.
Headings = Mapping[str, str]

DEPARTMENT = "departments?|dept|name|machine|work cent(re|er)|(department|dept) name"
PERIOD = "periods?|year|quarter|month|week|date|season"
PRODUCT = r"products?|parts?|items?|sku|(product|part|item) (no\.?|number|name|id|code|type|family)"
_UNIT = r"( in)?( (m|ft))?"
_SQUARE_UNIT = r"(m2|sqm|sq\.? ?(m|ft)|ft2)"
_CENTRE = "cent(re|er|roid)"
_POSITION = r"coordinate|coord\.?|position|pos\.?"
# This is a side of the footprint only where no other heading gives that side.
HEIGHT = f"(height|h){_UNIT}"

SPELLINGS = {
    "department": DEPARTMENT,
    "period": PERIOD,
    "area": (
        r"((floor|required|min|minimum|dept\.?|department) )?"
        r"(areas?|space|footprint|fl[a\u00e4]che|\u00e1rea|surface|superficie)"
        f"( (required|needed|req\\.?))?( in)?( {_SQUARE_UNIT})?|{_SQUARE_UNIT}"
    ),
    "x": f"(x|left){_UNIT}",
    "y": f"(y|bottom){_UNIT}",
    **{f"centre {axis}": f"({_CENTRE} ?{axis}|{axis} ?{_CENTRE}){_UNIT}" for axis in "xy"},
    "width": f"(width|w){_UNIT}",
    "length": f"(length|depth|l){_UNIT}|{HEIGHT}",
    "max aspect": r"(max\.?|maximum) aspect( ratio)?|aspect( ratio)?",
    "min side": f"(min\\.?|minimum|least) (side|width){_UNIT}",
    "move cost": "move costs?|(moving|relocation|rearrangement) cost",
    "move cost per distance": "move costs? per (distance|metre|meter)|cost per distance",
    "pinned": "pin|fixed",
    "allowed": "allowed locations",
    "today": "location( today)?|(current|initial) location",
    "budget": "move budget",
}
_SPELLINGS_BY_SHEET = {
    Kind.COORDINATES: {
        **{axis: f"(({_POSITION}|{_CENTRE}) ?)?{axis}( ?-?({_POSITION}|m|ft))?" for axis in "xy"},
        "location": "locations|name",
        "department": r"department today|dept\.?",
    },
    Kind.APART: {"distance": ".*(dist|apart|least|min).*"},
}
_SHEET_SPELLINGS = {
    Kind.DEPARTMENTS: "department",
    Kind.PERIODS: "budgets?",
    Kind.FLOOR: "floor plan",
    Kind.COORDINATES: "locations",
    Kind.RATINGS: "rel",
    Kind.APART: "keep apart",
    Kind.OBSTACLES: "obstacle|columns|blocked",
}


@cache
def headings_of(kind: Kind) -> Headings:
    """Every column that the schema gives this sheet, under its own heading and any other spellings."""
    spellings = SPELLINGS | _SPELLINGS_BY_SHEET.get(kind, {})
    return {name: f"{name}|{spellings.get(name, name)}" for name in SHEETS[kind].fields}


def field_of(sheet: Sheet, heading: Any, headings: Headings) -> str | None:
    if not sheet.told(heading) and (not isinstance(heading, str) or heading[0].isdigit()):
        return None
    words = sheet.words(heading)
    return next((field for field, pattern in headings.items() if re.fullmatch(pattern, words)), None)


def kind_named(name: str) -> Kind | None:
    words = heading_of(name)
    return next((kind for kind in Kind if re.fullmatch(f"{kind}|{_SHEET_SPELLINGS.get(kind, kind)}", words)), None)
