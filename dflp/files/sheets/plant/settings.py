"""The sheet Settings: a name and a value in each row."""

from dataclasses import dataclass, field
from typing import Any

from dflp.files.raw.text import check_format
from dflp.files.sheets.cells.labels import heading_of, key_of, text_of
from dflp.files.sheets.cells.numbers import FigureReader
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.plant.ratings import checked_scale
from dflp.files.sheets.roles.words import length_unit_in
from dflp.problem.errors import InputError, brief, located, suggestion
from dflp.problem.halls.hall import make_hall

# This is the newest format of workbook that this release reads.
FORMAT = 2
_TEXTS = ("name", "currency", "length unit", "rating scale", "distances")
_FIGURES = ("format", "cell width", "cell height", "rating weight", "apart distance")
_FOR_HALLS = ("hall", "hall width", "hall length", "clearance", "max aspect", "min side")
_OTHER_NAMES = {
    **dict.fromkeys(("unit of length", "distance unit", "unit"), "length unit"),
    **dict.fromkeys(("hall height", "hall depth"), "hall length"),
    **dict.fromkeys(("max aspect ratio", "maximum aspect", "maximum aspect ratio"), "max aspect"),
    "hall size": "hall",
    "minimum side": "min side",
}
_METRICS = {
    "manhattan": "manhattan",
    "rectilinear": "manhattan",
    "euclidean": "euclidean",
    "straight": "euclidean",
    "aisles": "aisles",
}


@dataclass
class Settings:
    values: dict[str, Any] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)


def read_settings(sheet: Sheet | None, *, for_a_hall: bool = False) -> Settings:
    """What is no setting of ours is left out, unless it looks like one misspelt."""
    settings = Settings()
    figures = (*_FIGURES, *_FOR_HALLS[1:] * for_a_hall)
    known = (*_TEXTS, *figures, *_FOR_HALLS[:1] * for_a_hall)
    if sheet is None:
        return settings
    rows = {row: [column for column, _ in sheet.filled(row)] for row in sheet.filled_rows()}
    headed = (k for row, columns in rows.items() for k in columns[1:] if heading_of(sheet.cell(row, k)) == "value")
    value_column = next(headed, None)
    reader = FigureReader(sheet, (cell for row in sheet.rows for cell in row))
    # The format is read first, so that a newer file asks for an upgrade before any unknown setting is refused.
    for row in sorted(rows, key=lambda row: key_of(sheet.cell(row, rows[row][0])) != "format"):
        columns = rows[row]
        label = text_of(sheet.cell(row, columns[0]))
        next_filled = columns[1] if len(columns) > 1 else columns[0] + 1
        column = value_column or next_filled
        name = _OTHER_NAMES.get(heading_of(label), heading_of(label))
        if sheet.cell(row, column) is None or name in ("setting", "settings"):
            continue
        if name in known:
            value = reader.read(row, column) if name in figures else text_of(sheet.cell(row, column))
            with located(sheet.at(row, column)):
                settings.values[name] = _checked(name, value)
            if name.startswith(("cell", "hall")) and (unit := length_unit_in(label)):
                settings.values.setdefault("length unit", unit)
        elif name not in _FOR_HALLS and (hint := suggestion(name, known, closeness=0.7)):
            raise sheet.error(row, columns[0], f"unknown setting {brief(label)}.{hint}")
        else:
            settings.left_out.append(f"the setting {brief(label)} in {sheet.place}")
    return settings


def _checked(name: str, value: Any) -> Any:
    if name == "format":
        check_format({"format": value}, FORMAT)
    if name == "hall":
        return make_hall(value)
    if name.startswith(("cell", "hall")) and value == 0:
        raise InputError(f"the {name} must be above 0")
    if name == "distances" and key_of(value) not in _METRICS:
        raise InputError(f"distances must be manhattan, euclidean or aisles, not {brief(value)}")
    return _METRICS[key_of(value)] if name == "distances" else checked_scale(value) if name == "rating scale" else value
