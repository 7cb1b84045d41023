"""The open nodes of all transitions' trees, which the threads share."""

import heapq
import threading
from typing import NamedTuple

import numpy as np

from dflp.models.bounds.multi_period.attempts import Attempt
from dflp.problem.checks import Array

# A thread takes this many nodes at once, so that it seldom waits for the lock.
_NODES_AT_ONCE = 24


class Node(NamedTuple):
    """Stayers and movers are sets of departments, as bit masks."""

    paid: float  # This is the sum of the movers' cheapest moves.
    stayers: int
    movers: int

    @property
    def sets(self) -> tuple[int, int]:
        return self.stayers, self.movers

    @property
    def share(self) -> float:
        """Its share of all sets of movers."""
        return 0.5 ** (self.stayers | self.movers).bit_count()


class Frontier:
    """The nodes with the cheapest moves come first. Those that a thread takes stay open until it is done."""

    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        self._changed = threading.Condition(attempt.lock)
        self._is_abandoned = False
        self._heaps: list[list[Node]] = [[] for _ in attempt.transitions]
        self._taken: list[set[Node]] = [set() for _ in attempt.transitions]
        self._open_share = 0.0
        for number, nodes in enumerate(attempt.open_nodes):
            self._push(number, np.array(sorted(nodes), dtype=np.int64).reshape(-1, 2))

    @property
    def share_done(self) -> float:
        return 1 - self._open_share / len(self._heaps)

    def abandon(self) -> None:
        with self._changed:
            self._is_abandoned = True
            self._changed.notify_all()

    def take(self) -> tuple[int, list[Node]] | None:
        """A transition and some of its nodes. It waits while other threads may still add any."""
        with self._changed:
            self._changed.wait_for(lambda: self._is_abandoned or any(self._heaps) or not any(self._taken))
            if self._is_abandoned or not any(self._heaps):
                return None
            _, number = min((heap[0], number) for number, heap in enumerate(self._heaps) if heap)
            heap = self._heaps[number]
            nodes = [heapq.heappop(heap) for _ in range(min(_NODES_AT_ONCE, len(heap)))]
            self._taken[number].update(nodes)
            return number, nodes

    def hand_back(self, number: int, nodes: list[Node], done: int, children: Array) -> None:
        with self._changed:
            heap = self._heaps[number]
            taken = self._taken[number]
            taken.difference_update(nodes)
            for node in nodes[done:]:
                heapq.heappush(heap, node)
            self._attempt.open_nodes[number].difference_update(node.sets for node in nodes[:done])
            self._open_share -= sum(node.share for node in nodes[:done])
            self._push(number, children)
            self._changed.notify_all()

    def _push(self, number: int, sets: Array) -> None:
        heap = self._heaps[number]
        least = self._attempt.transitions[number].least_moves
        stayers, movers = sets.T
        paid = np.where(movers[:, None] >> np.arange(len(least)) & 1, least, 0).sum(axis=1)
        for node in map(Node, paid.tolist(), stayers.tolist(), movers.tolist()):
            heapq.heappush(heap, node)
            self._attempt.open_nodes[number].add(node.sets)
            self._open_share += node.share
        cheapest_open = [*heap[:1], *self._taken[number]]
        self._attempt.reaches[number] = min((node.paid for node in cheapest_open), default=np.inf)
