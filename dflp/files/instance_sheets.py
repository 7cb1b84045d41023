"""Any instance as the sheets of a workbook that is laid out as the template, and a check that they say the same."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dflp.files.instance_json import instance_to_json
from dflp.files.kinds import FILING
from dflp.files.sheets.cells.labels import key_of
from dflp.files.sheets.cells.options import ReadOptions
from dflp.files.sheets.cells.sheet import check_extent
from dflp.files.sheets.cells.workbook import read_workbook
from dflp.files.sheets.plant.writing import Rows
from dflp.files.sheets.reading import assemble
from dflp.files.sheets.schema.declared import SETTINGS, SHEETS, USUAL_FORMAT, Kind, split_dated
from dflp.files.sheets.schema.strict import read_strictly
from dflp.problem.errors import DflpError, InputError, located
from dflp.problem.kinds import EitherInstance

_INSTEAD = "Write it as .json instead"


def instance_to_sheets(instance: EitherInstance) -> dict[str, Rows]:
    sheets, settings = FILING.of(instance).sheets(instance)
    settings = {name: value for name, value in settings.items() if value is not None}
    needed = max([*_formats_needed(sheets), *(SETTINGS[name.lower()].since for name in settings)])
    # The format comes first, so that a release which lacks a later setting asks for an upgrade.
    sheets["Settings"] = [["Setting", "Value"], ["Format", needed], *map(list, settings.items())]
    for title, rows in sheets.items():
        with located(f"sheet {title!r}"):
            check_extent(len(rows), len(rows[0]))
    purposes = {kind.capitalize(): SHEETS[kind].purpose for kind in map(_kind_of, sheets)}
    return {"Read me": [["Sheet", "What it holds"], *map(list, purposes.items())]} | sheets


def _kind_of(title: str) -> Kind:
    return Kind.FLOWS if title.startswith("Flows") else Kind(title.lower())


def _formats_needed(sheets: dict[str, Rows]) -> Iterator[int]:
    yield USUAL_FORMAT
    for title, rows in sheets.items():
        form = SHEETS[_kind_of(title)]
        yield form.since
        for heading in rows[0] if rows[0][0] != "From/To" else ():
            name, period = split_dated(heading) or (key_of(heading), None)
            if field := form.fields.get(name):
                yield (period and field.by_period_since) or field.since


def check_reads_back(content: bytes, instance: EitherInstance) -> None:
    """A workbook cannot hold every name: it takes no notice of letter case, or of spaces around one."""
    try:
        book = read_strictly(read_workbook(Path("the workbook"), content)[0])
        copy = book and assemble(book, ReadOptions(), lambda _: None, instance.name)
    except DflpError as error:
        raise InputError(f"a workbook cannot hold this instance ({error}). {_INSTEAD}") from None
    if copy != instance:
        raise InputError(f"a workbook cannot hold this instance's {_what_differs(instance, copy)}. {_INSTEAD}")


def _what_differs(instance: EitherInstance, copy: Any) -> str:
    if copy is None:
        return "names"
    given, read = map(instance_to_json, (instance, copy))
    return next((key for key in given | read if given.get(key) != read.get(key)), "figures").replace("_", " ")
