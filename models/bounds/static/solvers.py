"""One period's layout problem: what the searches for a grid and for any floor have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from dflp.models.dp.layers import Layer
from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.running.run import Run

_MOST_THREADS = 4  # each takes some 500 MB on a grid of 24 cells


class TooManyLayoutsError(Exception):
    """A list of layouts would outgrow its memory."""


class Search(NamedTuple):
    """`batches(limit, narrowing)` yields layouts and their costs. With `narrowing`, each lowers the limit."""

    root_bound: float
    scale: float  # of the costs
    batches: Callable[[float, bool], Iterator[tuple[Array, Array]]]


class StaticSolver(ABC):
    """Solves layout problems on one floor, for flows of any sign: N x N, or one such table for each axis."""

    def __init__(self, run: Run[Instance], instance: Instance) -> None:
        self._run, self._departments = run, instance.n_departments
        self.threads = min(run.threads, _MOST_THREADS)  # that may solve at once
        self.mirrors = np.arange(instance.n_locations)[None]  # lists may leave out a layout's images under these

    @abstractmethod
    def _search(self, flows: Array) -> Search: ...

    def lower_bound(self, flows: Array, seconds: float) -> tuple[float, bool]:
        """A bound on the handling cost, and whether it is the optimum.

        The limit rises step by step. A search that finds nothing proves its limit; one that does, the optimum.
        """
        clock, deadline = self._run.clock, self._run.clock.seconds + seconds
        search = self._search(flows.reshape(-1, *flows.shape[-2:]))
        bound, step = search.root_bound, max(search.scale, 1e-200) / 1000
        while True:
            best, started = np.inf, clock.seconds
            for _, costs in search.batches(bound + step, True):
                if self._run.out_of_time or clock.seconds > deadline:
                    return bound, False
                best = costs.min(initial=best)
            if best < np.inf:
                return float(best), True
            is_short_of_time = 10 * (clock.seconds - started) > deadline - clock.seconds
            bound, step = bound + step, step * (0.8 if is_short_of_time else 1.3)

    def cheapest_layouts(self, flows: Array, limit: float, most: int) -> Layer:
        """All layouts whose handling cost is at most `limit`."""
        layouts, costs, count = [np.zeros((0, self._departments), dtype=np.int16)], [np.zeros(0)], 0
        for batch, prices in self._search(flows.reshape(-1, *flows.shape[-2:])).batches(limit, False):
            self._run.check_time()
            layouts.append(batch)
            costs.append(prices)
            if (count := count + len(prices)) > most:
                raise TooManyLayoutsError
        return Layer(np.ascontiguousarray(np.concatenate(layouts)), np.concatenate(costs))
