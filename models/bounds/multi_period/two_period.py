"""The two-period bound, a Lagrangian decomposition. docs/bounds.md gives the argument.

A plan costs the static optima, plus each layout's excess over its period's optimum, plus the moves.
Each transition gets its own copy of both layouts, and is minimized by itself. A multiplier splits each period's
excess between the copies, and Kelley's cutting planes choose the multipliers.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from dflp.models.bounds.multi_period.pairs import Pairs
from dflp.models.bounds.multi_period.shortlists import Shortlists
from dflp.models.bounds.multi_period.transitions import Transition, least_rearrangement, make_transition
from dflp.problem.checks import Array
from dflp.running.threads import for_each


class Witness(NamedTuple):
    """A pair of layouts at a transition. Under any weights, the transition's minimum is at most this pair's value."""

    excess_before: float
    excess_after: float
    moves: float


class TwoPeriodBound:
    def __init__(self, lists: Shortlists) -> None:
        self._lists = lists
        self._numbers = range(int(lists.instance.initial_layout is None), lists.instance.n_periods)
        self._least_moves = {t: least_rearrangement(lists.instance, t) for t in self._numbers}
        self._witnesses: dict[int, list[Witness]] = {t: [] for t in self._numbers}
        self.is_capped = True  # whether deeper lists could raise the last bound
        self.multipliers = np.ones(lists.instance.n_periods)  # behind the best bound so far
        self.minima = dict.fromkeys(self._numbers, 0.0)  # by transition, under those multipliers

    def bounds(self, best: float = 0) -> Iterator[float]:
        """Bounds from the lists as they are, under ever better multipliers, while they may pass the best so far."""
        for attempt in range(6 if self._numbers else 0):
            multipliers, prospect = self._best_multipliers(evenness=0 if attempt else 0.1)
            if prospect - best < (0.1 if self.is_capped else 0.001) * self._lists.depth:
                return
            yield (best := max(best, self.bound(multipliers)))

    def bound(self, multipliers: Array) -> float:
        transitions = [make_transition(self._lists, number, multipliers) for number in self._numbers]
        minima: dict[int, float] = {}

        def solve(transition: Transition) -> None:
            transition.search(pairs := Pairs(transition.number, transition.cap))
            minima[transition.number] = pairs.least
            if len(pairs):
                self._witnesses[transition.number].append(self._witness(transition, pairs))

        transitions.sort(key=lambda transition: -max(transition.weights.values()))
        for_each(transitions, solve, self._lists.run.threads)
        self.is_capped = any(minima[transition.number] == transition.cap for transition in transitions)
        if sum(minima.values()) >= sum(self.minima.values()):
            self.multipliers, self.minima = multipliers, minima
        return sum(self._lists.optima) + sum(minima[number] for number in self._numbers)

    def _witness(self, transition: Transition, pairs: Pairs) -> Witness:
        excess = {period: self._lists.excess(period, layouts).item() for period, layouts in pairs.layouts.items()}
        moves = pairs.least - sum(transition.weights[period] * excess[period] for period in excess)
        return Witness(excess.get(transition.number - 1, 0), excess[transition.number], moves)

    def _best_multipliers(self, evenness: float) -> tuple[Array, float]:
        """The multipliers that the witnesses make look best, and the most that the bound can then be."""
        periods, depth, rows, limits = self._lists.instance.n_periods, self._lists.depth, [], []
        scale = max(depth, *self._least_moves.values(), 1e-100)
        for transition, witnesses in self._witnesses.items():
            for witness in (*witnesses, Witness(depth if transition else 0, depth, self._least_moves[transition])):
                row = np.zeros(2 * periods)  # the multipliers, then each transition's minimum
                row[[periods + transition, transition]] = 1, -witness.excess_after / scale
                row[transition - 1] += witness.excess_before / scale
                rows.append(row)
                limits.append((witness.excess_before + witness.moves) / scale)
        counted = np.isin(np.arange(periods), self._numbers)
        lowest, highest = np.eye(periods)[-1], 1.0 * counted  # the last period has no transition after it
        ranges = [*zip(lowest, highest, strict=True), *((0, None if counts else 0) for counts in counted)]
        best = linprog(np.concatenate([np.zeros(periods), -highest]), np.array(rows), limits, bounds=ranges)
        # The program is flat along many edges. Leaning towards even multipliers keeps it off untried extremes.
        even = (lowest + highest) / 2
        if not best.success:
            return even, np.inf
        multipliers = (1 - evenness) * np.clip(best.x[:periods], 0, 1) + evenness * even
        return multipliers, sum(self._lists.optima) - best.fun * scale
