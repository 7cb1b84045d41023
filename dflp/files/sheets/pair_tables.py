"""Tables with a figure for each pair, where a blank is not a zero: distances and unit costs."""

from dataclasses import dataclass

import numpy as np

from dflp.files.sheets.charts import Chart
from dflp.files.sheets.labels import Register
from dflp.files.sheets.records import Records
from dflp.problem.checks import Array, figures
from dflp.problem.errors import InputError, brief
from dflp.problem.limits import check_size


@dataclass(frozen=True)
class PairTable:
    values: Array
    known: Array
    names: list[str]
    source: Chart | Records
    cells: dict[str, dict[int, int]]  # a chart's sheet row and column for each number

    def require(self, needed: Array, what: str) -> None:
        if (missing := needed & ~self.known).any():
            i, k = np.argwhere(missing)[0].tolist()
            row, column = self.cells["rows"].get(i), self.cells["columns"].get(k)
            place = self.source.sheet.place if row is None or column is None else self.source.sheet.at(row, column)
            raise InputError(
                f"{place}: there is no {what} from {brief(self.names[i])} to {brief(self.names[k])}; "
                "write 0 if that is meant"
            )


def read_pair_table(source: Chart | Records, register: Register) -> PairTable:
    """Where the table is a triangle, or the same both ways wherever it gives both, each figure holds both ways."""
    cells: dict[str, dict[int, int]] = {"rows": {}, "columns": {}}
    if isinstance(source, Chart):
        rows, columns = source.indices(register)
        cells = {
            "rows": dict(zip(rows, source.rows, strict=True)),
            "columns": dict(zip(columns, source.columns, strict=True)),
        }
        index, (given, is_given) = np.ix_(rows, columns), source.values()
    else:
        index, given, is_given = _listed_pairs(source, register)
    check_size(1, len(register), 1)
    values, known = np.zeros((len(register),) * 2, dtype=given.dtype), np.eye(len(register), dtype=bool)
    values[index], known[index] = given, is_given | known[index]
    both = (values > 0) & (values.T > 0) & ~np.eye(len(values), dtype=bool)
    if not both.any():  # a triangle, whose other half may be filled with zeros or dashes
        values, known = np.maximum(values, values.T), known | known.T
    elif (values == values.T)[known & known.T].all():
        values, known = np.where(known, values, values.T), known | known.T
    return PairTable(values, known, register.names, source, cells)


def _listed_pairs(records: Records, register: Register) -> tuple[tuple[Array, ...], Array, Array]:
    if "amount" not in records.fields or not records.rows:
        raise records.sheet.error(
            records.header, records.fields["from"], "the list needs rows, and a column headed 'distance' or 'cost'"
        )
    pairs = {}
    for row in records.rows:
        pair = tuple(register.number(records.label(row, end)) for end in ("from", "to"))
        if pair in pairs:
            raise records.sheet.error(row, records.fields["from"], "this pair is listed twice")
        pairs[pair] = row
    amounts = figures("table", [records.figure(row, "amount") for row in pairs.values()])
    return (
        tuple(np.array(list(pairs)).T),
        amounts,
        np.array([records.value(row, "amount") is not None for row in pairs.values()]),
    )
