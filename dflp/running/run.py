"""One run of a method: its limits, its clock, and the best plan and bound so far."""

import math
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.cost import Costs, evaluate, previous_layouts
from dflp.problem.errors import InfeasibleError
from dflp.problem.instance import Instance, cost_step, is_integral, resting_plan
from dflp.problem.proofs import INFEASIBLE, Proof, judge
from dflp.problem.result import Cost
from dflp.running.clock import Clock

_MOST_HISTORY = 256


@dataclass(frozen=True)
class Stopping:
    """A run ends at the first of these that it meets."""

    time_limit: float | None = None
    iterations: int | None = None
    stagnation: int | None = None  # iterations without a new best plan
    target: Cost | None = None


class Run:
    """What methods read their limits from and report to. It holds a feasible plan from the start."""

    def __init__(
        self, instance: Instance, stopping: Stopping, seed: int = 0, threads: int = 1, start: Array | None = None
    ) -> None:
        self.instance, self.stopping, self.seed, self.threads, self.start = instance, stopping, seed, threads, start
        self.clock = Clock()
        self.deadline = math.inf if stopping.time_limit is None else stopping.time_limit
        self.cancelled = False
        self._finished_at: float | None = None
        self.iterations = 0
        self.method = ""
        self.settings: dict[str, Any] = {}
        self.bounds: dict[str, Cost] = {}  # each method's best claim, the latest last
        self.history: list[tuple[float, Cost]] = []  # seconds and cost at improvements, thinned
        self.lock = threading.RLock()
        self.plan: Array = resting_plan(instance) if start is None else start
        self.costs: Costs = evaluate(instance, self.plan)
        self.history.append((0.0, self.cost))

    @property
    def cost(self) -> Cost:
        return self.costs.cost

    @cached_property
    def _cost_step(self) -> int:
        return cost_step(self.instance)

    @property
    def has_plan(self) -> bool:
        return math.isfinite(self.cost)

    def discard_plan(self) -> None:
        """For models with constraints of the user's own, which the first plan may break."""
        self.costs, self.history = replace(self.costs, cost=math.inf), []

    @property
    def seconds(self) -> float:
        return self.clock.seconds if self._finished_at is None else self._finished_at

    @property
    def fraction_done(self) -> float:
        by_time, by_iterations = (
            self.seconds / (self.stopping.time_limit or math.inf),
            self.iterations / (self.stopping.iterations or math.inf),
        )
        return min(max(by_time, by_iterations), 1) if self._finished_at is None else 1

    def finish(self) -> None:
        """Stop the clock, and take no more plans from a worker that is still winding down."""
        with self.lock:
            self.cancelled, self._finished_at = True, self.seconds

    @property
    def seconds_left(self) -> float:
        return self.deadline - self.clock.seconds

    @property
    def out_of_time(self) -> bool:
        return self.cancelled or self.seconds_left <= 0

    @property
    def proof(self) -> Proof:
        return judge(self.instance, self.cost, self.bounds)

    @property
    def lower_bound(self) -> Cost | None:
        return self.proof.lower_bound

    @property
    def proven(self) -> bool:
        return self.proof.is_optimal

    @property
    def satisfied(self) -> bool:
        """Whether no better plan is wanted or possible."""
        return self.proven or self.cost <= (self.stopping.target or 0)

    def offer(self, plan: Array) -> None:
        """Price a plan, and keep it if it is the best so far.

        Ties are settled by the plans, not by which came first.
        """
        try:
            costs = evaluate(self.instance, plan)
        except InfeasibleError:
            if self.instance.budget is None:
                raise
            return  # a method's own rounding can pass the budget by a hair
        with self.lock:
            if self._finished_at is not None:
                return
            if costs.cost < self.cost:
                if len(self.history) == _MOST_HISTORY:
                    del self.history[1::2]
                self.history.append((self.clock.seconds, costs.cost))
            elif costs.cost > self.cost or self._tie_rank(plan) >= self._tie_rank(self.plan):
                return
            self.plan, self.costs = np.array(plan, dtype=np.int64), costs

    def _tie_rank(self, plan: Array) -> tuple[int, bool, list[list[int]]]:
        moves = int((plan != previous_layouts(self.instance, plan)).sum())
        return moves, self.start is None or not np.array_equal(plan, self.start), plan.tolist()

    def raise_bound(self, bound: Cost, method: str) -> None:
        """Record a method's lower bound, or INFEASIBLE. The caller has allowed for its own rounding errors."""
        bound = max(bound, 0)
        if is_integral(self.instance) and bound != INFEASIBLE:
            bound = -(-math.ceil(bound) // self._cost_step) * self._cost_step
        else:
            bound = float(bound)
        with self.lock:  # a new dictionary, because other threads read it without the lock
            if bound > self.bounds.get(method, -1):
                self.bounds = {name: claim for name, claim in self.bounds.items() if name != method} | {method: bound}

    @contextmanager
    def phase(self, seconds: float) -> Iterator[None]:
        """Bring the deadline forward for one part of the run."""
        deadline = self.deadline
        self.deadline = min(deadline, self.clock.seconds + seconds)
        try:
            yield
        finally:
            self.deadline = deadline


def joint_proof(runs: Sequence[Run]) -> Proof:
    """What all the runs' bounds prove about the best of their plans."""
    bounds: dict[str, Cost] = {}
    for method, bound in (claim for run in runs for claim in run.bounds.items()):
        bounds[method] = max(bound, bounds.get(method, 0))
    return judge(runs[0].instance, min(run.cost for run in runs), bounds)


class OutOfTimeError(Exception):
    """Unwinds a method from deep inside once its run must end."""


def check_time(run: Run) -> None:
    if run.out_of_time:
        raise OutOfTimeError
