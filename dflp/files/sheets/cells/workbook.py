"""Opens xlsx, xls and ods files. python-calamine reads the cells, and scans.py adds what it leaves out."""

import io
from pathlib import Path
from typing import Any

from dflp.files.sheets.cells.scans import Faults, Scan, scan_archive, scan_xls
from dflp.files.sheets.cells.sheet import Sheet, Span, tidy
from dflp.problem.errors import DflpError, InputError
from dflp.problem.limits import MAX_SHEET_CELLS, MAX_SHEETS, check_limit

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(path: Path, content: bytes) -> tuple[list[Sheet], list[str]]:
    """The visible sheets, and the names of the hidden ones."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        scans = scan_archive(content) if content.startswith(_ZIP) else scan_xls(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        check_limit("sheets", len(book.sheet_names), MAX_SHEETS)
        hidden = [sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible]
        sheets = []
        cells = 0
        for name in (name for name in book.sheet_names if name not in hidden):
            found, corners = _load_sheet(book, name)
            cells += found.total_height * found.total_width
            check_limit("cells in one workbook", cells, 3 * MAX_SHEET_CELLS)
            sheets.append(_sheet(path, found, corners, scans.get(name, Scan())))
    except (DflpError, KeyboardInterrupt):
        raise
    except BaseException as error:
        # A panic in the library is no Exception.
        raise InputError(
            f"not a workbook that can be read; it may be damaged or have a password ({str(error)[:100]})"
        ) from None
    return sheets, hidden


def _load_sheet(book: Any, name: str) -> tuple[Any, Any]:
    """The sheet, and the corners of its merged cells. Those of an ods file are left to the scan."""
    import python_calamine

    # Newer releases load merged cells on request, and raise this error for ods. Older ones give None for ods.
    unsupported = getattr(python_calamine, "MergedCellsNotSupported", None)
    if unsupported is None:
        found = book.get_sheet_by_name(name)
        return found, found.merged_cell_ranges or ()
    try:
        found = book.get_sheet_by_name(name, load_merged_cells=True)
    except unsupported:
        return book.get_sheet_by_name(name, load_merged_cells=False), ()
    return found, found.merged_cell_ranges


def _sheet(path: Path, found: Any, corners: Any, scan: Scan) -> Sheet:
    rows = _with_faults(found.to_python(skip_empty_area=False), scan.faults)
    merged = scan.merged or [Span(*first, *last) for first, last in corners]
    return Sheet(
        path,
        found.name,
        f"{path}, sheet {found.name!r}",
        [tidy(row) for row in rows],
        merged=tuple(span for span in merged if span.top <= span.bottom and span.left <= span.right),
        hidden_rows=tuple(scan.hidden_rows),
        hidden_columns=tuple(scan.hidden_columns),
    )


def _with_faults(rows: list[list[Any]], faults: Faults) -> list[list[Any]]:
    for (row, column), text in faults.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [None] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    return rows
