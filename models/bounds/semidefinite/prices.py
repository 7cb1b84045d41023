"""Prices on the budget: moves cost more by their period's surcharge, and the budget's worth comes off the bound."""

import numpy as np
from scipy.optimize import isotonic_regression

from dflp.models.bounds.semidefinite.mirrors import Symmetry
from dflp.models.bounds.semidefinite.tables import Table, own_blocks
from dflp.problem.checks import Array

# A period without any moves to pay for gets this share of the others' weight, since weights must be positive.
_LEAST_WEIGHT = 1e-9


class Prices:
    """What is not spent carries forward, so the surcharges never rise from one period to the next."""

    def __init__(self, tables: list[Table], symmetry: Symmetry, limits: Array | None, unit: float) -> None:
        """`limits` is the most that may be spent up to each period, or None if the budget is to be ignored."""
        self._tables = tables
        self._weights = symmetry.weights
        # The first table has the moves from today's layout, and each transition's table has its own.
        self._periods = [(number + 1) // 2 for number in range(len(tables))]
        self.surcharges = np.zeros(self._periods[-1] + 1)
        self._spent = np.zeros(len(tables))
        responses = np.bincount(self._periods, [self._response(table) for table in tables])
        self._responses = np.maximum(responses, _LEAST_WEIGHT * responses.max())
        self.is_priced = limits is not None and bool(responses.any())
        # A limit beyond all that could be spent is as good as that sum, and cannot overflow.
        dearest = sum(table.count * table.spending.max(axis=(0, 1)).sum() for table in tables)
        self._limits = np.zeros(len(responses)) if limits is None else np.minimum(limits, 2 * dearest * unit) / unit

    @property
    def prices(self) -> Array:
        """The price of each period's limit."""
        return -np.diff(self.surcharges, append=0)

    @property
    def constant(self) -> float:
        return -float(self.prices @ self._limits)

    def add_costs(self, number: int, costs: Array) -> None:
        if surcharge := self.surcharges[self._periods[number]]:
            own_blocks(costs)[:] += surcharge * self._tables[number].spending

    def observe(self, number: int, table: Array) -> None:
        if self.is_priced:
            owner = self._tables[number]
            by_origin = (own_blocks(table) * owner.spending).sum(axis=(1, 2))
            self._spent[number] = owner.count * self._weights @ by_origin

    def update(self, penalty: float) -> None:
        """Take a Newton step towards the surcharges under which the next tables keep the budget."""
        if self.is_priced:
            overspent = np.bincount(self._periods, self._spent) - np.diff(self._limits, prepend=0)
            wanted = self.surcharges + penalty * overspent / self._responses
            falling = isotonic_regression(wanted, weights=self._responses, increasing=False).x
            self.surcharges = np.minimum.accumulate(np.maximum(falling, 0))

    def _response(self, table: Table) -> float:
        """The most by which a table's spending falls for each unit of surcharge, under a penalty of 1."""
        is_permitted = np.isfinite(own_blocks(table.costs))
        shares = is_permitted * self._weights[:, None, None]
        means = (shares * table.spending).sum(axis=(0, 1)) / shares.sum(axis=(0, 1))
        return float(table.count * (shares * (table.spending - means) ** 2).sum())
