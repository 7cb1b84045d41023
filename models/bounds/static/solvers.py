"""One period's layout problem, and a branch and bound that solves it on any floor."""

import heapq
import math
from collections.abc import Iterator
from itertools import permutations
from typing import Protocol

import numpy as np

from dflp.models.bounds.static.gilmore_lawler import least_outgoing_costs
from dflp.models.dp.layers import Layer
from dflp.problem.assignment import linear_sum_assignment
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, allowed_mask
from dflp.running.run import Run

_MOST_OPEN_NODES = 500_000
_LISTED_AT_ONCE = 120  # a node with no more completions than this is priced whole


class TooManyLayoutsError(Exception):
    """A list of layouts would outgrow its memory."""


class StaticSolver(Protocol):
    """Solves layout problems on one floor, for any flows."""

    mirrors: Array  # `cheapest_layouts` may leave out the images of a layout under these

    def lower_bound(self, flows: Array, seconds: float) -> tuple[float, bool]:
        """A bound on the handling cost, and whether it is the optimum."""

    def best_layout(self, flows: Array, limit: float) -> Array | None:
        """An optimal layout, unless it costs more than `limit`."""

    def cheapest_layouts(self, flows: Array, limit: float, most: int) -> Layer:
        """All layouts whose handling cost is at most `limit`."""


def collect(batches: Iterator[tuple[Array, Array]], departments: int, most: int) -> Layer:
    layouts, costs, count = [np.zeros((0, departments), dtype=np.int16)], [np.zeros(0)], 0
    for batch, prices in batches:
        layouts.append(batch)
        costs.append(prices)
        if (count := count + len(prices)) > most:
            raise TooManyLayoutsError
    return Layer(np.ascontiguousarray(np.concatenate(layouts)), np.concatenate(costs))


class BranchAndBound:
    """Places departments one by one, the busiest first, under Gilmore-Lawler bounds."""

    def __init__(self, run: Run[Instance], instance: Instance) -> None:
        self._run, self._distances, self._allowed = run, instance.distances.astype(float), allowed_mask(instance)
        self._two_way = np.array_equal(self._distances, self._distances.T)
        self.mirrors = np.arange(instance.n_locations)[None]

    def lower_bound(self, flows: Array, seconds: float) -> tuple[float, bool]:
        """Best first, so that the least open bound is valid whenever time runs out."""
        order, flows = self._ordered(flows)
        heap: list[tuple[float, int, tuple[int, ...]]] = [(self._bound(flows, order, ()), 0, ())]
        deadline = self._run.clock.seconds + seconds
        while len(heap[0][2]) < len(flows):
            bound, _, placed = heapq.heappop(heap)
            for child in self._children(order, placed):
                if self._run.out_of_time or self._run.clock.seconds > deadline or len(heap) > _MOST_OPEN_NODES:
                    return bound, False
                heapq.heappush(heap, (max(bound, self._bound(flows, order, child)), -len(child), child))
        return heap[0][0], True

    def best_layout(self, flows: Array, limit: float) -> Array | None:
        best = None
        for layouts, costs in self._search(flows, limit, narrowing=True):
            best = layouts[np.argmin(costs)]
        return best

    def cheapest_layouts(self, flows: Array, limit: float, most: int) -> Layer:
        return collect(self._search(flows, limit, narrowing=False), len(flows), most)

    def _search(self, flows: Array, limit: float, *, narrowing: bool) -> Iterator[tuple[Array, Array]]:
        order, flows = self._ordered(flows)
        stack: list[tuple[int, ...]] = [()]
        while stack:
            self._run.check_time()
            placed = stack.pop()
            if math.perm(len(self._distances) - len(placed), len(flows) - len(placed)) > _LISTED_AT_ONCE:
                stack += [child for child in self._children(order, placed) if self._bound(flows, order, child) <= limit]
                continue
            whole = self._completions(order, placed)
            prices = (flows * self._distances[whole[:, :, None], whole[:, None, :]]).sum(axis=(1, 2))
            if (within := prices <= limit).any():
                yield whole[within][:, np.argsort(order)], prices[within]
                limit = prices.min() * (1 - 1e-13) - 1e-300 if narrowing else limit

    def _ordered(self, flows: Array) -> tuple[Array, Array]:
        order = np.lexsort((-(flows + flows.T).sum(axis=1), self._allowed.sum(axis=1) > 1))
        flows = flows[np.ix_(order, order)].astype(float)
        return order, (flows + flows.T) / 2 if self._two_way else flows

    def _children(self, order: Array, placed: tuple[int, ...]) -> list[tuple[int, ...]]:
        return [(*placed, at) for at in np.flatnonzero(self._allowed[order[len(placed)]]).tolist() if at not in placed]

    def _completions(self, order: Array, placed: tuple[int, ...]) -> Array:
        free = [at for at in range(len(self._distances)) if at not in placed]
        whole = np.array([(*placed, *rest) for rest in permutations(free, len(order) - len(placed))], dtype=np.int16)
        return np.asarray(whole[self._allowed[order, whole].all(axis=1)])

    def _bound(self, flows: Array, order: Array, placed: tuple[int, ...]) -> float:
        done, at, distances = len(placed), list(placed), self._distances
        cost = float((flows[:done, :done] * distances[at][:, at]).sum())
        if done == len(flows):
            return cost
        free = [location for location in range(len(distances)) if location not in placed]
        among_free = distances[free][:, free]
        costs = least_outgoing_costs(flows[done:, done:], among_free)
        costs += np.outer(flows.diagonal()[done:], among_free.diagonal())
        costs += flows[done:, :done] @ distances[free][:, at].T + flows[:done, done:].T @ distances[at][:, free]
        try:
            rows, columns = linear_sum_assignment(np.where(self._allowed[order[done:]][:, free], costs, np.inf))
        except ValueError:  # the restrictions leave no completion
            return np.inf
        return cost + float(costs[rows, columns].sum())
