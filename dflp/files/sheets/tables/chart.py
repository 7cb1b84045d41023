"""A chart: names along the top and down the side, or a square of figures without any."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dflp.files.sheets.cells.entries import Content, content_of
from dflp.files.sheets.cells.labels import Label, Register
from dflp.files.sheets.cells.numbers import FigureReader, is_figure
from dflp.files.sheets.tables.table import Measure
from dflp.problem.checks import Array, figures
from dflp.problem.errors import located


@dataclass(eq=False, kw_only=True)
class Chart(Measure):
    rows: list[int]
    columns: list[int]
    row_labels: list[Label]  # This is empty where the table has no labels.
    column_labels: list[Label]

    @property
    def form(self) -> str:
        return f"{len(self.rows)} x {len(self.columns)} chart"

    @cached_property
    def entries(self) -> list[list[Any]]:
        """Text on the diagonal counts as blank."""
        cells = [[self.sheet.cell(row, column) for column in self.columns] for row in self.rows]
        keys = {label.key: k for k, label in enumerate(self.column_labels)}
        for i, line in enumerate(cells):
            k = keys.get(self.row_labels[i].key) if self.row_labels else i
            if k is not None and not is_figure(line[k]):
                line[k] = None
        return cells

    @cached_property
    def content(self) -> Content:
        return content_of(cell for line in self.entries for cell in line)

    @cached_property
    def values(self) -> Array:
        reader = FigureReader(self.sheet, (cell for line in self.entries for cell in line))
        # Most figures come many times over, so each is read only once.
        known: dict[Any, Any] = {None: 0}
        for row, line in zip(self.rows, self.entries, strict=True):
            for column, cell in zip(self.columns, line, strict=True):
                if cell not in known or cell is True or cell is False:
                    known[cell] = reader.read(row, column)
        with located(self.place):
            return figures("table", [[known[cell] for cell in line] for line in self.entries])

    def indices(self, register: Register) -> tuple[list[int], list[int]]:
        """The number of each row and column in the register; by position only where there are no labels."""
        if self.row_labels:
            for labels in (self.row_labels, self.column_labels):
                # Making a register refuses a label that appears twice.
                Register("label", labels)
            return list(map(register.number, self.row_labels)), list(map(register.number, self.column_labels))
        if not len(register):
            for number in range(1, len(self.rows) + 1):
                register.number(Label(f"{register.kind[0].upper()}{number}", self.place))
        if len(register) != len(self.rows):
            cause = f"the table has no labels and {len(self.rows)} rows, for {len(register)} {register.kind}s"
            raise self.sheet.error(self.span.top, self.span.left, cause)
        return list(range(len(register))), list(range(len(register)))

    def register_names(self, names: Register) -> None:
        if self.row_labels:
            self.indices(names)

    def _figures(self, names: Register) -> Array:
        places = np.ix_(*self.indices(names))
        table = np.zeros((len(names),) * 2)
        table[places] = self.values
        return table
