"""What the figures say: whether a table is shaped as distances are, and whether it is worked out from others."""

from collections.abc import Iterable, Sequence

import numpy as np

from dflp.files.sheets.cells.labels import key_of
from dflp.files.sheets.tables.chart import Chart
from dflp.files.sheets.tables.table import Measure
from dflp.problem.checks import Array

_ROUNDING = 5e-3  # relative; people round what they work out
_MOST_DETOURS = 40  # locations that the test of a metric goes by


@np.errstate(over="ignore")
def is_metric(table: Measure) -> bool:
    """Every pair has a figure, and no detour is shorter. Three names must also be alike both ways, to rule out luck."""
    if table.content != "figures" or not table.square or (size := len(ways := both_ways(table.square[1]))) < 3:
        return False
    if np.diag(ways).any() or np.count_nonzero(ways) < size * (size - 1) or (size == 3 and (ways != ways.T).any()):
        return False
    detours = np.unique(np.linspace(0, size - 1, _MOST_DETOURS).astype(int))
    return all((ways <= (ways[:, [by]] + ways[[by]]) * 1.05).all() for by in detours)


def both_ways(table: Array) -> Array:
    """A triangle, mirrored."""
    return table if ((table > 0) & (table.T > 0)).any() else table + table.T


class Comparison:
    """Tables laid over each other by their names, or by position where one has none."""

    def __init__(self, tables: Iterable[Measure]) -> None:
        squares = {table: table.square for table in tables if table.content == "figures" and table.square}
        labelled = [names for table, (names, _) in squares.items() if not isinstance(table, Chart) or table.row_labels]
        numbers = {
            key: at for at, key in enumerate(dict.fromkeys(key_of(n) for names in labelled for n in names.names))
        }
        size = max([len(numbers), *(len(names) for names, _ in squares.values())])
        self._figures: dict[Measure, Array] = {}
        for table, (names, figures) in squares.items():
            places = [numbers.get(key_of(name), at) for at, name in enumerate(names.names)]
            self._figures[table] = np.zeros((size, size))
            self._figures[table][np.ix_(places, places)] = figures

    def __contains__(self, table: object) -> bool:
        return table in self._figures

    @np.errstate(over="ignore", invalid="ignore")  # absurd figures are refused later, by their cell
    def is_sum(self, table: Measure, parts: Sequence[Measure]) -> bool:
        """Also with the two directions added together, in one half or in both. With one part, it is a copy."""
        own = self._figures[table]
        total = np.add.reduce([self._figures[part] for part in parts])
        folded = total + total.T
        return _are_close(own, total) or _are_close(own, folded) or _are_close(both_ways(own), folded)

    @np.errstate(over="ignore", invalid="ignore")
    def is_product(self, table: Measure, one: Measure, other: Measure) -> bool:
        own, first, second = (self._figures[each] for each in (table, one, other))
        if np.count_nonzero(own) < 2 or _are_in_proportion(own, first) or _are_in_proportion(own, second):
            return False
        is_same = _are_close if np.count_nonzero(own) < 3 else _are_in_proportion  # as by a rate for a metre
        return is_same(own, first * both_ways(second)) or is_same(own, both_ways(first) * second)


def _are_close(one: Array, other: Array) -> bool:
    return bool(np.isclose(one.sum(), other.sum(), rtol=_ROUNDING) and np.allclose(one, other, rtol=_ROUNDING))


def _are_in_proportion(one: Array, other: Array) -> bool:
    return bool(other.any()) and _are_close(one, other * (one.sum() / other.sum()))
