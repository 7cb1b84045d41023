"""The shortest path through the transitions' listed pairs. It is a bound, by statement 3 of docs/bounds.md."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dflp.models.bounds.multi_period.transitions import AFTER, BEFORE, Pairs
from dflp.problem.checks import Array

# Choosing the limits to raise ends after this many steps, even if more would be needed.
_MOST_RAISES = 200


class Path(NamedTuple):
    cost: float
    layouts: Array  # These are the layouts before and after every transition.


class _Sweep(NamedTuple):
    """The labels of the dynamic program, in the order in which it met the transitions."""

    least: Array  # This is the least cost of the first 0, 1, 2... transitions.
    costs: list[Array]  # This is the cost of each listed pair, with the cheapest way to it.


class Paths:
    """A pair that is not listed costs at least its list's limit, and may have any layouts.

    Listed pairs meet where their layouts have one key. Layouts that share a key by chance could only lower the bound.
    """

    def __init__(self, lists: Sequence[Pairs], mirrors: Array) -> None:
        self._lists = lists
        self._mirrors = mirrors
        self._limits = np.array([pairs.limit for pairs in lists])
        self._nodes = [layout_keys(pairs.layouts, mirrors).T for pairs in lists]  # [side, pair]
        # Number the layouts at which two successive lists may meet.
        for earlier, later in pairwise(self._nodes):
            _, numbers = np.unique(np.append(earlier[AFTER], later[BEFORE]), return_inverse=True)
            earlier[AFTER], later[BEFORE] = np.split(numbers, [earlier.shape[1]])

    def bound(self) -> float:
        return float(self._sweep(self._limits).least[-1])

    def cheapest(self) -> Path | None:
        """The shortest path that takes listed pairs alone, if there is one. It is a plan."""
        least, costs = self._sweep(np.full(len(self._lists), np.inf))
        if least[-1] == np.inf:
            return None
        rows = [int(np.argmin(costs[-1]))]
        for number in range(len(costs) - 1, 0, -1):
            meets = self._nodes[number - 1][AFTER] == self._nodes[number][BEFORE, rows[0]]
            rows.insert(0, int(np.argmin(np.where(meets, costs[number - 1], np.inf))))
        layouts = list(self._lists[0].layouts[rows[0]])
        for pairs, row in zip(self._lists[1:], rows[1:], strict=True):
            images = self._mirrors[:, pairs.layouts[row]]
            fitting = np.argmax((images[:, BEFORE] == layouts[-1]).all(axis=1))
            layouts.append(images[fitting, AFTER])
        return Path(float(least[-1]), np.array(layouts, dtype=np.int64))

    def costs_ahead(self) -> tuple[Array, Callable[[int, Array], Array]]:
        """Bounds on the cost of the transitions from a number on. The array holds for any layout before them.

        The function takes the number, and the keys of some layouts.
        """
        sweep = self._sweep(self._limits, backwards=True)
        least = sweep.least[::-1]
        costs = sweep.costs[::-1]

        def from_keys(number: int, keys: Array) -> Array:
            if number == len(self._lists):
                return np.zeros(len(keys))
            listed = looked_up(layout_keys(self._lists[number].layouts[:, BEFORE], self._mirrors), costs[number], keys)
            return np.asarray(np.minimum(listed, self._limits[number] + least[number + 1]))

        return np.asarray(least), from_keys

    def costs_to_the_end(self) -> list[Array]:
        """For each listed pair, the cheapest way from it on through listed pairs alone."""
        return self._sweep(np.full(len(self._lists), np.inf), backwards=True).costs[::-1]

    def binding(self, unit: float) -> Array:
        """Which transitions' limits hold the bound down."""
        return np.asarray(self._past_lists(self._limits) <= self.bound() + 1e-6 * unit)

    def raises(self, target: float, step: float, most: Array) -> Array:
        """By how much to raise some limits, so that a way through an unlisted pair may cost the target.

        Each raised list must be made again, so it raises few lists by up to a step before it raises any further.
        """
        raises = np.zeros(len(most))
        for _ in range(_MOST_RAISES):
            through = self._past_lists(self._limits + raises)
            is_needed = (through < target) & (through <= through.min() + 1e-6 * step) & (raises < most)
            if not is_needed.any():
                break
            number = np.argmin(np.where(is_needed, np.where(raises > 0, raises, 0.9 * step), np.inf))
            raises[number] += min(target - through[number] + step / 20, step, most[number] - raises[number])
        return raises

    def _past_lists(self, limits: Array) -> Array:
        """For each transition, the least cost of a way whose pair there is not listed."""
        up_to_it = self._sweep(limits).least[:-1]
        after_it = self._sweep(limits, backwards=True).least[-2::-1]
        return np.asarray(up_to_it + limits + after_it)

    def _sweep(self, limits: Array, *, backwards: bool = False) -> _Sweep:
        """Go through the transitions once. After an unlisted pair, the path may stand at any layout."""
        least = [0.0]
        costs = [np.zeros(0)]
        anywhere = 0.0
        left = np.zeros(0, dtype=np.int64)
        for number in range(len(limits))[:: -1 if backwards else 1]:
            entered = self._nodes[number][int(backwards)]
            values = self._lists[number].values
            at_nodes = np.full(len(left) + len(entered), anywhere)
            np.minimum.at(at_nodes, left, costs[-1])
            costs.append(values + at_nodes[entered] if len(costs) > 1 else values)
            left = self._nodes[number][int(not backwards)]
            anywhere = least[-1] + limits[number]
            least.append(costs[-1].min(initial=anywhere))
        return _Sweep(np.array(least), costs[1:])


def looked_up(keys: Array, costs: Array, wanted: Array) -> Array:
    """The least cost under each wanted key; infinite where there is none."""
    order = np.lexsort((costs, keys))
    rows = np.searchsorted(keys[order], wanted)
    return np.where(np.append(keys[order], 0)[rows] == wanted, np.append(costs[order], np.inf)[rows], np.inf)


def layout_keys(layouts: Array, mirrors: Array) -> Array:
    """A Zobrist hash of each layout, which is the same for all its mirror images."""
    codes = np.random.default_rng(0).integers(2**64, size=(mirrors.shape[1],) * 2, dtype=np.uint64)
    keys = np.zeros((len(mirrors), *layouts.shape[:-1]), dtype=np.uint64)
    for department in range(layouts.shape[-1]):
        keys += codes[department, mirrors][:, layouts[..., department]]
    return np.asarray(keys.min(axis=0).view(np.int64))
