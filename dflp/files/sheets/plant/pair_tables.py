"""Tables with a figure for each pair, where a blank is not a zero: distances and unit costs."""

from dataclasses import dataclass

import numpy as np

from dflp.files.sheets.cells.labels import Register
from dflp.files.sheets.tables.chart import Chart
from dflp.files.sheets.tables.lists import Column
from dflp.files.sheets.tables.table import Measure
from dflp.problem.checks import Array, figures
from dflp.problem.errors import InputError, brief
from dflp.problem.limits import check_size
from dflp.problem.result import Cost


@dataclass(frozen=True)
class PairTable:
    values: Array
    known: Array
    names: list[str]
    source: Measure
    cells: dict[str, dict[int, int]]  # For a chart, this has the sheet's row and column for each number.

    def require(self, needed: Array, what: str) -> None:
        if (missing := needed & ~self.known).any():
            i, k = np.argwhere(missing)[0].tolist()
            row = self.cells["rows"].get(i)
            column = self.cells["columns"].get(k)
            place = self.source.sheet.place if row is None or column is None else self.source.sheet.at(row, column)
            raise InputError(
                f"{place}: there is no {what} from {brief(self.names[i])} to {brief(self.names[k])}; "
                "write 0 if that is meant"
            )


def read_pair_table(source: Measure, register: Register) -> PairTable:
    """Where the table is a triangle, or the same both ways wherever it gives both, each figure holds both ways."""
    cells: dict[str, dict[int, int]] = {"rows": {}, "columns": {}}
    if isinstance(source, Chart):
        rows, columns = source.indices(register)
        cells = {
            "rows": dict(zip(rows, source.rows, strict=True)),
            "columns": dict(zip(columns, source.columns, strict=True)),
        }
        index = np.ix_(rows, columns)
        given = source.values
        is_given = np.array([[cell is not None for cell in line] for line in source.entries])
    else:
        assert isinstance(source, Column)
        index, given, is_given = _listed_pairs(source, register)
    check_size(1, len(register), 1)
    values = np.zeros((len(register),) * 2, dtype=given.dtype)
    known = np.eye(len(register), dtype=bool)
    values[index] = given
    known[index] = is_given | known[index]
    both = (values > 0) & (values.T > 0) & ~np.eye(len(values), dtype=bool)
    if not both.any():
        # This is a triangle, whose other half may be filled with zeros or dashes.
        values = np.maximum(values, values.T)
        known = known | known.T
    elif (values == values.T)[known & known.T].all():
        values = np.where(known, values, values.T)
        known = known | known.T
    return PairTable(values, known, register.names, source, cells)


def _listed_pairs(column: Column, register: Register) -> tuple[tuple[Array, ...], Array, Array]:
    """A pair may come again, as in a list by period, if its figure does too."""
    ways = column.ways
    pairs: dict[tuple[int, ...], Cost | None] = {}
    for row, path in ways.paths(register).items():
        figure = None if column.sheet.cell(row, column.number) is None else ways.amount(row, column.number)
        if len(path) != 2 or (figure is not None and pairs.get(tuple(path)) not in (None, figure)):
            cause = (
                "this pair is listed before with another figure" if len(path) == 2 else "this is a route, not a pair"
            )
            raise column.sheet.error(row, column.number, cause)
        pairs[tuple(path)] = pairs.get(tuple(path)) if figure is None else figure
    if not pairs:
        raise column.sheet.error(*column.span[:2], "the list has no rows")
    is_given = np.array([figure is not None for figure in pairs.values()])
    return tuple(np.array(list(pairs)).T), figures("table", [figure or 0 for figure in pairs.values()]), is_given
