"""One transition's cheapest known pairs, which can be priced quickly under any multipliers."""

from dataclasses import dataclass

import numpy as np

from dflp.models.bounds.multi_period.annealing import Starts, annealed
from dflp.models.bounds.multi_period.transitions import Decomposition, Pairs, Transition, lengths
from dflp.problem.checks import Array

# Each round starts this many annealings.
_WALKS = 20
# Each has this many sweeps. Many short ones find more cheap pairs than a few long ones.
_SWEEPS = 24
# The gradient steps see this many of the cheapest pairs.
_ACTIVE_PAIRS = 100
# They also see this many of each side's cheapest layouts, for the cap.
_ACTIVE_LAYOUTS = 14
# A walk that starts at this temperature, in usual swaps, forgets its start.
_HOT = 0.45
# A walk that starts at this one stays near it.
_WARM = 0.13
# A pool that has grown too large keeps this many of its cheapest pairs.
_KEPT_PAIRS = 300
# It also keeps the pairs that have this many of each side's cheapest layouts.
_KEPT_LAYOUTS = 60
# A walk starts from a pair of about this rank, so that not all start from the best.
_USUAL_RANK = 40


@dataclass(frozen=True)
class Units:
    """Flows and their lengths as short rows of figures near 1. Two-way distances need only one triangle."""

    swap: float  # A swap changes the handling cost of a random layout by about this much.
    length: float
    distances: Array  # These are by axis, and less their mean.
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
    """Values here are in usual swaps. They lack a constant, which cancels in the sum over the transitions."""

    def __init__(self, units: Units, seed: list[int]) -> None:
        self._units = units
        self._random = np.random.default_rng(seed)
        width = int(units.is_kept.sum())
        self._codes = self._random.random((2, width))
        self._pairs = np.zeros((0, 2, units.is_kept.shape[1]), dtype=np.int8)
        self._lengths = np.zeros((2, 0, width), dtype=np.float32)
        self._moves = np.zeros(0)  # An illegal pair's moves are infinite.
        # A layout's key is a random sum of its flows' lengths. Layouts with equal lengths get the same key.
        self._keys = np.zeros((2, 0))

    def add(self, transition: Transition, pairs: Array) -> None:
        """Add pairs. Of those that cost the same under any multipliers, such as mirror images, one is enough."""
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
        """The legal pairs, priced in double precision. As a list, they are complete below no limit."""
        pairs = self._pairs[self._moves < np.inf]
        return Pairs(-np.inf, pairs, transition.values(pairs))

    def grow(self, transition: Transition, cap: float) -> None:
        """Add the pairs in which a round of annealings ends.

        Where the cap comes near the cheapest pair, every third walk ignores the moves, and so looks for each side's
        best layout
        by itself. Every fourth discounts them, to find pairs with more moves.
        """
        sides = self._sides(self._units.packed(transition.flows))
        number = np.arange(_WALKS)
        values = sides.sum(axis=0) + self._moves
        ranks = self._random.exponential(_USUAL_RANK, _WALKS).astype(int)
        pairs = self._pairs[self._by_value(sides).take(ranks, mode="wrap")]
        is_cap_near = sides.min(axis=1).sum() + cap / self._units.swap < values.min() + 1
        is_alone = number % (3 if is_cap_near else _WALKS) == 1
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
        # A pair that is taken twice counts once.
        moves = np.full(len(rows), np.inf)
        _, firsts = np.unique(rows, return_index=True)
        moves[firsts] = self._moves[rows[firsts]]
        return self._lengths.take(rows, axis=1), moves

    def _by_value(self, sides: Array) -> Array:
        return _cheapest(sides.sum(axis=0) + self._moves, self._keys.sum(axis=0))

    def _sides(self, flows: Array) -> Array:
        """The handling costs, by side and pair. einsum starts no threads, as a matrix product would."""
        return np.asarray(np.einsum("skf,sf->sk", self._lengths, flows), dtype=float)


def _cheapest(values: Array, keys: Array) -> Array:
    """Rows in order of value, one for each key."""
    order = np.argsort(values)
    _, firsts = np.unique(keys[order], return_index=True)
    return order[np.sort(firsts)]
