"""Keeps the cheapest pairs of layouts that a search at one transition finds."""

from collections.abc import Mapping

import numpy as np

from dflp.models.dp.layers import lexicographic_order
from dflp.problem.checks import Array


class Pairs:
    """Of the layouts of `period`, the `most` that are in the cheapest pairs, each with its best partner.

    `limit` falls as pairs are dropped, so that a layout that is not kept has been offered in no pair below it.
    """

    def __init__(self, period: int, limit: float, most: int = 1) -> None:
        self.period, self.limit, self.most = period, limit, most
        self.values: Array = np.zeros(0)  # rising
        self.layouts: dict[int, Array] = {}  # by period

    def __len__(self) -> int:
        return len(self.values)

    @property
    def least(self) -> float:
        return float(self.values.min(initial=self.limit))

    def offer(self, layouts: Mapping[int, Array], values: Array) -> None:
        below = values < self.limit
        if not below.any():
            return
        values = np.concatenate([self.values, values[below]])
        merged = {
            period: np.concatenate([self.layouts.get(period, new[:0]), new[below]]).astype(np.int16)
            for period, new in layouts.items()
        }
        kept = _cheapest_of_each(merged[self.period], values)[: self.most]
        self.values, self.layouts = values[kept], {period: rows[kept] for period, rows in merged.items()}
        if len(self) == self.most:
            self.limit = float(self.values[-1])


def _cheapest_of_each(layouts: Array, values: Array) -> Array:
    """One row for each distinct layout, in order of value."""
    order = lexicographic_order(layouts)
    in_order = layouts[order]
    groups = np.concatenate([[0], np.cumsum((in_order[1:] != in_order[:-1]).any(axis=1))])
    by_value = np.argsort(values[order], kind="stable")
    firsts = np.unique(groups[by_value], return_index=True)[1]
    return np.asarray(order[by_value[np.sort(firsts)]])
