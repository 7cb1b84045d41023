"""Tables with a figure for each pair, where a blank is not a zero: distances and unit costs."""

from dataclasses import dataclass

import numpy as np

from dflp.files.sheets.cells.labels import Register
from dflp.files.sheets.schema.tables import Listing, Matrix, PairSource
from dflp.problem.checks import Array, figures
from dflp.problem.errors import InputError, brief
from dflp.problem.limits import check_size
from dflp.problem.result import Cost


@dataclass(frozen=True)
class PairTable:
    values: Array
    known: Array
    names: list[str]
    source: PairSource
    cells: dict[str, dict[int, int]]  # For a chart, this has the sheet's row and column for each number.

    def require(self, needed: Array, what: str, advice: str = "") -> None:
        if (missing := needed & ~self.known).any():
            i, k = np.argwhere(missing)[0].tolist()
            row = self.cells["rows"].get(i)
            column = self.cells["columns"].get(k)
            place = self.source.sheet.place if row is None or column is None else self.source.sheet.at(row, column)
            raise InputError(
                f"{place}: there is no {what} from {brief(self.names[i])} to {brief(self.names[k])}; "
                f"write it, or 0 if that is meant{advice}"
            )


def read_pair_table(source: PairSource, field: str, register: Register) -> PairTable:
    """Where the table is a triangle, or the same both ways wherever it gives both, each figure holds both ways."""
    cells: dict[str, dict[int, int]] = {"rows": {}, "columns": {}}
    if isinstance(source, Matrix):
        rows, columns = source.indices(register)
        cells = {
            "rows": dict(zip(rows, source.rows, strict=True)),
            "columns": dict(zip(columns, source.columns, strict=True)),
        }
        index = np.ix_(rows, columns)
        given = source.values
        is_given = np.array([[cell is not None for cell in line] for line in source.entries])
    else:
        index, given, is_given = _listed_pairs(source, field, register)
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


def _listed_pairs(listing: Listing, field: str, register: Register) -> tuple[tuple[Array, ...], Array, Array]:
    """A pair may come again, as in a list by period, if its figure does too."""
    column = listing.fields[field]
    pairs: dict[tuple[int, ...], Cost | None] = {}
    for row, ends in listing.pairs(register).items():
        earlier = pairs.get(tuple(ends))
        figure = earlier if listing.value(row, field) is None else listing.figure(row, field)
        if earlier not in (None, figure):
            raise listing.sheet.error(row, column, "this pair is listed before with another figure")
        pairs[tuple(ends)] = figure
    if not pairs:
        raise listing.sheet.error(listing.header, column, "the list has no rows")
    is_given = np.array([figure is not None for figure in pairs.values()])
    return tuple(np.array(list(pairs)).T), figures("table", [figure or 0 for figure in pairs.values()]), is_given
