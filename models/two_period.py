"""The two-period bound. docs/bounds.md gives the argument.

A plan costs the static optima, plus each layout's excess over its period's optimum, plus the moves.
Each period's excess is shared between its two borders, and each border is minimized by itself.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from dflp.models.layers import Layer, first_moves
from dflp.models.rearrangements import explore, make_neighbourhood
from dflp.models.shortlists import Shortlists
from dflp.models.static import TooManyLayoutsError
from dflp.models.trie import Moves, cheapest_sources, make_moves, make_trie
from dflp.problem.checks import Array
from dflp.problem.cost import handling_costs, move_cost_matrices, move_costs
from dflp.problem.instance import allowed_mask, cost_ceiling
from dflp.problem.run import check_time, for_each

_DIRECT_MOVES = 3.7  # a layout that can afford more moves than this is looked up in the trie instead
_QUERIES_AT_ONCE, _STEPS_AT_ONCE = 64, 100_000


class Witness(NamedTuple):
    """A pair of layouts at a border. Under any weights, the border's minimum is at most this pair's value."""

    excess_before: float
    excess_after: float
    moves: float


@dataclass(frozen=True)
class _Side:
    period: int
    weight: float
    listed: Layer  # costs are excesses


class TwoPeriodBound:
    def __init__(self, lists: Shortlists) -> None:
        self._lists, self._run, self._instance = lists, lists.run, lists.instance
        self._solver, self._optima = lists.solver, lists.optima
        self._borders = range(int(lists.instance.initial_layout is None), lists.instance.n_periods)
        self._least_moves = {border: self._least_rearrangement(border) for border in self._borders}
        self._witnesses: dict[int, list[Witness]] = {border: [] for border in self._borders}
        self.is_capped = True  # whether deeper lists could raise the last bound

    def bounds(self) -> Iterator[float]:
        """Bounds from the lists as they are, under better and better shares."""
        best = -np.inf
        for attempt in range(6 if self._borders else 0):
            shares, prospect = self._best_shares(evenness=0 if attempt else 0.1)
            if prospect - best < (0.1 if self.is_capped else 0.001) * self._lists.depth:
                return
            yield (best := max(best, self.bound(shares)))

    def _best_shares(self, evenness: float) -> tuple[Array, float]:
        """The share of each period's excess to give the border before it, and the most that the bound can then be."""
        periods, rows, limits = self._instance.n_periods, [], []
        for border, witnesses in self._witnesses.items():
            cap = Witness(self._lists.depth if border else 0, self._lists.depth, self._least_moves[border])
            for witness in (*witnesses, cap):
                row = np.zeros(2 * periods)  # the shares, then each border's minimum
                row[[periods + border, border]] = 1, -witness.excess_after / self._scale
                row[border - 1] += witness.excess_before / self._scale
                rows.append(row)
                limits.append((witness.excess_before + witness.moves) / self._scale)
        counted = np.isin(np.arange(periods), self._borders)
        lowest, highest = np.eye(periods)[-1], 1.0 * counted  # the last period has no border after it
        ranges = [*zip(lowest, highest, strict=True), *((0, None if has_border else 0) for has_border in counted)]
        best = linprog(np.concatenate([np.zeros(periods), -highest]), np.array(rows), limits, bounds=ranges)
        # The program is flat along many edges. Leaning towards even shares keeps it off untried extremes.
        even = (lowest + highest) / 2
        if not best.success:
            return even, np.inf
        return (1 - evenness) * np.clip(best.x[:periods], 0, 1) + evenness * even, sum(
            self._optima
        ) - best.fun * self._scale

    @property
    def _scale(self) -> float:
        return max(self._lists.depth, *self._least_moves.values(), 1e-100)

    def bound(self, shares: Array) -> float:
        minima: dict[int, float] = {}
        self.is_capped = False

        def solve(border: int) -> None:
            after = _Side(border, shares[border], self._lists.periods[border])
            before = _Side(border - 1, 1 - shares[border - 1], self._lists.periods[max(border - 1, 0)])
            minima[border] = self._inner_minimum(before, after) if border else self._first_minimum(after)

        heaviest_first = sorted(self._borders, key=lambda border: -max(shares[border], 1 - shares[border - 1]))
        for_each(heaviest_first, solve, self._run.threads)
        return sum(self._optima) + sum(minima[border] for border in self._borders)

    def _least_rearrangement(self, border: int) -> float:
        """Without a spare location, departments move at least in twos."""
        least = np.sort(self._moves(border).least)
        return float(least[: 2 if self._instance.n_departments == self._instance.n_locations else 1].sum())

    def _moves(self, border: int, *, forward: bool = False) -> Moves:
        """Indexed by department, the later location and the earlier one; the other way round if `forward`."""
        matrices = move_cost_matrices(self._instance, border).astype(float)
        allowed = allowed_mask(self._instance)
        is_possible = allowed[:, None, :] & (allowed[:, :, None] | (border == 0)) | np.eye(allowed.shape[1], dtype=bool)
        matrices[~is_possible] = 2 * cost_ceiling(
            self._instance
        )  # or a pinned department would count as the cheapest to move
        return make_moves(matrices.transpose(0, 2, 1) if forward else matrices)

    def _note_cap(self, is_reached: bool) -> None:
        if is_reached:  # threads share the flag, so it is only ever set
            self.is_capped = True

    def _excess(self, period: int, layout: Array) -> float:
        return max(float(handling_costs(self._instance, period, layout)) - self._optima[period], 0)

    def _first_minimum(self, side: _Side) -> float:
        instance, cap = self._instance, side.weight * self._lists.depth + self._least_moves[0]
        assert instance.initial_layout is not None
        may_stay = allowed_mask(instance)[np.arange(instance.n_departments), instance.initial_layout].all()
        found = [Witness(0, self._excess(0, instance.initial_layout), 0)] if may_stay else []
        for mirror in self._solver.mirrors:
            moves = first_moves(instance, mirror.astype(np.int16)[side.listed.layouts])
            row = np.argmin(side.weight * side.listed.costs + moves)
            found.append(Witness(0, side.listed.costs[row], float(moves[row])))
        self._witnesses[0] += found
        least = min(side.weight * witness.excess_after + witness.moves for witness in found)
        self._note_cap(cap < least)
        return min(cap, least)

    def _inner_minimum(self, before: _Side, after: _Side) -> float:
        """Two different layouts that are both unlisted cost at least the cap. Every other case is searched."""
        weight = before.weight + after.weight
        best = cap = weight * self._lists.depth + self._least_moves[after.period]
        if weight == 0:  # staying put costs nothing
            return 0
        best = self._without_moves(before, after, best)
        reach = _DIRECT_MOVES * float(np.quantile(self._moves(after.period).least, 0.4, method="lower"))
        deep = (best - reach) / weight  # layouts of less excess can afford many moves
        for anchor, other in ((before, after), (after, before)):
            best = self._among_listed(anchor, other, deep, best)
        for anchor, other in ((before, after), (after, before)):
            best = self._by_rearranging(anchor, other, deep, best)
        self._note_cap(best == cap)
        return best

    def _without_moves(self, before: _Side, after: _Side, best: float) -> float:
        flows = sum(side.weight * self._instance.flows[side.period] for side in (before, after))
        base = sum(side.weight * self._optima[side.period] for side in (before, after))
        layout = self._solver.best_layout(np.asarray(flows), base + best)
        return best if layout is None else min(best, self._witness(before, after, layout, layout))

    def _among_listed(self, anchor: _Side, other: _Side, deep: float, best: float) -> float:
        rows = np.flatnonzero(anchor.listed.costs <= deep)
        if not len(rows):
            return best
        rows = rows[np.argsort(anchor.listed.costs[rows])]
        trie = make_trie(other.listed.layouts, other.weight * other.listed.costs)
        moves = self._moves(max(anchor.period, other.period), forward=anchor.period < other.period)
        for start in range(0, len(rows), _QUERIES_AT_ONCE):
            check_time(self._run)
            part = anchor.listed.subset(rows[start : start + _QUERIES_AT_ONCE])
            targets = np.concatenate(self._solver.mirrors[:, part.layouts])
            values = np.tile(anchor.weight * part.costs, len(self._solver.mirrors))
            costs, sources = cheapest_sources(trie, moves, targets, best - values)
            if (sources >= 0).any():
                hit = np.argmin(np.where(sources >= 0, values + costs, np.inf))
                best = min(best, self._witness(anchor, other, targets[hit], trie.layouts[sources[hit]]))
        return best

    def _by_rearranging(self, anchor: _Side, other: _Side, deep: float, best: float) -> float:
        """The partner is unlisted if the trie has seen the anchor.

        Else it has the greater excess, or finds the pair itself.
        """
        instance, (layouts, excess) = self._instance, (anchor.listed.layouts, anchor.listed.costs)
        moves = self._moves(max(anchor.period, other.period), forward=anchor.period < other.period)
        state = make_neighbourhood(
            other.weight * instance.flows[other.period], instance.distances, moves, allowed_mask(instance), best
        )
        base = other.weight * self._optima[other.period]
        values, floors = (
            anchor.weight * excess - base,
            other.weight * np.where(excess <= deep, self._lists.depth, excess) + base,
        )
        done = 0
        while done < len(layouts):
            check_time(self._run)
            count = explore(state, layouts[done:], values[done:], floors[done:], _STEPS_AT_ONCE)
            if count < 0:
                raise TooManyLayoutsError
            done += count
        return min(best, self._witness(anchor, other, *state.best_pair)) if state.best[0] < best else best

    def _witness(self, one: _Side, other: _Side, layout: Array, partner: Array) -> float:
        """Record a pair of layouts, and return its value."""
        if one.period > other.period:
            return self._witness(other, one, partner, layout)
        moves = float(move_costs(self._instance, other.period, np.arange(len(layout)), layout, partner).sum())
        witness = Witness(self._excess(one.period, layout), self._excess(other.period, partner), moves)
        self._witnesses[other.period].append(witness)
        return one.weight * witness.excess_before + other.weight * witness.excess_after + moves
