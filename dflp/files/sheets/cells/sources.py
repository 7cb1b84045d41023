"""Loads the sheets that a path stands for: a workbook, a CSV or JSON file, a folder, or a sheet or range of one."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from dflp.files.raw.text import read_bytes
from dflp.files.sheets.cells.delimited import parse_csv, read_csv
from dflp.files.sheets.cells.json_rows import json_sheets
from dflp.files.sheets.cells.labels import key_of
from dflp.files.sheets.cells.sheet import Sheet, is_range, parse_range
from dflp.files.sheets.cells.workbook import is_workbook, read_workbook
from dflp.problem.errors import InputError, brief, located, suggestion
from dflp.problem.limits import MAX_FILE_BYTES, MAX_SHEETS, check_limit

_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


@dataclass(frozen=True)
class Source:
    path: Path
    sheet: str | None = None
    cell_range: str | None = None


def parse_source(text: str | os.PathLike[str]) -> Source:
    """FILE, FILE#Sheet, FILE#B4:J12 or FILE#Sheet!B4:J12."""
    whole = os.fspath(text)
    path, _, part = whole.rpartition("#")
    if os.path.exists(whole) or not os.path.exists(path):
        return Source(Path(whole))
    return part_of(Path(path), part)


def part_of(path: Path, part: str) -> Source:
    sheet, _, cells = part.rpartition("!")
    return Source(path, sheet.strip("'") or None, cells) if is_range(cells) else Source(path, part)


def csv_files(folder: Path) -> list[Path]:
    return sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in (".csv", ".tsv") and not path.name.startswith((".", "~$"))
    )


@dataclass(frozen=True)
class Loader:
    decimal: str | None = None
    encoding: str | None = None
    say: Callable[[str], None] = lambda _: None

    def load(self, source: Source, content: bytes | None = None) -> list[Sheet]:
        if self.decimal is not None and self.decimal not in _DECIMAL_MARKS:
            raise InputError(f"decimal must be 'point' or 'comma', not {brief(self.decimal)}")
        with located(source.path):
            sheets = _select(self._all_sheets(source.path, content), source)
        for sheet in sheets:
            if sheet.remark:
                self.say(sheet.remark)
        return [replace(sheet, decimal=_DECIMAL_MARKS.get(self.decimal or "")) for sheet in sheets]

    def _all_sheets(self, path: Path, content: bytes | None) -> list[Sheet]:
        if path.is_dir():
            return self._folder(path)
        content = read_bytes(path) if content is None else content
        if not is_workbook(content):
            return json_sheets(path, content, self.encoding) or [parse_csv(path, content, self.encoding)]
        sheets, hidden = read_workbook(path, content)
        if hidden:
            self.say(f"Left out the hidden sheets: {', '.join(hidden)}.")
        return sheets

    def _folder(self, folder: Path) -> list[Sheet]:
        files = csv_files(folder)
        sheets = []
        check_limit("CSV files", len(files), MAX_SHEETS)
        check_limit("bytes in one folder", sum(file.stat().st_size for file in files), MAX_FILE_BYTES)
        for file in files:
            with located(file):
                sheets.append(read_csv(file, self.encoding))
        return sheets


def _select(sheets: list[Sheet], source: Source) -> list[Sheet]:
    names = [sheet.name for sheet in sheets]
    if source.sheet is not None:
        sheets = [sheet for sheet in sheets if key_of(sheet.name) == key_of(source.sheet)]
        if not sheets:
            raise InputError(
                f"there is no sheet {brief(source.sheet)}; "
                f"there are {', '.join(map(brief, names))}.{suggestion(source.sheet, names)}"
            )
    if not any(any(sheet.rows) for sheet in sheets):
        raise InputError("it is empty" if sheets else "it holds no sheet, CSV file or input*.txt")
    if source.cell_range is None:
        return sheets
    return [next(sheet for sheet in sheets if any(sheet.rows)).within(parse_range(source.cell_range))]
