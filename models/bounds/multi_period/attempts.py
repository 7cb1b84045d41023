"""One attempt at a proof: its multipliers, and the pairs that are listed under them so far."""

import threading
from collections.abc import Callable, Mapping
from typing import Protocol

import numpy as np

from dflp.models.bounds.multi_period.transitions import Decomposition, Pairs, Transition
from dflp.problem.checks import Array

# All lists together hold at most this many pairs, which take about 1.5 GB at the peak.
_MOST_PAIRS = 12_000_000
# A list that outgrows its memory keeps this share of its pairs.
_KEPT_SHARE = 0.7
# A node of the tree of movers is a set of stayers and a set of movers. In the root, nobody is decided.
ROOT = (0, 0)


class Attempt:
    """The lists of all transitions, which threads fill side by side.

    A transition's *depth* is how far the cap on its moves lies above its cheapest rearrangement. Its *reach* tells how
    far
    its list is done: the list lacks no pair whose movers' cheapest moves cost less than that.
    """

    def __init__(
        self,
        decomposition: Decomposition,
        multipliers: Array,
        static_bounds: Array,
        limits: Array,
        depths: Array,
        *,
        is_capped: bool,
    ) -> None:
        self.multipliers = multipliers
        self.transitions = decomposition.transitions(multipliers)
        self.depths = depths
        self.seconds = 0.0
        self.efforts = np.zeros(len(limits))  # These are the seconds of all threads, for each transition.
        self.is_capped = is_capped  # This tells whether a cap has set any limit.
        self.static_bounds = static_bounds  # [transition, side]: the least handling cost
        self.limits = limits.copy()  # A list's own limit may fall below the one that was set here.
        self.lists = [self._no_pairs(limit) for limit in limits]
        self.reaches = np.zeros(len(limits))
        self.open_nodes = [{ROOT} for _ in limits]  # The pairs that are still missing lie in these nodes.
        self.lock = threading.RLock()

    def _no_pairs(self, limit: float) -> Pairs:
        return Pairs(limit, np.zeros((0, 2, self.multipliers.shape[-1]), dtype=np.int8), np.zeros(0))

    @property
    def has_fallen_short(self) -> Array:
        """Which lists had to lower their limits."""
        return np.asarray([pairs.limit for pairs in self.lists] < self.limits)

    def add(self, number: int, found: Array) -> None:
        """Add pairs to a list. Its limit falls as far as it must for the list to fit."""
        transition = self.transitions[number]
        most = _MOST_PAIRS // max(len(self.lists), 4)
        found = found[transition.legal(found)].astype(np.int8)
        new = Pairs(np.inf, found, transition.values(found))
        with self.lock:
            pairs = self.lists[number].extended(new)
            self.lists[number] = pairs
            if len(pairs.values) > most:
                self.lower(number, float(np.quantile(pairs.values, _KEPT_SHARE, method="lower")))

    def lower(self, number: int, limit: float) -> None:
        with self.lock:
            self.lists[number] = self.lists[number].below(limit)

    def reopen(self, raises: Array) -> None:
        """Raise the limits. Each list whose limit rises begins again."""
        with self.lock:
            self.limits = self.limits + raises
            for number in np.flatnonzero(raises):
                self.lists[number] = self._no_pairs(self.limits[number])
                self.open_nodes[number] = {ROOT}
                self.reaches[number] = 0
                self.efforts[number] = 0

    def certain(self) -> list[Pairs]:
        """The lists, cut to where they are complete.

        A reach rises only after its list has grown, so it is read first.
        """
        limits = self.static_bounds.sum(axis=1) + self.reaches
        return [pairs.below(limit) for pairs, limit in zip(self.lists, limits, strict=True)]

    def stored(self) -> dict[str, Array]:
        """The arrays of a checkpoint. Their names are part of its format."""
        with self.lock:
            reaches = self.reaches.copy()
            lists = list(self.lists)
            limits = self.limits
            nodes = [(number, *node) for number, open_nodes in enumerate(self.open_nodes) for node in open_nodes]
        return {
            "distances": self.transitions[0].distances,
            "split": self.multipliers,
            "floors": self.static_bounds,
            "limits": np.array([limits, [pairs.limit for pairs in lists]]),
            "depths": self.depths,
            "is_capped": np.array(self.is_capped),
            "seconds": np.append(self.efforts, self.seconds),
            "reaches": reaches,
            "nodes": np.array(nodes, dtype=np.int64).reshape(-1, 3),
            "counts": np.array([len(pairs.values) for pairs in lists]),
            "pairs": np.concatenate([pairs.layouts for pairs in lists]),
        }


def restored(decomposition: Decomposition, stored: Mapping[str, Array]) -> Attempt | None:
    """The attempt in a checkpoint, or None unless one was stored with the same distances by axis."""
    if not np.array_equal(stored.get("distances", []), decomposition.distances):
        return None
    limits_as_set, limits_now = stored["limits"]
    is_capped = bool(stored["is_capped"])
    attempt = Attempt(
        decomposition, stored["split"], stored["floors"], limits_as_set, stored["depths"], is_capped=is_capped
    )
    attempt.efforts = stored["seconds"][:-1].copy()
    attempt.seconds = float(stored["seconds"][-1])
    attempt.reaches = stored["reaches"].copy()
    nodes = stored["nodes"]
    for number, pairs in enumerate(np.split(stored["pairs"], stored["counts"].cumsum()[:-1])):
        attempt.lists[number] = Pairs(limits_now[number], pairs, attempt.transitions[number].values(pairs))
        attempt.open_nodes[number] = set(map(tuple, nodes[nodes[:, 0] == number, 1:].tolist()))
    return attempt


class PairSearch(Protocol):
    can_pause: bool  # This tells whether an attempt that is cut short keeps most of its work.

    def first_depths(self, transitions: list[Transition], usual_swap: float) -> Array:
        """Depths that take little time."""

    def next_depths(self, attempt: Attempt, seconds_left: float) -> tuple[Array, float]:
        """The depths to follow a complete attempt, and about how many seconds they will take."""

    def complete(self, attempt: Attempt, tell: Callable[[float], None]) -> None:
        """List the pairs beyond the reaches, and often `tell` which share is done."""
