"""The cheapest way through the transitions' listed pairs: a bound, and perhaps a plan."""

from collections.abc import Callable, Sequence

import numpy as np

from dflp.models.bounds.multi_period.transitions import Pairs
from dflp.problem.checks import Array

_MOST_RAISES = 200


class Paths:
    """A pair that is not listed costs at least its list's limit, and may have any layouts.

    Listed pairs meet where their layouts have one key. Layouts that share a key by chance could only lower the bound.
    """

    def __init__(self, lists: Sequence[Pairs], mirrors: Array) -> None:
        self._lists = lists
        self._mirrors = mirrors
        self._limits = np.array([pairs.limit for pairs in lists])
        self._nodes = [layout_keys(pairs.layouts, mirrors).T for pairs in lists]  # [side, pair]
        for earlier, later in zip(self._nodes, self._nodes[1:], strict=False):
            numbers = np.unique(np.append(earlier[1], later[0]), return_inverse=True)[1]
            earlier[1], later[0] = np.split(numbers, [earlier.shape[1]])

    def bound(self) -> float:
        return float(self._sweep(self._limits)[0][-1])

    def cheapest(self) -> tuple[float, Array] | None:
        """Of the ways through listed pairs alone: the cost, and the layouts before and after every transition."""
        least, costs = self._sweep(np.full(len(self._lists), np.inf))
        if least[-1] == np.inf:
            return None
        rows = [int(np.argmin(costs[-1]))]
        for number in range(len(costs) - 1, 0, -1):
            meets = self._nodes[number - 1][1] == self._nodes[number][0, rows[0]]
            rows.insert(0, int(np.argmin(np.where(meets, costs[number - 1], np.inf))))
        layouts = list(self._lists[0].layouts[rows[0]])
        for pairs, row in zip(self._lists[1:], rows[1:], strict=True):
            images = self._mirrors[:, pairs.layouts[row]]
            layouts.append(images[np.argmax((images[:, 0] == layouts[-1]).all(axis=1)), 1])
        return float(least[-1]), np.array(layouts, dtype=np.int64)

    def costs_ahead(self) -> tuple[Array, Callable[[int, Array], Array]]:
        """Bounds on the cost of the transitions from some number on: from any layout, and from those with some keys."""
        least, costs = (part[::-1] for part in self._sweep(self._limits, backwards=True))

        def from_keys(number: int, keys: Array) -> Array:
            if number == len(self._lists):
                return np.zeros(len(keys))
            listed = looked_up(layout_keys(self._lists[number].layouts[:, 0], self._mirrors), costs[number], keys)
            return np.asarray(np.minimum(listed, self._limits[number] + least[number + 1]))

        return np.asarray(least), from_keys

    def costs_to_the_end(self) -> list[Array]:
        """For each listed pair, the cheapest way from it on through listed pairs alone."""
        return self._sweep(np.full(len(self._lists), np.inf), backwards=True)[1][::-1]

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
        return np.asarray(self._sweep(limits)[0][:-1] + limits + self._sweep(limits, backwards=True)[0][-2::-1])

    def _sweep(self, limits: Array, *, backwards: bool = False) -> tuple[Array, list[Array]]:
        """The least cost of the first 0, 1, 2... transitions; and of each listed pair, with the way to it."""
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
        return np.array(least), costs[1:]


def looked_up(keys: Array, costs: Array, wanted: Array) -> Array:
    """The least cost under each wanted key; infinite where there is none."""
    order = np.lexsort((costs, keys))
    rows = np.searchsorted(keys[order], wanted)
    return np.where(np.append(keys[order], 0)[rows] == wanted, np.append(costs[order], np.inf)[rows], np.inf)


def layout_keys(layouts: Array, mirrors: Array) -> Array:
    """The same for all of a layout's images."""
    codes = np.random.default_rng(0).integers(2**64, size=(mirrors.shape[1],) * 2, dtype=np.uint64)
    keys = np.zeros((len(mirrors), *layouts.shape[:-1]), dtype=np.uint64)
    for department in range(layouts.shape[-1]):
        keys += codes[department, mirrors][:, layouts[..., department]]
    return np.asarray(keys.min(axis=0).view(np.int64))
