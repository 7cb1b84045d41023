"""The values of the sheet Settings."""

from typing import Any

from dflp.files.raw.text import check_format
from dflp.files.sheets.cells.labels import key_of, text_of
from dflp.files.sheets.cells.numbers import FigureReader
from dflp.files.sheets.plant.ratings import checked_scale
from dflp.files.sheets.schema.declared import FORMAT, NO, SETTINGS, YES, Kind, Only
from dflp.files.sheets.schema.tables import Book, SettingCells
from dflp.problem.errors import InputError, brief, located
from dflp.problem.halls.hall import make_hall

_METRICS = {
    "manhattan": "manhattan",
    "rectilinear": "manhattan",
    "euclidean": "euclidean",
    "straight": "euclidean",
    "aisles": "aisles",
}


def read_settings(book: Book, floor: Only) -> dict[str, Any]:
    """The settings that bear on this kind of floor. A later table overrules an earlier one."""
    values = {}
    for table in book.of(Kind.SETTINGS, SettingCells):
        sheet = table.sheet
        reader = FigureReader(sheet, (cell for row in sheet.rows for cell in row))
        for name, cell in table.cells.items():
            if SETTINGS[name].suits(floor):
                value = reader.read(*cell) if SETTINGS[name].is_figure else text_of(sheet.cell(*cell))
                with located(sheet.at(*cell)):
                    values[name] = _checked(name, value)
    return values


def _checked(name: str, value: Any) -> Any:
    if name == "format":
        check_format({"format": value}, FORMAT)
    elif name == "hall":
        return make_hall(value)
    elif name == "rating scale":
        return checked_scale(value)
    elif name == "distances":
        if key_of(value) not in _METRICS:
            raise InputError(f"distances must be manhattan, euclidean or aisles, not {brief(value)}")
        return _METRICS[key_of(value)]
    elif name in ("literal names", "keep existing gaps"):
        if key_of(value) not in YES + NO:
            raise InputError(f"write yes or no, not {brief(value)}")
        return key_of(value) in YES
    elif name.startswith(("cell", "hall")) and value == 0:
        raise InputError(f"the {name} must be above 0")
    return value
