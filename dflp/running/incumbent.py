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

# A longer history is thinned, so that a result stays small.
_MOST_HISTORY = 256
# Thinning keeps one entry for each span of time. A span ends at least this many times as late as it begins.
_NARROWEST_SPAN = 1.01
# All earlier entries fall into one span.
_SHORTEST_SECONDS = 1e-3
# These are the costs while no legal plan is known.
_NO_PLAN = Costs(math.inf, math.inf, math.inf, (), ())


class Problem(Protocol[AnyInstance]):
    """The part of `LayoutProblem` that a run needs. To a run, a plan is only an array."""

    instance: AnyInstance

    def first_plan(self) -> Array: ...

    def priced(self, plan: Array) -> tuple[Array, Costs] | None: ...

    def costs_of(self, plans: Array) -> list[Cost]: ...

    def count_moves(self, plan: Array) -> int: ...

    def rounded_up(self, bound: Cost) -> Cost: ...

    def judge(self, cost: Cost, bounds: Mapping[str, Cost]) -> Proof: ...


class Incumbent:
    def __init__(self, problem: Problem[Any], clock: Clock, start: Array | None) -> None:
        self.problem = problem
        self._clock = clock
        self._start = start
        self.lock = threading.RLock()
        # From this time on, a worker that is still winding down is not heard.
        self.closed_at: float | None = None
        # This becomes true once a method offers a legal plan.
        self.has_been_offered = False
        # This holds each method's best claim, with the latest last.
        self.bounds: dict[str, Cost] = {}
        self._begin_with(problem.first_plan() if start is None else start)

    def _begin_with(self, first: Array) -> None:
        self.plan, self.costs = self.problem.priced(first) or (first, _NO_PLAN)
        # This holds the seconds and the cost at each improvement.
        self.history = [(0.0, self.cost)] if self.has_plan else []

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
        """Forget the plan, where the answer must come from the user's own layouts, function or constraints."""
        self.costs = _NO_PLAN
        self.history = []

    def start_afresh(self) -> None:
        """Prepare for a run that is made again. Only the user's start is kept."""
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

    def exchange(self, plan: Array) -> None:
        """Take a legal plan that is the best one in other figures, even if it costs a little more."""
        priced = self.problem.priced(plan)
        with self.lock:
            if priced and self.closed_at is None:
                self.plan, self.costs = priced
                *earlier, (found_at, _) = self.history
                self.history = [*(entry for entry in earlier if entry[1] > self.cost), (found_at, self.cost)]

    def _note(self, seconds: float, cost: Cost) -> None:
        if len(self.history) == _MOST_HISTORY:
            self.history = _thinned(self.history)
        self.history.append((seconds, cost))

    def _tie_rank(self, plan: Array) -> tuple[int, bool, list[Any]]:
        """Of two plans that cost the same, prefer fewer moves, and then the user's start."""
        is_start = self._start is not None and np.array_equal(plan, self._start)
        return self.problem.count_moves(plan), not is_start, plan.tolist()

    def raise_bound(self, bound: Cost, method: str) -> None:
        """Record a method's lower bound, or INFEASIBLE. The caller has allowed for its own rounding errors."""
        bound = self.problem.rounded_up(max(bound, 0))
        # Other threads read the bounds without the lock, so the dictionary is replaced and never changed.
        with self.lock:
            if bound > self.bounds.get(method, -1):
                self.bounds = {name: claim for name, claim in self.bounds.items() if name != method} | {method: bound}


def _thinned(history: list[tuple[float, Cost]]) -> list[tuple[float, Cost]]:
    """Keep the first entry, and the last of each span of time. The spans grow geometrically."""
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
