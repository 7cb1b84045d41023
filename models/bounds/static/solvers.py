"""One period's layout problem: what the searches for a grid and for any floor have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from dflp.models.dp.layers import Layer
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, separation_of
from dflp.running.run import Run

# A search that is quicker than this is too short to foretell the next one's time.
_QUICK_SECONDS = 0.02
# Each thread takes some 500 MB on a grid of 24 cells, so only this many solve at once.
_MOST_THREADS = 4


class TooManyLayoutsError(Exception):
    """A list of layouts would outgrow its memory."""


class Search(NamedTuple):
    """`batches(limit, narrowing)` yields layouts and their costs. With `narrowing`, each lowers the limit."""

    root_bound: float
    scale: float  # This is the size of the costs.
    batches: Callable[[float, bool], Iterator[tuple[Array, Array]]]


class StaticSolver(ABC):
    """Solves layout problems under one plant's rules, for flows of any sign: N x N, or one such table for each axis."""

    def __init__(self, run: Run[Instance], instance: Instance) -> None:
        self._run = run
        self._departments = instance.n_departments
        self._separation = separation_of(instance)
        self.threads = min(run.threads, _MOST_THREADS)
        # Lists may leave out a layout's images under these permutations of the locations.
        self.mirrors = np.arange(instance.n_locations)[None]

    @abstractmethod
    def _search(self, flows: Array) -> Search: ...

    def lower_bound(self, flows: Array, seconds: float) -> tuple[float, bool]:
        """A bound on the handling cost, and whether it is the optimum.

        The limit rises step by step. A search that finds nothing proves its limit; one that does, the optimum.
        """
        clock = self._run.clock
        deadline = self._run.clock.seconds + seconds
        search = self._search(flows.reshape(-1, *flows.shape[-2:]))
        bound = search.root_bound
        step = max(search.scale, 1e-200) / 4000
        took = np.inf
        while True:
            best = np.inf
            started = clock.seconds
            for _, costs in self._legal_batches(search, bound + step, narrowing=True):
                if self._run.out_of_time or clock.seconds > deadline:
                    return bound, False
                best = costs.min(initial=best)
            if best < np.inf:
                return float(best), True
            before = took
            took = max(clock.seconds - started, 1e-6)
            bound = bound + step
            step = step * _step_growth(before, took, deadline - clock.seconds)

    def cheapest_layouts(self, flows: Array, limit: float, most: int) -> Layer:
        """All layouts whose handling cost is at most `limit`."""
        layouts = [np.zeros((0, self._departments), dtype=np.int16)]
        costs = [np.zeros(0)]
        count = 0
        for batch, prices in self._legal_batches(self._search(flows.reshape(-1, *flows.shape[-2:])), limit):
            self._run.check_time()
            layouts.append(batch)
            costs.append(prices)
            if (count := count + len(prices)) > most:
                raise TooManyLayoutsError
        return Layer(np.ascontiguousarray(np.concatenate(layouts)), np.concatenate(costs))

    def _legal_batches(self, search: Search, limit: float, *, narrowing: bool = False) -> Iterator[tuple[Array, Array]]:
        """The searches know nothing of `apart`, so under it no layout of theirs may lower the limit."""
        for layouts, costs in search.batches(limit, narrowing and not len(self._separation.pairs)):
            is_legal = ~self._separation.breaches(layouts).any(axis=1)
            yield layouts[is_legal], costs[is_legal]


def _step_growth(before: float, took: float, seconds_left: float) -> float:
    """The factor for the next step, from the last two searches' seconds.

    A search that is cut short proves nothing, so the next is sized to fit the time left.
    """
    if took < _QUICK_SECONDS:
        return 1.5
    wanted = np.clip(0.55 * seconds_left / took, 1.05, 4)
    return float(np.clip(np.log(wanted) / np.log(max(took / before, 1.05)), 0.1, 1.3))
