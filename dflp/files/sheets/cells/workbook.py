"""Opens xlsx, xls and ods files.

python-calamine does the reading. It allocates a sheet's whole rectangle, and gives error values and
formulas that were never calculated as blanks. So each sheet is scanned first: for its size, and for such cells.
"""

import io
import re
import zipfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from dflp.files.sheets.cells.sheet import Sheet, Span, check_extent, column_number, tidy
from dflp.problem.errors import DflpError, InputError, located
from dflp.problem.limits import MAX_SHEET_CELLS, MAX_SHEETS, MAX_UNPACKED_BYTES, check_limit

Faults = dict[tuple[int, int], str]

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_UNCALCULATED = "=(a formula without a saved value; open the file in a spreadsheet program and save it)"
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)([0-9]+)["'][^<>]*(?<!/)>""")
_ROW = re.compile(rb"""<(?:\w+:)?row\s[^<>]*?\br=["']([0-9]+)["'][^<>]*(?<!/)>""")
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)([0-9]+)"[^<>]* t="e"[^<>]*>(?:<f[^<>]*/>|<f[^<>]*>[^<]*</f>)?<v>([^<]*)')
_FORMULA_CELL = re.compile(
    rb'<c r="([A-Z]+)([0-9]+)"(?![^<>]* t="str")[^<>]*>(?:<f[^<>]*/>|<f[^<>]*>[^<]*</f>)(?:<v ?/>|<v>([^<]*)</v>)?</c>'
)
_ASKS_FOR_CALCULATION = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(path: Path, content: bytes) -> tuple[list[Sheet], list[str]]:
    """The visible sheets, and the names of the hidden ones."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        faults = _scan_archive(content) if content.startswith(_ZIP) else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        check_limit("sheets", len(book.sheet_names), MAX_SHEETS)
        hidden = [sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible]
        sheets = []
        cells = 0
        for name in (name for name in book.sheet_names if name not in hidden):
            found = book.get_sheet_by_name(name)
            check_limit(
                "cells in one workbook", cells := cells + found.total_height * found.total_width, 3 * MAX_SHEET_CELLS
            )
            rows = _with_faults(found.to_python(skip_empty_area=False), faults.get(name, {}))
            merged = tuple(Span(*first, *last) for first, last in found.merged_cell_ranges or ())
            sheets.append(Sheet(path, name, f"{path}, sheet {name!r}", [tidy(row) for row in rows], merged=merged))
    except (DflpError, KeyboardInterrupt):
        raise
    except BaseException as error:
        # A panic in the library is no Exception.
        raise InputError(
            f"not a workbook that can be read; it may be damaged or have a password ({str(error)[:100]})"
        ) from None
    return sheets, hidden


def _with_faults(rows: list[list[Any]], faults: Faults) -> list[list[Any]]:
    for (row, column), text in faults.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [None] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    return rows


def _scan_archive(content: bytes) -> dict[str, Faults]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_limit(
            "bytes in the unpacked workbook", sum(part.file_size for part in archive.infolist()), MAX_UNPACKED_BYTES
        )
        if "content.xml" in archive.namelist():
            return _OdsScan(archive.read("content.xml")).faults
        if damaged := archive.testzip():
            # This test also catches a part that is larger than it claims.
            raise InputError(f"the workbook is damaged in {damaged}")
        targets = {
            link.get("Id"): link.get("Target", "")
            for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        }
        book = archive.read("xl/workbook.xml")
        errors = {}
        results = {}
        for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
            name = sheet.get("name", "")
            target = next(targets[value] for key, value in sheet.items() if key.endswith("}id"))
            with located(f"sheet {name!r}"):
                xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
                errors[name], results[name] = _scan_xlsx_sheet(xml)
    # Some libraries write 0 as every formula's result, and ask the spreadsheet program to calculate on opening.
    saved = {result for sheet in results.values() for result in sheet.values()}
    missing = ("", "0") if saved <= {"", "0"} and _ASKS_FOR_CALCULATION.search(book) else ("",)
    return {
        name: errors[name] | {cell: _UNCALCULATED for cell, result in results[name].items() if result in missing}
        for name in errors
    }


def _scan_xlsx_sheet(xml: bytes) -> tuple[Faults, Faults]:
    """The cells with error values, and the saved result of each formula."""
    check_extent(xml.count(b"<row"), 1)
    check_limit("cells in one sheet", xml.count(b"<c "), MAX_SHEET_CELLS)
    filled = _FILLED_CELL.findall(xml)
    rows = {row for _, row in filled} or set(_ROW.findall(xml))
    check_extent(
        max(map(int, rows), default=0),
        max((column_number(letters.decode()) + 1 for letters in {cell[0] for cell in filled}), default=0),
    )
    return _matches(_ERROR_CELL, xml if b't="e"' in xml else b""), _matches(_FORMULA_CELL, xml if b"<f" in xml else b"")


def _matches(pattern: re.Pattern[bytes], xml: bytes) -> Faults:
    return {
        (int(row) - 1, column_number(letters.decode())): text.decode() for letters, row, text in pattern.findall(xml)
    }


class _OdsScan:
    """Rows and cells may be repeated by a count, so only a walk through them tells the size."""

    def __init__(self, xml: bytes) -> None:
        self.faults: dict[str, Faults] = {}
        self._sheet: Faults = {}
        self._row = 0
        self._next_row = 0
        self._column = 0
        self._width = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.Parse(xml, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet = self.faults.setdefault(attributes.get("table:name", ""), {})
            self._next_row = 0
            self._width = 0
        elif tag == "table:table-row":
            self._row = self._next_row
            self._column = 0
            self._next_row += int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            if attributes.get("calcext:value-type") == "error":
                self._sheet[self._row, self._column] = "#ERROR"
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            if any(key.endswith(("value", "value-type", "formula")) for key in attributes):
                self._width = max(self._width, self._column)
                check_extent(self._next_row, self._width)
