"""One attempt at a proof: a split, and the pairs that are listed under it so far."""

import threading
from collections.abc import Callable, Mapping
from typing import Protocol

import numpy as np

from dflp.models.bounds.multi_period.transitions import Decomposition, Pairs, Transition
from dflp.problem.checks import Array

_MOST_PAIRS = 12_000_000  # over all transitions: about 1.5 GB at the peak


class Attempt:
    """A transition's list lacks no pair whose movers' least moves cost less than its *reach*.

    Its *depth* is how far the cap on its moves lies above its cheapest rearrangement.
    """

    def __init__(
        self,
        decomposition: Decomposition,
        split: Array,
        floors: Array,
        limits: Array,
        depths: Array,
        *,
        is_capped: bool,
    ) -> None:
        self.split = split
        self.transitions = decomposition.transitions(split)
        self.depths = depths
        self.seconds = 0.0
        self.efforts = np.zeros(len(limits))  # by the clock, and of all threads for each transition
        self.is_capped = is_capped  # whether a cap has set any limit
        self.floors = floors  # [transition, side]: the least handling cost
        self.limits = limits.copy()  # as they were set; a list's own may have fallen since
        self.lists = [self._no_pairs(limit) for limit in limits]
        self.reaches = np.zeros(len(limits))
        self.open_nodes = [{(0, 0)} for _ in limits]  # where the rest is to be looked for: sets of stayers and movers
        self.lock = threading.RLock()

    def _no_pairs(self, limit: float) -> Pairs:
        return Pairs(limit, np.zeros((0, 2, self.split.shape[-1]), dtype=np.int8), np.zeros(0))

    @property
    def has_fallen_short(self) -> Array:
        return np.asarray([pairs.limit for pairs in self.lists] < self.limits)

    def add(self, number: int, found: Array) -> None:
        """The list's limit falls as far as it must for the list to fit."""
        transition = self.transitions[number]
        most = _MOST_PAIRS // max(len(self.lists), 4)
        found = found[transition.legal(found)].astype(np.int8)
        new = Pairs(np.inf, found, transition.values(found))
        with self.lock:
            self.lists[number] = pairs = self.lists[number].extended(new)
            if len(pairs.values) > most:
                self.lower(number, float(np.quantile(pairs.values, 0.7, method="lower")))

    def lower(self, number: int, limit: float) -> None:
        with self.lock:
            self.lists[number] = self.lists[number].below(limit)

    def reopen(self, raises: Array) -> None:
        """The lists whose limits rise begin again."""
        with self.lock:
            self.limits = self.limits + raises
            for number in np.flatnonzero(raises):
                self.lists[number] = self._no_pairs(self.limits[number])
                self.open_nodes[number] = {(0, 0)}
                self.reaches[number] = self.efforts[number] = 0

    def certain(self) -> list[Pairs]:
        """The lists, cut to where they are complete. Reaches are read first, since they rise after a list grows."""
        limits = self.floors.sum(axis=1) + self.reaches
        return [pairs.below(limit) for pairs, limit in zip(self.lists, limits, strict=True)]

    def stored(self) -> dict[str, Array]:
        with self.lock:
            reaches = self.reaches.copy()
            lists = list(self.lists)
            limits = self.limits
            nodes = [(number, *node) for number, own in enumerate(self.open_nodes) for node in own]
        return {
            "distances": self.transitions[0].distances,
            "split": self.split,
            "floors": self.floors,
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
    """None unless an attempt was stored on the same axes."""
    if not np.array_equal(stored.get("distances", []), decomposition.distances):
        return None
    attempt = Attempt(
        decomposition,
        stored["split"],
        stored["floors"],
        stored["limits"][0],
        stored["depths"],
        is_capped=bool(stored["is_capped"]),
    )
    attempt.efforts = stored["seconds"][:-1].copy()
    attempt.seconds = float(stored["seconds"][-1])
    attempt.reaches = stored["reaches"].copy()
    nodes = stored["nodes"]
    for number, pairs in enumerate(np.split(stored["pairs"], stored["counts"].cumsum()[:-1])):
        attempt.lists[number] = Pairs(stored["limits"][1, number], pairs, attempt.transitions[number].values(pairs))
        attempt.open_nodes[number] = set(map(tuple, nodes[nodes[:, 0] == number, 1:].tolist()))
    return attempt


class PairSearch(Protocol):
    can_pause: bool  # whether an attempt that is cut short keeps most of its work

    def first_depths(self, transitions: list[Transition], usual_swap: float) -> Array:
        """Such as take little time."""

    def next_depths(self, attempt: Attempt, seconds_left: float) -> tuple[Array, float]:
        """After a whole attempt: the next depths, and about how many seconds they will take."""

    def complete(self, attempt: Attempt, tell: Callable[[float], None]) -> None:
        """List the pairs beyond the reaches, and often `tell` which share is done."""
