"""A hall that is drawn on the sheet Floor: each name is repeated over its department's cells, or they are merged."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from dflp.files.sheets.cells.labels import Label, Register, text_of
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.plant.site import drawing_rows
from dflp.files.sheets.tables.side_tables import BLOCKED_MARKS, FREE_MARKS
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
    left_out: list[str]

    def rectangle(self, cells: Cells, width: float, height: float) -> list[float]:
        """The rectangle that a block covers, with cells of this size. The drawing's last row is at y = 0."""
        left, top, columns, rows = cells
        return [left * width, (self.rows - top - rows) * height, columns * width, rows * height]


def read_drawn_hall(sheet: Sheet, departments: Register, known: set[str]) -> DrawnHall:
    """An empty row within the drawing is free floor."""
    rows, left_out = drawing_rows(sheet, departments, known)
    labels = {(row, k): Label(text_of(value), sheet.at(row, k)) for row in rows for k, value in sheet.filled(row)}
    merged = [span for span in sheet.merged if (span.top, span.left) in labels]
    corners = [*labels, *((span.bottom, span.right) for span in merged)]
    used_rows, used_columns = zip(*corners, strict=True)
    top = min(used_rows)
    bottom = max(used_rows)
    left = min(used_columns)
    right = max(used_columns)
    if max(bottom - top, right - left) >= _MOST_LINES:
        raise InputError(f"{sheet.place}: a drawn hall may have at most {_MOST_LINES:,} rows and columns")
    for span in merged:
        covered = product(range(span.top, span.bottom + 1), range(span.left, span.right + 1))
        labels |= dict.fromkeys(covered, labels[span.top, span.left])
    drawn: dict[int, list[tuple[int, int]]] = {}
    blocked = []
    for (row, column), label in sorted(labels.items()):
        if label.text in departments or label.key in known or label.key not in (*FREE_MARKS, *BLOCKED_MARKS):
            drawn.setdefault(departments.number(label), []).append((row, column))
        elif label.key in BLOCKED_MARKS:
            blocked.append((row - top, column - left))
    today = {i: _bounds(sheet, departments.names[i], cells, top, left) for i, cells in drawn.items()}
    return DrawnHall(right - left + 1, bottom - top + 1, today, _joined(blocked), left_out)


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
