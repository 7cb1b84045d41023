"""One run of a method: its limits, its clock, and its child runs."""

import copy
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Generic, Self

from dflp.problem.checks import Array
from dflp.problem.result import Cost
from dflp.running.clock import Clock
from dflp.running.incumbent import AnyInstance, Incumbent, Problem
from dflp.running.notes import Notes
from dflp.running.proving import Proving


@dataclass(frozen=True)
class Stopping:
    """A run ends at the first of these that it meets."""

    time_limit: float | None = None
    iterations: int | None = None
    # This counts the iterations since the last new best plan.
    stagnation: int | None = None
    target: Cost | None = None
    # The user set no limit on the effort, so the time limit is the default one.
    is_open_ended: bool = False
    # If this is set, a search hands its time on after this multiple of its usual stagnation limit.
    stalls: float | None = None

    @property
    def is_counted(self) -> bool:
        """Whether a count of iterations ends the run. It must then be repeatable."""
        return self.iterations is not None or self.stagnation is not None

    def patience(self, usual: int) -> int | None:
        """The stagnation limit. A run with no limit and no target takes the search's usual one."""
        if self.stalls:
            return int(self.stalls * usual)
        return usual if self.is_open_ended and self.target is None else self.stagnation


@dataclass(frozen=True)
class Grace:
    """How late a method may hand in its last result: by a share of its limit, and some seconds more."""

    share: float
    seconds: float

    def after(self, limit: float) -> float:
        return (1 + self.share) * limit + self.seconds


class Run(Generic[AnyInstance]):
    """A method reads its limits from its run, and offers its plans and bounds to `best`."""

    def __init__(
        self, problem: Problem[AnyInstance], stopping: Stopping, seed: int = 0, threads: int = 1, start: Any = None
    ) -> None:
        self.instance = problem.instance
        self.stopping = stopping
        self.seed = seed
        self.threads = threads
        self.start: Array | None = start
        self.clock = Clock()
        self.deadline = stopping.time_limit or math.inf
        self.best = Incumbent(problem, self.clock, start)
        self.cancelled = threading.Event()
        self.proving = Proving()
        self.method = ""
        self.iterations = 0
        self.settings: dict[str, Any] = {}
        self.notes = Notes()
        self._counts_towards: list[Run[AnyInstance]] = []

    @contextmanager
    def child(self, seconds: float, stopping: Stopping | None = None, *, counted: bool = True) -> Iterator[Self]:
        """A run within this one, with limits and a count of its own. When its time is out, only the block ends.

        It shares the clock, the best plan, the notes and Ctrl-C. If `counted`, its iterations are this run's too.
        """
        child = copy.copy(self)
        child.deadline = min(self.deadline, self.clock.seconds + seconds)
        child.stopping = stopping or self.stopping
        child.iterations = 0
        child._counts_towards = [self, *self._counts_towards] if counted else []
        with suppress(OutOfTimeError):
            yield child

    @contextmanager
    def keeping_back(self, seconds: float) -> Iterator[None]:
        """A block that ends so many seconds early, to leave time for finishing its plan. Without one, the run ends."""
        deadline = self.deadline
        self.deadline -= seconds
        with suppress(OutOfTimeError):
            yield
        if self.best.has_plan:
            self.deadline = deadline

    def report_as(self, method: str) -> None:
        """Have the result name this method, and count the iterations from here on."""
        self.method = method
        self.iterations = 0

    def count(self, iterations: int) -> None:
        with self.best.lock:
            for run in [self, *self._counts_towards]:
                run.iterations += iterations

    def finish(self, seconds: float | None = None) -> None:
        """End the run, so that later plans are not heard. `seconds` is for a method that kept its own clock."""
        with self.best.lock:
            self.cancelled.set()
            self.best.closed_at = self.seconds if seconds is None else seconds

    @property
    def seconds(self) -> float:
        return self.clock.seconds if self.best.closed_at is None else self.best.closed_at

    @property
    def seconds_left(self) -> float:
        return self.deadline - self.clock.seconds

    @property
    def fraction_done(self) -> float:
        by_iterations = self.iterations / (self.stopping.iterations or math.inf)
        return min(max(self.seconds / self.deadline, by_iterations), 1) if self.best.closed_at is None else 1

    @property
    def out_of_time(self) -> bool:
        return self.cancelled.is_set() or self.seconds_left <= 0

    @property
    def satisfied(self) -> bool:
        """Whether no better plan is wanted or possible."""
        return self.best.proof.is_optimal or self.best.cost <= (self.stopping.target or 0)

    def check_time(self) -> None:
        if self.out_of_time:
            raise OutOfTimeError


class OutOfTimeError(Exception):
    """Unwinds a method from deep inside once its run must end."""
