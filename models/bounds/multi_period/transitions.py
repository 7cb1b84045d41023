"""Searches the pairs of layouts on either side of one transition. docs/bounds.md gives the argument.

Transition t leads into period t. A pair's value is its moves, plus each layout's weighted excess over its optimum.
"""

from abc import ABC, abstractmethod

import numpy as np

from dflp.models.bounds.multi_period.pairs import Pairs
from dflp.models.bounds.multi_period.rearrangements import cheap_rearrangements
from dflp.models.bounds.multi_period.shortlists import Shortlists
from dflp.models.dp.layers import Layer, first_moves
from dflp.models.dp.trie import Moves, cheapest_sources, make_moves, make_trie, sources_within
from dflp.problem.checks import Array
from dflp.problem.cost import move_cost_matrices
from dflp.problem.instance import Instance, allowed_mask, cost_ceiling

_DIRECT_MOVES = 4.5  # a layout that can afford more moves than this is looked up in the trie instead
_QUERIES_AT_ONCE = 64


def make_transition(lists: Shortlists, number: int, multipliers: Array) -> "Transition":
    """`multipliers[t]` of period t's excess counts at the transition before it, and the rest at the one after it."""
    weights = {number - 1: float(1 - multipliers[number - 1]) if number else 0, number: float(multipliers[number])}
    return (_InnerTransition if number else _FirstTransition)(lists, number, weights)


def least_rearrangement(instance: Instance, transition: int) -> float:
    """Without a spare location, departments move at least in twos."""
    least = np.sort(_moves(instance, transition).least)
    return float(least[: 2 if instance.n_departments == instance.n_locations else 1].sum())


def _moves(instance: Instance, transition: int, *, forward: bool = False) -> Moves:
    """Indexed by department, the later location and the earlier one; the other way round if `forward`."""
    matrices, allowed = move_cost_matrices(instance, transition).astype(float), allowed_mask(instance)
    is_possible = allowed[:, None, :] & (allowed[:, :, None] | (transition == 0)) | np.eye(allowed.shape[1], dtype=bool)
    matrices[~is_possible] = 2 * cost_ceiling(instance)  # or a pinned department would count as the cheapest to move
    return make_moves(matrices.transpose(0, 2, 1) if forward else matrices)


class Transition(ABC):
    def __init__(self, lists: Shortlists, number: int, weights: dict[int, float]) -> None:
        self.number, self.weights = number, weights
        self._lists, self._instance, self._mirrors = lists, lists.instance, lists.solver.mirrors.astype(np.int16)
        self.weight = sum(weights.values())
        # Two different layouts that are both unlisted cost at least this.
        self.cap = self.weight * lists.depth + least_rearrangement(lists.instance, number)

    @abstractmethod
    def search(self, pairs: Pairs) -> None:
        """Offer each layout's best pair below the limit, mirror images aside. The limit must not exceed the cap."""

    @abstractmethod
    def extend(self, paid: Layer, pairs: Pairs) -> None:
        """Offer the best pair of each layout of `pairs.period`, plus its cost. The limit may exceed the cap."""


class _FirstTransition(Transition):
    """Between the initial layout and period 0."""

    def search(self, pairs: Pairs) -> None:
        instance, listed = self._instance, self._lists.periods[0]
        assert instance.initial_layout is not None
        if allowed_mask(instance)[np.arange(instance.n_departments), instance.initial_layout].all():
            unmoved = instance.initial_layout[None]
            self._offer(unmoved, self.weight * self._lists.excess(0, unmoved), pairs)
        self._offer(listed.layouts, self.weight * listed.costs, pairs)

    def extend(self, paid: Layer, pairs: Pairs) -> None:
        self._offer(paid.layouts, paid.costs + self.weight * self._lists.excess(0, paid.layouts), pairs)

    def _offer(self, layouts: Array, values: Array, pairs: Pairs) -> None:
        for mirror in self._mirrors:
            images = mirror[layouts]
            pairs.offer({0: images}, values + first_moves(self._instance, images))


class _InnerTransition(Transition):
    """Pairs are found from one of their layouts, the anchor. An anchor's cost is its part of the pair's value."""

    def search(self, pairs: Pairs) -> None:
        if self.weight == 0:  # any layout may stay put for nothing
            pairs.limit = 0
            return
        self._without_moves(pairs)
        least_moves = _moves(self._instance, self.number).least
        reach = _DIRECT_MOVES * float(np.quantile(least_moves, 0.4, method="lower"))
        deep = (pairs.limit - reach) / self.weight  # layouts of less excess can afford many moves
        for period, weight in self.weights.items():
            listed = self._lists.periods[period]
            anchors = listed.subset(listed.costs <= deep)
            self._with_listed_partners(period, Layer(anchors.layouts, weight * anchors.costs), pairs)
        for period, weight in self.weights.items():
            listed = self._lists.periods[period]
            # Where the trie has seen the anchor, the partner is unlisted. Else it has the greater excess, or is anchor.
            floors = np.where(listed.costs <= deep, self._lists.depth, listed.costs)
            self._with_nearby_partners(period, Layer(listed.layouts, weight * listed.costs), floors, pairs)

    def extend(self, paid: Layer, pairs: Pairs) -> None:
        period, other, layouts = pairs.period, self._across(pairs.period), paid.layouts
        anchors = Layer(layouts, paid.costs + self.weights[period] * self._lists.excess(period, layouts))
        unmoved = anchors.costs + self.weights[other] * self._lists.excess(other, layouts)
        pairs.offer({period: layouts, other: layouts}, unmoved)
        self._with_listed_partners(period, anchors, pairs)
        self._with_nearby_partners(period, anchors, np.full(len(layouts), self._lists.depth), pairs)

    def _across(self, period: int) -> int:
        return 2 * self.number - 1 - period

    def _moves_from(self, period: int) -> Moves:
        return _moves(self._instance, self.number, forward=period < self.number)

    def _without_moves(self, pairs: Pairs) -> None:
        """This is a static problem on the weighted flows."""
        lists, weights = self._lists, self.weights.items()
        flows = np.asarray(sum(weight * self._instance.flows[period] for period, weight in weights))
        limit = pairs.limit + sum(weight * lists.optima[period] for period, weight in weights)
        if pairs.most > 1:
            layouts = lists.solver.cheapest_layouts(flows, limit, lists.room // 8).layouts
        elif (best := lists.solver.best_layout(flows, limit)) is not None:
            layouts = best[None]
        else:
            return
        values = np.asarray(sum(weight * lists.excess(period, layouts) for period, weight in weights))
        pairs.offer(dict.fromkeys(self.weights, layouts), values)

    def _with_listed_partners(self, period: int, anchors: Layer, pairs: Pairs) -> None:
        if not len(anchors.costs):
            return
        other, anchors = self._across(period), anchors.subset(np.argsort(anchors.costs))
        listed, moves = self._lists.periods[other], self._moves_from(period)
        trie = make_trie(listed.layouts, self.weights[other] * listed.costs)
        for start in range(0, len(anchors.costs), _QUERIES_AT_ONCE):
            self._lists.run.check_time()
            part = anchors.subset(slice(start, start + _QUERIES_AT_ONCE))
            targets, values = np.concatenate(self._mirrors[:, part.layouts]), np.tile(part.costs, len(self._mirrors))
            if pairs.most > 1 and other == pairs.period:
                found, sources, costs = sources_within(trie, moves, targets, pairs.limit - values)
            else:
                costs, sources = cheapest_sources(trie, moves, targets, pairs.limit - values)
                found = np.flatnonzero(sources >= 0)
                costs, sources = costs[found], sources[found]
            pairs.offer({period: targets[found], other: trie.layouts[sources]}, values[found] + costs)

    def _with_nearby_partners(self, period: int, anchors: Layer, floors: Array, pairs: Pairs) -> None:
        """Finds the partners whose excess is at least the anchor's floor."""
        other = self._across(period)
        weight = self.weights[other]
        base = weight * self._lists.optima[other]
        for rows, partners, values in cheap_rearrangements(
            self._instance,
            weight * self._instance.flows[other],
            self._moves_from(period),
            Layer(anchors.layouts, anchors.costs - base),
            weight * floors + base,
            lambda: pairs.limit,
        ):
            self._lists.run.check_time()
            pairs.offer({period: anchors.layouts[rows], other: partners}, values)
