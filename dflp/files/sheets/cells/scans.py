"""Scans a workbook for what python-calamine does not tell.

That library allocates a sheet's whole rectangle, so the size is checked here first. It gives error values, and formulas
that were never calculated, as blanks. It knows no hidden rows, and no merged cells in an ods file.
"""

import io
import re
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat

from dflp.files.sheets.cells.sheet import Span, check_extent, column_number
from dflp.problem.errors import InputError, located
from dflp.problem.limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES, check_limit

Faults = dict[tuple[int, int], str]

_UNCALCULATED = "=(a formula without a saved value; open the file in a spreadsheet program and save it)"
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)([0-9]+)["'][^<>]*(?<!/)>""")
_ROW = re.compile(rb"""<(?:\w+:)?row\s[^<>]*?\br=["']([0-9]+)["'][^<>]*(?<!/)>""")
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)([0-9]+)"[^<>]* t="e"[^<>]*>(?:<f[^<>]*/>|<f[^<>]*>[^<]*</f>)?<v>([^<]*)')
_FORMULA_CELL = re.compile(
    rb'<c r="([A-Z]+)([0-9]+)"(?![^<>]* t="str")[^<>]*>(?:<f[^<>]*/>|<f[^<>]*>[^<]*</f>)(?:<v ?/>|<v>([^<]*)</v>)?</c>'
)
_ASKS_FOR_CALCULATION = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_HIDDEN_LINE = re.compile(rb"""<(?:\w+:)?(row|col)\s(?=[^<>]*\bhidden=["'](?:1|true))([^<>]*)>""")
_NUMBERED_ATTRIBUTE = re.compile(rb"""(\w+)=["']([0-9]+)["']""")


@dataclass
class Scan:
    """What is found in one sheet."""

    faults: Faults = field(default_factory=dict)
    merged: list[Span] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)


def scan_xls(content: bytes) -> dict[str, Scan]:
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except Exception:
        # xlrd refuses some files that python-calamine can read, so only the latter may call a file damaged.
        return {}
    return {
        sheet.name: Scan(
            hidden_rows=[range(row, row + 1) for row, style in sheet.rowinfo_map.items() if style.hidden],
            hidden_columns=[range(column, column + 1) for column, style in sheet.colinfo_map.items() if style.hidden],
        )
        for sheet in book.sheets()
    }


def scan_archive(content: bytes) -> dict[str, Scan]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(part.file_size for part in archive.infolist())
        check_limit("bytes in the unpacked workbook", unpacked, MAX_UNPACKED_BYTES)
        if "content.xml" in archive.namelist():
            return _OdsWalk(archive.read("content.xml")).scans
        if damaged := archive.testzip():
            # This test also catches a part that is larger than it claims.
            raise InputError(f"the workbook is damaged in {damaged}")
        return _scan_xlsx(archive)


def _scan_xlsx(archive: zipfile.ZipFile) -> dict[str, Scan]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    book = archive.read("xl/workbook.xml")
    scans = {}
    results = {}
    for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
        name = sheet.get("name", "")
        target = next(targets[value] for key, value in sheet.items() if key.endswith("}id"))
        with located(f"sheet {name!r}"):
            xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
            scans[name] = _scan_xlsx_sheet(xml)
            results[name] = _matches(_FORMULA_CELL, xml if b"<f" in xml else b"")

    # Some libraries write 0 as every formula's result, and ask the spreadsheet program to calculate on opening.
    saved = {result for sheet in results.values() for result in sheet.values()}
    missing = ("", "0") if saved <= {"", "0"} and _ASKS_FOR_CALCULATION.search(book) else ("",)
    for name, scan in scans.items():
        scan.faults |= {cell: _UNCALCULATED for cell, result in results[name].items() if result in missing}
    return scans


def _scan_xlsx_sheet(xml: bytes) -> Scan:
    check_extent(xml.count(b"<row"), 1)
    check_limit("cells in one sheet", xml.count(b"<c "), MAX_SHEET_CELLS)
    filled = _FILLED_CELL.findall(xml)
    rows = {row for _, row in filled} or set(_ROW.findall(xml))
    check_extent(
        max(map(int, rows), default=0),
        max((column_number(letters.decode()) + 1 for letters in {cell[0] for cell in filled}), default=0),
    )
    scan = Scan(faults=_matches(_ERROR_CELL, xml if b't="e"' in xml else b""))
    for kind, attributes in _HIDDEN_LINE.findall(xml if b"hidden" in xml else b""):
        numbers = {key: int(number) for key, number in _NUMBERED_ATTRIBUTE.findall(attributes)}
        if kind == b"col":
            scan.hidden_columns.append(range(numbers.get(b"min", 0) - 1, numbers.get(b"max", 0)))
        elif row := numbers.get(b"r"):
            scan.hidden_rows.append(range(row - 1, row))
    return scan


def _matches(pattern: re.Pattern[bytes], xml: bytes) -> Faults:
    return {
        (int(row) - 1, column_number(letters.decode())): text.decode() for letters, row, text in pattern.findall(xml)
    }


class _OdsWalk:
    """Rows and cells may be repeated by a count, so only a walk through them tells where each one stands."""

    def __init__(self, xml: bytes) -> None:
        self.scans: dict[str, Scan] = {}
        self._start_sheet(Scan())
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.Parse(xml, True)

    def _start_sheet(self, scan: Scan) -> None:
        self._scan = scan
        self._rows = range(0)  # The present row stands for all of these.
        self._styled_columns = range(0)
        self._column = 0
        self._width = 0

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._start_sheet(self.scans.setdefault(attributes.get("table:name", ""), Scan()))
        elif tag == "table:table-column":
            self._styled_columns = _next_lines(self._styled_columns, attributes, "columns")
            self._scan.hidden_columns += [self._styled_columns] if _is_hidden(attributes) else []
        elif tag == "table:table-row":
            self._rows = _next_lines(self._rows, attributes, "rows")
            self._scan.hidden_rows += [self._rows] if _is_hidden(attributes) else []
            self._column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._start_cell(attributes)

    def _start_cell(self, attributes: dict[str, str]) -> None:
        row = self._rows.start
        column = self._column
        self._column += int(attributes.get("table:number-columns-repeated", 1))
        if not any(key.endswith(("value", "value-type", "formula")) for key in attributes):
            return
        self._width = max(self._width, self._column)
        check_extent(self._rows.stop, self._width)
        if attributes.get("calcext:value-type") == "error":
            self._scan.faults[row, column] = "#ERROR"
        down = int(attributes.get("table:number-rows-spanned", 1))
        across = int(attributes.get("table:number-columns-spanned", 1))
        if down * across > 1:
            self._scan.merged += [Span(top, column, top + down - 1, column + across - 1) for top in self._rows]


def _next_lines(last: range, attributes: dict[str, str], kind: str) -> range:
    return range(last.stop, last.stop + int(attributes.get(f"table:number-{kind}-repeated", 1)))


def _is_hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("table:visibility") in ("collapse", "filter")
