"""Finds the settings in a sheet that has other things too, or other spellings."""

from dataclasses import dataclass

from dflp.files.sheets.cells.labels import heading_of, text_of
from dflp.files.sheets.cells.options import IGNORE, column_options
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.cells.units import length_unit_in
from dflp.files.sheets.schema.declared import SETTINGS
from dflp.files.sheets.schema.tables import SettingCells
from dflp.problem.errors import InputError, brief, nearest

_OTHER_NAMES = {
    **dict.fromkeys(("unit of length", "distance unit", "unit"), "length unit"),
    **dict.fromkeys(("hall height", "hall depth"), "hall length"),
    **dict.fromkeys(("max aspect ratio", "maximum aspect", "maximum aspect ratio"), "max aspect"),
    "hall size": "hall",
    "minimum side": "min side",
}


@dataclass
class FoundSettings:
    table: SettingCells
    left_out: list[str]
    unknown: list[tuple[int, int]]  # These cells name no setting of ours.
    length_unit: str | None = None  # A label such as 'Hall width (m)' names it.


def find_settings(sheet: Sheet) -> FoundSettings:
    """A value stands in the column headed Value, or else in the next filled cell."""
    rows = {row: [column for column, _ in sheet.filled(row)] for row in sheet.filled_rows()}
    headed = (k for row, columns in rows.items() for k in columns[1:] if sheet.words(sheet.cell(row, k)) == "value")
    value_column = next(headed, None)
    spread = sheet.spread
    found = FoundSettings(SettingCells(spread, {}), [], [])
    for row, (first, *others) in rows.items():
        label = text_of(sheet.cell(row, first))
        column = value_column or (others[0] if others else first + 1)
        name = _OTHER_NAMES.get(sheet.words(label), sheet.words(label))
        is_a_title = not others and spread.cell(row, column) == sheet.cell(row, first)
        if spread.cell(row, column) is None or is_a_title or name in ("setting", "settings"):
            continue
        if name in SETTINGS:
            found.table.cells[name] = (row, column)
            if name.startswith(("cell", "hall", "aisle")):
                found.length_unit = found.length_unit or length_unit_in(label)
        else:
            found.left_out.append(f"the setting {brief(label)} in {sheet.place}")
            found.unknown += [] if name == IGNORE else [(row, first)]
    return found


def refuse_misspelt_settings(found: FoundSettings, *, is_a_hall: bool) -> None:
    sheet = found.table.sheet
    known = [name for name, setting in SETTINGS.items() if is_a_hall or not setting.only]
    for label in (sheet.label(*cell) for cell in found.unknown):
        if near := nearest(heading_of(label.text), known, closeness=0.7):
            meaning = IGNORE if near in found.table.cells else near
            raise InputError(
                f"{label.place}: unknown setting {brief(label.text)}. Did you mean {near!r}? Mend it, or say what "
                f"it is: give {column_options({label.text: meaning})}"
            )
