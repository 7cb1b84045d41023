"""The two-period bound. docs/bounds.md gives the argument.

A plan costs the static optima, plus each layout's excess over its period's optimum, plus the moves.
Each period's excess is shared between its two borders, and each border is minimized by itself.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from dflp.models.bounds.multi_period.pairs import Pairs
from dflp.models.bounds.multi_period.shortlists import Shortlists
from dflp.models.bounds.multi_period.transitions import Border, border_numbers, least_rearrangement, make_border
from dflp.problem.checks import Array
from dflp.running.threads import for_each


class Witness(NamedTuple):
    """A pair of layouts at a border. Under any weights, the border's minimum is at most this pair's value."""

    excess_before: float
    excess_after: float
    moves: float


class TwoPeriodBound:
    def __init__(self, lists: Shortlists) -> None:
        self._lists, self._borders = lists, border_numbers(lists.instance)
        self._least_moves = {border: least_rearrangement(lists.instance, border) for border in self._borders}
        self._witnesses: dict[int, list[Witness]] = {border: [] for border in self._borders}
        self.is_capped = True  # whether deeper lists could raise the last bound
        self.shares = np.ones(lists.instance.n_periods)  # behind the best bound so far
        self.minima = dict.fromkeys(self._borders, 0.0)  # by border, under those shares

    def bounds(self, best: float = 0) -> Iterator[float]:
        """Bounds from the lists as they are, under better and better shares, while they may pass the best so far."""
        for attempt in range(6 if self._borders else 0):
            shares, prospect = self._best_shares(evenness=0 if attempt else 0.1)
            if prospect - best < (0.1 if self.is_capped else 0.001) * self._lists.depth:
                return
            yield (best := max(best, self.bound(shares)))

    def bound(self, shares: Array) -> float:
        borders = [make_border(self._lists, number, shares) for number in self._borders]
        minima: dict[int, float] = {}

        def solve(border: Border) -> None:
            border.search(pairs := Pairs(border.number, border.cap))
            minima[border.number] = pairs.least
            if len(pairs):
                self._witnesses[border.number].append(self._witness(border, pairs))

        for_each(sorted(borders, key=lambda border: -max(border.weights.values())), solve, self._lists.run.threads)
        self.is_capped = any(minima[border.number] == border.cap for border in borders)
        if sum(minima.values()) >= sum(self.minima.values()):
            self.shares, self.minima = shares, minima
        return sum(self._lists.optima) + sum(minima[number] for number in self._borders)

    def _witness(self, border: Border, pairs: Pairs) -> Witness:
        excess = {period: self._lists.excess(period, layouts).item() for period, layouts in pairs.layouts.items()}
        moves = pairs.least - sum(border.weights[period] * excess[period] for period in excess)
        return Witness(excess.get(border.number - 1, 0), excess[border.number], moves)

    def _best_shares(self, evenness: float) -> tuple[Array, float]:
        """The share of each period's excess to give the border before it, and the most that the bound can then be."""
        periods, depth, rows, limits = self._lists.instance.n_periods, self._lists.depth, [], []
        scale = max(depth, *self._least_moves.values(), 1e-100)
        for border, witnesses in self._witnesses.items():
            for witness in (*witnesses, Witness(depth if border else 0, depth, self._least_moves[border])):
                row = np.zeros(2 * periods)  # the shares, then each border's minimum
                row[[periods + border, border]] = 1, -witness.excess_after / scale
                row[border - 1] += witness.excess_before / scale
                rows.append(row)
                limits.append((witness.excess_before + witness.moves) / scale)
        counted = np.isin(np.arange(periods), self._borders)
        lowest, highest = np.eye(periods)[-1], 1.0 * counted  # the last period has no border after it
        ranges = [*zip(lowest, highest, strict=True), *((0, None if has_border else 0) for has_border in counted)]
        best = linprog(np.concatenate([np.zeros(periods), -highest]), np.array(rows), limits, bounds=ranges)
        # The program is flat along many edges. Leaning towards even shares keeps it off untried extremes.
        even = (lowest + highest) / 2
        if not best.success:
            return even, np.inf
        shares = (1 - evenness) * np.clip(best.x[:periods], 0, 1) + evenness * even
        return shares, sum(self._lists.optima) - best.fun * scale
