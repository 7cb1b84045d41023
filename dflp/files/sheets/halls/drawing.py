"""A hall that is drawn on the sheet Floor: each name is repeated over its department's cells, or they are merged."""

from dataclasses import dataclass
from itertools import groupby, product

from dflp.files.sheets.cells.labels import Label, Register, text_of
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.plant.site import drawing_rows
from dflp.files.sheets.tables.side_tables import BLOCKED_MARKS, FREE_MARKS
from dflp.problem.errors import InputError, brief

# A block of cells is its first column and row, and how many of each it has.
Cells = list[int]
# A drawing has at most this many rows and columns.
_MOST_LINES = 1000


@dataclass(frozen=True)
class DrawnHall:
    columns: int
    rows: int
    today: dict[int, Cells]
    blocked: list[Cells]
    left_out: list[str]

    def rectangle(self, cells: Cells, width: float, height: float) -> list[float]:
        """From a cell's size. The sheet's last row is at y = 0."""
        left, top, columns, rows = cells
        return [left * width, (self.rows - top - rows) * height, columns * width, rows * height]


def read_drawn_hall(sheet: Sheet, departments: Register, known: set[str]) -> DrawnHall:
    """An empty row within the drawing is free floor."""
    rows, left_out = drawing_rows(sheet, departments, known)
    labels = {(row, k): Label(text_of(value), sheet.at(row, k)) for row in rows for k, value in sheet.filled(row)}
    merged = [span for span in sheet.merged if (span.top, span.left) in labels]
    corners = [*labels, *((span.bottom, span.right) for span in merged)]
    (top, bottom), (left, right) = ((min(line), max(line)) for line in zip(*corners, strict=True))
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
    return [columns[0] - left, rows[0] - top, len(columns), len(rows)]


def _joined(cells: list[tuple[int, int]]) -> list[Cells]:
    """Runs along each row, and then equal runs in the rows below."""
    blocks: dict[tuple[int, int, int], Cells] = {}  # The blocks are kept by their columns, and by the row after them.
    for (row, _), run in groupby(enumerate(cells), lambda entry: (entry[1][0], entry[1][1] - entry[0])):
        columns = [column for _, (_, column) in run]
        block = blocks.pop((columns[0], len(columns), row), [columns[0], row, len(columns), 0])
        blocks[columns[0], len(columns), row + 1] = [*block[:3], block[3] + 1]
    return list(blocks.values())
