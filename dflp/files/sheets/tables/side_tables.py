"""The tables that hold no pairs. Their sheet's name says what they are, and their headings must bear it out."""

import re
from dataclasses import dataclass

from dflp.files.sheets.cells.labels import heading_of
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.tables.records import DEPARTMENT, PERIOD, Headings, Records, find_records
from dflp.files.sheets.tables.table import Table, span_of
from dflp.problem.errors import InputError

FREE_MARKS = (".", "", "-", "free", "empty", "spare")
BLOCKED_MARKS = ("#", "x", "blocked", "wall")
FLOOR_MARKS = FREE_MARKS + BLOCKED_MARKS
_SHEET_NAMES = {
    "departments": "departments?",
    "periods": "periods|budgets?",
    "settings": "settings",
    "floor": "floor( plan)?",
    "coordinates": "coordinates|locations",
    "apart": "(keep )?apart",
}
_AXIS = (
    r"((coordinate|coord\.?|position|pos\.?|cent(re|er|roid)) ?)?{}( ?-?(coordinate|coord\.?|position|pos\.?|m|ft))?"
)
HEADINGS: dict[str, Headings] = {
    "departments": {
        "department": DEPARTMENT,
        "move cost": "move costs?|(moving|relocation|rearrangement) cost",
        "move cost per distance": "move costs? per (distance|metre|meter)|cost per distance",
        "pinned": "pinned|pin|fixed",
        "allowed": "allowed( locations)?",
        "today": "today|location( today)?|(current|initial) location",
    },
    "periods": {"period": PERIOD, "budget": "(move )?budget"},
    "coordinates": {
        "x": _AXIS.format("x"),
        "y": _AXIS.format("y"),
        "location": "locations?|name",
        "today": r"department( today)?|dept\.?",
    },
}


@dataclass(eq=False, kw_only=True)
class SideTable(Table):
    kind: str
    records: Records | None = None  # Only a table with headings has records.
    is_named: bool = True  # Its sheet's name tells its kind.

    @property
    def form(self) -> str:
        return "drawing" if self.kind == "floor" else "list"


def kind_of(sheet: Sheet) -> str | None:
    return next((kind for kind, names in _SHEET_NAMES.items() if re.fullmatch(names, heading_of(sheet.name))), None)


def find_side_table(sheet: Sheet) -> SideTable | None:
    kind = kind_of(sheet)
    if kind not in HEADINGS:
        return SideTable(sheet=sheet, span=span_of(sheet), kind=kind) if kind else None
    headings = HEADINGS[kind]
    key, *others = headings
    if (records := find_records(sheet, headings, ("x", "y") if key == "x" else (key,))) and records.rows:
        return SideTable(sheet=sheet, span=records.span, kind=kind, records=records)
    has_rules = any((found := find_records(sheet, headings, (other,))) and found.rows for other in others)
    if has_rules and heading_of(sheet.name) in ("departments", "periods"):
        # The rules must not be lost.
        raise InputError(f"{sheet.place}: expected a column headed {key!r}, with a row for each {key}")
    return None


def find_coordinates(sheet: Sheet) -> SideTable | None:
    """A list of coordinates. Its headings reveal it, so its sheet may have any name."""
    records = find_records(sheet, HEADINGS["coordinates"], ("x", "y"))
    if not records or not records.rows:
        return None
    return SideTable(sheet=sheet, span=records.span, kind="coordinates", records=records, is_named=False)
