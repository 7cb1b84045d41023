"""A hall that is drawn on the sheet Floor: each name is repeated over its department's cells, or they are merged."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from dflp.files.sheets.cells.labels import Register
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.schema.declared import BLOCKED_MARKS, FLOOR_MARKS
from dflp.files.sheets.schema.tables import Drawing
from dflp.problem.errors import InputError, brief

# A drawing has at most this many rows and columns.
_MOST_LINES = 1000


class Cells(NamedTuple):
    """A block of cells, counted from the drawing's top left corner."""

    left: int
    top: int
    columns: int
    rows: int


@dataclass(frozen=True)
class DrawnHall:
    columns: int
    rows: int
    today: dict[int, Cells]
    blocked: list[Cells]

    def rectangle(self, cells: Cells, width: float, height: float) -> list[float]:
        """The rectangle that a block covers, with cells of this size. The drawing's last row is at y = 0."""
        left, top, columns, rows = cells
        return [left * width, (self.rows - top - rows) * height, columns * width, rows * height]


def read_drawn_hall(drawing: Drawing, departments: Register) -> DrawnHall:
    """An empty row within the drawing is free floor."""
    sheet = drawing.sheet
    rows = range(drawing.rows[0], drawing.rows[-1] + 1)
    columns = drawing.columns
    if max(len(rows), len(columns)) > _MOST_LINES:
        raise InputError(f"{sheet.place}: a drawn hall may have at most {_MOST_LINES:,} rows and columns")
    drawn: dict[int, list[tuple[int, int]]] = {}
    blocked = []
    filled = [(row, column) for row in rows for column, _ in sheet.filled(row)]
    for row, column in filled:
        label = sheet.label(row, column)
        if label.key in drawing.departments or label.key not in FLOOR_MARKS:
            drawn.setdefault(departments.number(label), []).append((row, column))
        elif label.key in BLOCKED_MARKS:
            blocked.append((row - rows.start, column - columns.start))
    today = {i: _bounds(sheet, departments.names[i], cells, rows.start, columns.start) for i, cells in drawn.items()}
    return DrawnHall(len(columns), len(rows), today, _joined(blocked))


def _bounds(sheet: Sheet, name: str, cells: list[tuple[int, int]], top: int, left: int) -> Cells:
    rows, columns = (range(min(line), max(line) + 1) for line in zip(*cells, strict=True))
    if len(rows) * len(columns) > len(cells):
        hole = min(set(product(rows, columns)) - set(cells))
        span = f"{sheet.address(rows[0], columns[0])}:{sheet.address(rows[-1], columns[-1])}"
        raise sheet.error(*hole, f"{brief(name)} reaches over {span}, but not over this cell; draw it as one rectangle")
    return Cells(columns[0] - left, rows[0] - top, len(columns), len(rows))


def _joined(cells: list[tuple[int, int]]) -> list[Cells]:
    """Join cells to runs along each row, and then join equal runs in successive rows. The cells must be sorted."""
    runs: list[Cells] = []
    for row, column in cells:
        if runs and runs[-1].top == row and runs[-1].left + runs[-1].columns == column:
            runs[-1] = runs[-1]._replace(columns=runs[-1].columns + 1)
        else:
            runs.append(Cells(column, row, columns=1, rows=1))

    # A block is kept under its columns and the row after it, where a run may continue it.
    blocks: dict[tuple[int, int, int], Cells] = {}
    for run in runs:
        above = blocks.pop((run.left, run.columns, run.top), None)
        blocks[run.left, run.columns, run.top + 1] = above._replace(rows=above.rows + 1) if above else run
    return list(blocks.values())
