"""The best plan and the bounds so far, which a run shares with its child runs."""

import math
import threading
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypeVar

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.proofs import Proof
from dflp.problem.result import Cost, Costs
from dflp.running.clock import Clock

AnyInstance = TypeVar("AnyInstance")

_MOST_HISTORY = 256
_NARROWEST_SPAN = 1.01
_SHORTEST_SECONDS = 1e-3  # the first is a ratio of times
_NO_PLAN = Costs(math.inf, math.inf, math.inf, (), ())


class Problem(Protocol[AnyInstance]):
    """All that a run knows of its instance. To a run, a plan is only an array."""

    instance: AnyInstance

    def first_plan(self) -> Array: ...

    def priced(self, plan: Array) -> tuple[Array, Costs] | None:
        """A checked copy of the plan, with its costs; None for one that is to be passed over."""

    def costs_of(self, plans: Array) -> list[Cost]:
        """The costs of many plans, quickly. One that breaks a rule raises an error."""

    def count_moves(self, plan: Array) -> int: ...

    def rounded_up(self, bound: Cost) -> Cost:
        """To the next cost that a plan can have."""

    def judge(self, cost: Cost, bounds: Mapping[str, Cost]) -> Proof: ...


class Incumbent:
    def __init__(self, problem: Problem[Any], clock: Clock, start: Array | None) -> None:
        self.problem = problem
        self._clock = clock
        self._start = start
        self.lock = threading.RLock()
        self.closed_at: float | None = None  # from then on, a worker that is still winding down is not heard
        self.has_been_offered = False  # a legal plan, by a method
        self.bounds: dict[str, Cost] = {}  # each method's best claim, the latest last
        self._begin_with(problem.first_plan() if start is None else start)

    def _begin_with(self, first: Array) -> None:
        self.plan, self.costs = self.problem.priced(first) or (first, _NO_PLAN)
        self.history = [(0.0, self.cost)] if self.has_plan else []  # seconds and cost at improvements, thinned

    @property
    def cost(self) -> Cost:
        return self.costs.cost

    @property
    def has_plan(self) -> bool:
        return math.isfinite(self.cost)

    @property
    def proof(self) -> Proof:
        return self.problem.judge(self.cost, self.bounds)

    def discard_plan(self) -> None:
        """For rules of the user's own, which the first plan may break."""
        self.costs = _NO_PLAN
        self.history = []

    def start_afresh(self) -> None:
        """For a run that is made again. Only the user's start is kept."""
        with self.lock:
            if self._start is None:
                self.discard_plan()
            else:
                self._begin_with(self._start)

    def offer(self, plan: Array, trail: Sequence[tuple[float, Cost]] = ()) -> None:
        """Price a plan, and keep it if it is the best so far. Ties are settled by the plans, not by their order.

        For a plan that was found earlier, `trail` has the seconds and cost of each improvement, itself the last.
        """
        if (priced := self.problem.priced(plan)) is None:
            return
        plan, costs = priced
        with self.lock:
            if self.closed_at is not None:
                return
            self.has_been_offered = True
            if costs.cost < self.cost:
                for seconds, cost in trail[:-1]:
                    self._note(seconds, cost)
                self._note(trail[-1][0] if trail else self._clock.seconds, costs.cost)
            elif costs.cost > self.cost or self._tie_rank(plan) >= self._tie_rank(self.plan):
                return
            self.plan = plan
            self.costs = costs

    def _note(self, seconds: float, cost: Cost) -> None:
        if len(self.history) == _MOST_HISTORY:
            self.history = _thinned(self.history)
        self.history.append((seconds, cost))

    def _tie_rank(self, plan: Array) -> tuple[int, bool, list[Any]]:
        is_start = self._start is not None and np.array_equal(plan, self._start)
        return self.problem.count_moves(plan), not is_start, plan.tolist()

    def raise_bound(self, bound: Cost, method: str) -> None:
        """Record a method's lower bound, or INFEASIBLE. The caller has allowed for its own rounding errors."""
        bound = self.problem.rounded_up(max(bound, 0))
        with self.lock:  # a new dictionary, because other threads read it without the lock
            if bound > self.bounds.get(method, -1):
                self.bounds = {name: claim for name, claim in self.bounds.items() if name != method} | {method: bound}


def _thinned(history: list[tuple[float, Cost]]) -> list[tuple[float, Cost]]:
    """The first entry, and the last of each span of time. Spans grow with time: all costs are late by a like share."""
    spans = [math.floor(math.log(max(seconds, _SHORTEST_SECONDS), _NARROWEST_SPAN)) for seconds, _ in history[1:]]
    while len(set(spans)) > 0.75 * _MOST_HISTORY:
        spans = [span // 2 for span in spans]
    return [history[0], *dict(zip(spans, history[1:], strict=True)).values()]


def joint_proof(incumbents: Sequence[Incumbent]) -> Proof:
    """What the bounds of several runs prove about the best of their plans."""
    bounds: dict[str, Cost] = {}
    for method, bound in (claim for best in incumbents for claim in best.bounds.items()):
        bounds[method] = max(bound, bounds.get(method, 0))
    return incumbents[0].problem.judge(min(best.cost for best in incumbents), bounds)
