"""Writes sheets with openpyxl. A user's text always stays text."""

import colorsys
import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

from dflp.problem.result import printable

# A column is at least this many characters wide.
_NARROWEST_COLUMN = 10
# A column of a table is at most this wide, which holds a sentence.
_WIDEST_COLUMN = 110
# A cell of a drawn floor is at most this wide, and a longer name wraps.
_WIDEST_DRAWN_COLUMN = 24
# A row of a drawn floor holds two lines of text at this height.
_DRAWN_ROW_HEIGHT = 32
# From this size, a figure is easier to read with its thousands marked.
_LARGE_FIGURE = 10_000
# Steps of the golden angle, as a share of the circle, keep successive hues apart.
_GOLDEN_ANGLE = 0.381966


class WorkbookWriter:
    def __init__(self) -> None:
        from openpyxl import Workbook

        self._book = Workbook()
        self._book.remove(self._book.worksheets[0])

    def add_sheet(
        self, title: str, rows: Iterable[Sequence[Any]], *, headed: bool = True, colours: dict[str, str] | None = None
    ) -> None:
        """`colours` fills the cells that hold these texts, and makes the sheet a drawing."""
        from openpyxl.styles import Alignment, Font, PatternFill

        sheet = self._book.create_sheet(title)
        fills = {text: PatternFill("solid", fgColor=colour[1:]) for text, colour in (colours or {}).items()}
        centred = Alignment("center", "center", wrap_text=True)
        widest = _WIDEST_DRAWN_COLUMN if colours else _WIDEST_COLUMN
        widths: dict[str, int] = {}
        for row, values in enumerate(rows, 1):
            for column, value in enumerate(values, 1):
                if value is None:
                    continue
                cell = _write(sheet, row, column, value)
                is_heading = headed and row == 1
                if is_heading:
                    cell.font = Font(bold=True)
                if value in fills and not (is_heading and column == 1):
                    cell.fill = fills[value]
                    cell.alignment = centred
                    sheet.row_dimensions[row].height = _DRAWN_ROW_HEIGHT
                needed = min(len(str(value)) + 4, widest)
                widths[cell.column_letter] = max(widths.get(cell.column_letter, _NARROWEST_COLUMN), needed)
        for letter, width in widths.items():
            sheet.column_dimensions[letter].width = max(widths.values()) if colours else width

    def add_records(self, title: str, headings: Sequence[str], rows: Iterable[dict[str, Any]]) -> None:
        header = [heading.capitalize() for heading in headings]
        self.add_sheet(title, [header, *([row.get(key) for key in headings] for row in rows)])

    def content(self) -> bytes:
        file = io.BytesIO()
        self._book.save(file)
        return file.getvalue()


def _write(sheet: Any, row: int, column: int, value: Any) -> Any:
    cell = sheet.cell(row, column, printable(value) if isinstance(value, str) else value)
    if isinstance(value, str):
        # Without both of these, a name such as '=1+1' would be a formula.
        cell.data_type = "s"
        cell.number_format = "@"
        return cell
    if abs(value) >= _LARGE_FIGURE:
        cell.number_format = "#,##0" if isinstance(value, int) else "#,##0.00"
    if math.isfinite(value) and float(f"{value:.16g}") != value:
        # openpyxl writes 16 digits, which lose this figure. A whole one that no float can hold must stay text.
        cell.value = str(value)
        cell.data_type = "n" if float(value) == value else "s"
    return cell


def plant_workbook(sheets: dict[str, list[list[Any]]]) -> bytes:
    """A plant's sheets, with its drawn floor in colour."""
    writer = WorkbookWriter()
    colours = department_colours([row[0] for row in sheets["Departments"][1:]])
    for title, rows in sheets.items():
        writer.add_sheet(title, rows, headed=title != "Floor", colours=colours if title == "Floor" else None)
    return writer.content()


def department_colours(names: Sequence[str]) -> dict[str, str]:
    """Each department has a colour of its own, so that a planner can follow it while swapping names."""
    return {".": "#f4f4f4", "#": "#999999"} | {name: _colour_of(number) for number, name in enumerate(names)}


def _colour_of(department: int) -> str:
    """The colours are pale enough for black text."""
    hue = (0.58 + department * _GOLDEN_ANGLE) % 1
    lightness = (0.84, 0.76, 0.9)[department // 5 % 3]
    return "#" + "".join(f"{round(255 * shade):02x}" for shade in colorsys.hls_to_rgb(hue, lightness, 0.62))
