"""A chart as it was found: its figures, and what stands in it beside the departments."""

from dataclasses import dataclass, field

import numpy as np

from dflp.files.sheets.cells.entries import Content
from dflp.files.sheets.cells.labels import Register
from dflp.files.sheets.importer.tables.records import Records
from dflp.files.sheets.importer.tables.table import Measure
from dflp.files.sheets.schema.tables import Matrix
from dflp.problem.checks import Array


@dataclass(eq=False, kw_only=True)
class Chart(Measure):
    matrix: Matrix
    # These are its columns and its rows that say something of each department, such as its area.
    properties: list[Records] = field(default_factory=list)

    @property
    def form(self) -> str:
        return f"{len(self.matrix.rows)} x {len(self.matrix.columns)} chart"

    @property
    def content(self) -> Content:
        return self.matrix.content

    def headings_read(self) -> list[str]:
        labels = [label.text for label in (*self.matrix.row_labels, *self.matrix.column_labels)]
        return labels + [records.name_of(column) for records in self.properties for column in records.columns]

    def register_names(self, names: Register) -> None:
        if self.matrix.row_labels:
            self.matrix.indices(names)

    def _figures(self, names: Register) -> Array:
        places = np.ix_(*self.matrix.indices(names))
        table = np.zeros((len(names),) * 2)
        table[places] = self.matrix.values
        return table
