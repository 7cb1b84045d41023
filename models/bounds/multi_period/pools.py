"""One transition's cheapest known pairs, priced quickly under any split."""

from dataclasses import dataclass

import numpy as np

from dflp.models.bounds.multi_period.annealing import Starts, annealed
from dflp.models.bounds.multi_period.transitions import Decomposition, Pairs, Transition, lengths
from dflp.problem.checks import Array

_WALKS = 20
_SWEEPS = 24
_ACTIVE_PAIRS = 100
_ACTIVE_LAYOUTS = 14
_HOT = 0.45
_WARM = 0.13  # in usual swaps: for a walk that forgets its start, and for one that stays near it
_KEPT_PAIRS = 300
_KEPT_LAYOUTS = 60
_USUAL_RANK = 40


@dataclass(frozen=True)
class Units:
    """Flows and their lengths as short rows of figures near 1. Two-way distances need only one triangle."""

    swap: float  # about what a swap changes in the handling cost of a random layout
    length: float
    distances: Array  # by axis, about their mean
    is_kept: Array  # [axis, department, department]
    is_two_way: bool

    @classmethod
    def of(cls, decomposition: Decomposition) -> "Units":
        flows = decomposition.flows
        distances = decomposition.distances
        both_ways = flows + np.swapaxes(flows, -1, -2)
        length = float(distances.sum(axis=0).std()) or 1.0
        swap = float(np.abs(both_ways - both_ways.mean()).mean() * np.sqrt(flows.shape[-1]) * length) or 1.0
        is_two_way = np.array_equal(distances, np.swapaxes(distances, -1, -2))
        is_kept = np.ones(flows.shape[1:], dtype=bool)
        centred = (distances - distances.mean(axis=(1, 2), keepdims=True)) / length
        return cls(swap, length, centred.astype(np.float32), np.triu(is_kept) if is_two_way else is_kept, is_two_way)

    def packed(self, flows: Array) -> Array:
        if self.is_two_way:
            flows = flows + np.swapaxes(np.tril(flows, -1), -1, -2)
        return np.asarray(flows[..., self.is_kept] * (self.length / self.swap), dtype=np.float32)

    def unpacked(self, rows: Array) -> Array:
        flows = np.zeros((len(rows), *self.is_kept.shape))
        flows[:, self.is_kept] = rows * (self.swap / self.length)
        return flows

    def lengths(self, layouts: Array) -> Array:
        return lengths(self.distances, layouts)[:, self.is_kept.ravel()]


class Pool:
    """Its values are in usual swaps, less a constant that depends on the split and cancels over the transitions."""

    def __init__(self, units: Units, seed: list[int]) -> None:
        self._units = units
        self._random = np.random.default_rng(seed)
        width = int(units.is_kept.sum())
        self._codes = self._random.random((2, width))
        self._pairs = np.zeros((0, 2, units.is_kept.shape[1]), dtype=np.int8)
        self._lengths = np.zeros((2, 0, width), dtype=np.float32)
        self._moves = np.zeros(0)
        self._keys = np.zeros((2, 0))  # an illegal pair's moves are infinite

    def add(self, transition: Transition, pairs: Array) -> None:
        """Of pairs that cost the same under any split, such as mirror images, one is enough."""
        new = np.array([self._units.lengths(pairs[:, side]) for side in (0, 1)])
        moves = np.where(transition.legal(pairs), transition.move_costs(pairs) / self._units.swap, np.inf)
        self._pairs = np.concatenate([self._pairs, pairs.astype(np.int8)])
        self._moves = np.append(self._moves, moves)
        self._lengths = np.concatenate([self._lengths, new], axis=1)
        self._keys = np.concatenate([self._keys, np.einsum("skf,sf->sk", new, self._codes)], axis=1)
        if len(self._pairs) > 1.3 * _KEPT_PAIRS + 2 * _KEPT_LAYOUTS:
            sides = self._sides(self._units.packed(transition.flows))
            best = [self._by_value(sides)[:_KEPT_PAIRS]]
            best += [_cheapest(sides[side], self._keys[side])[:_KEPT_LAYOUTS] for side in (0, 1)]
            kept = np.unique(np.concatenate(best))
            self._pairs = self._pairs[kept]
            self._moves = self._moves[kept]
            self._lengths = self._lengths.take(kept, axis=1)
            self._keys = self._keys[:, kept]

    def legal_pairs(self, transition: Transition) -> Pairs:
        """Priced in full precision. They are complete below no limit."""
        pairs = self._pairs[self._moves < np.inf]
        return Pairs(-np.inf, pairs, transition.values(pairs))

    def grow(self, transition: Transition, cap: float) -> None:
        """Where the cap comes near the cheapest pair, some walks look for each side's best layout by itself."""
        sides = self._sides(self._units.packed(transition.flows))
        number = np.arange(_WALKS)
        values = sides.sum(axis=0) + self._moves
        ranks = self._random.exponential(_USUAL_RANK, _WALKS).astype(int)
        pairs = self._pairs[self._by_value(sides).take(ranks, mode="wrap")]
        is_alone = number % (3 if sides.min(axis=1).sum() + cap / self._units.swap < values.min() + 1 else _WALKS) == 1
        for side in (0, 1):
            rows = _cheapest(sides[side], self._keys[side]).take(ranks[is_alone], mode="wrap")
            pairs[is_alone, side] = self._pairs[rows, side]
        weights = np.where(is_alone, 0.0, np.where(number % 4 == 2, self._random.uniform(0.5, 1, _WALKS), 1.0))
        starts = Starts(pairs, np.where(number % 2 == 0, _HOT, _WARM), weights)
        self.add(transition, annealed(transition, self._units.swap, starts, _SWEEPS, self._random))

    def best(self, flows: Array) -> tuple[Array, Array]:
        """The lengths and the moves of a fixed count of pairs: the cheapest, and those with the cheapest sides."""
        sides = self._sides(flows)
        orders = [self._by_value(sides), *(_cheapest(sides[side], self._keys[side]) for side in (0, 1))]
        counts = (_ACTIVE_PAIRS, _ACTIVE_LAYOUTS, _ACTIVE_LAYOUTS)
        rows = np.concatenate([order.take(range(n), mode="clip") for order, n in zip(orders, counts, strict=True)])
        moves = np.full(len(rows), np.inf)  # a pair that is taken twice counts once
        firsts = np.unique(rows, return_index=True)[1]
        moves[firsts] = self._moves[rows[firsts]]
        return self._lengths.take(rows, axis=1), moves

    def _by_value(self, sides: Array) -> Array:
        return _cheapest(sides.sum(axis=0) + self._moves, self._keys.sum(axis=0))

    def _sides(self, flows: Array) -> Array:
        """[side, pair]: the handling costs. einsum starts no threads, as a matrix product would."""
        return np.asarray(np.einsum("skf,sf->sk", self._lengths, flows), dtype=float)


def _cheapest(values: Array, keys: Array) -> Array:
    """Rows in order of value, one for each key."""
    order = np.argsort(values)
    return order[np.sort(np.unique(keys[order], return_index=True)[1])]
