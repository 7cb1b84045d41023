"""What the figures say: whether a table is shaped as distances are, and whether it is worked out from others."""

from collections.abc import Iterable, Sequence

import numpy as np

from dflp.files.sheets.cells.labels import key_of
from dflp.files.sheets.importer.tables.chart import Chart
from dflp.files.sheets.importer.tables.table import Measure
from dflp.problem.checks import Array

# People round what they work out, so figures that differ by this share count as equal.
_ROUNDING = 5e-3
# The triangle inequality is tested on the detours by this many locations, which is enough as evidence.
_MOST_DETOURS = 40
# Measured distances are rough, so a way may be this many times as long as a detour.
_DETOUR_LEEWAY = 1.05


@np.errstate(over="ignore")
def is_metric(table: Measure) -> bool:
    """Whether every pair has a figure, and no detour is shorter than the direct way."""
    if table.content != "figures" or not table.square:
        return False
    ways = both_ways(table.square.figures)
    size = len(ways)
    if size < 3 or np.diag(ways).any() or np.count_nonzero(ways) < size * (size - 1):
        return False
    # Three names could pass by luck, so their figures must also be the same both ways.
    if size == 3 and (ways != ways.T).any():
        return False
    detours = np.unique(np.linspace(0, size - 1, _MOST_DETOURS).astype(int))
    return all((ways <= (ways[:, [by]] + ways[[by]]) * _DETOUR_LEEWAY).all() for by in detours)


def both_ways(table: Array) -> Array:
    """The table itself; or, if it gives each pair in one direction only, the table with its mirror image."""
    return table if ((table > 0) & (table.T > 0)).any() else table + table.T


class Comparison:
    """Tables laid over each other by their names, or by position where one has none."""

    def __init__(self, tables: Iterable[Measure]) -> None:
        squares = {table: table.square for table in tables if table.content == "figures" and table.square}
        labelled = [
            names for table, (names, _) in squares.items() if not isinstance(table, Chart) or table.matrix.row_labels
        ]
        keys = dict.fromkeys(key_of(name) for names in labelled for name in names.names)
        numbers = {key: number for number, key in enumerate(keys)}
        size = max([len(numbers), *(len(names) for names, _ in squares.values())])
        self._figures: dict[Measure, Array] = {}
        for table, (names, figures) in squares.items():
            places = [numbers.get(key_of(name), at) for at, name in enumerate(names.names)]
            self._figures[table] = np.zeros((size, size))
            self._figures[table][np.ix_(places, places)] = figures

    def __contains__(self, table: object) -> bool:
        return table in self._figures

    # Absurd figures may overflow here. They are refused later, with their cell.
    @np.errstate(over="ignore", invalid="ignore")
    def is_sum(self, table: Measure, parts: Sequence[Measure]) -> bool:
        """Whether a table is the sum of the parts, or a copy of a single part.

        It may add the two directions together.
        """
        whole = self._figures[table]
        total = np.add.reduce([self._figures[part] for part in parts])
        folded = total + total.T
        return _are_close(whole, total) or _are_close(whole, folded) or _are_close(both_ways(whole), folded)

    @np.errstate(over="ignore", invalid="ignore")
    def is_product(self, table: Measure, one: Measure, other: Measure) -> bool:
        """Whether a table is two others multiplied, entry by entry."""
        product, first, second = (self._figures[each] for each in (table, one, other))
        if np.count_nonzero(product) < 2 or _are_in_proportion(product, first) or _are_in_proportion(product, second):
            return False
        # With enough entries to tell, a further factor is allowed, such as a rate for each metre.
        is_same = _are_close if np.count_nonzero(product) < 3 else _are_in_proportion
        return is_same(product, first * both_ways(second)) or is_same(product, both_ways(first) * second)


def _are_close(one: Array, other: Array) -> bool:
    return bool(np.isclose(one.sum(), other.sum(), rtol=_ROUNDING) and np.allclose(one, other, rtol=_ROUNDING))


def _are_in_proportion(one: Array, other: Array) -> bool:
    return bool(other.any()) and _are_close(one, other * (one.sum() / other.sum()))
