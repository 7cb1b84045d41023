"""One thread's count of its work, against the run's limits."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dflp.running.exchange import Exchange
from dflp.running.run import OutOfTimeError, Run

# Annealings are to end this early, so that their plans are priced in time: seconds, and a part of the limit.
_RESERVE_SECONDS = 0.002
_RESERVE_PER_ENTRY = 4e-8
_MOST_RESERVE = 0.1


class Effort:
    """The clock must not steer a run that is counted in iterations, or it could not be repeated."""

    def __init__(self, run: Run[Any], exchange: Exchange, number: int, usual_patience: int) -> None:
        self.run = run
        self._exchange = exchange
        self._number = number
        instance = run.instance
        threads = exchange.threads
        limit = run.stopping.iterations
        patience = run.stopping.patience(usual_patience)
        self._limit = math.inf if limit is None else (limit + threads - 1 - number) // threads
        self._patience = math.inf if patience is None else -(-patience // threads)
        self._sweeps = self._sweeps_at_record = 0
        self._is_counting = True
        self._reserve = min(_RESERVE_SECONDS + _RESERVE_PER_ENTRY * instance.flows.size, _MOST_RESERVE * run.deadline)
        self.goes_by_clock = limit is None and run.deadline < math.inf

    @property
    def spent(self) -> float:
        """In seconds or in sweeps: only its ratios mean anything."""
        return self.run.clock.seconds if self.goes_by_clock else self._sweeps

    @property
    def seconds_left(self) -> float:
        return max(self.run.seconds_left - self._reserve, 1e-9)

    @property
    def fraction_spent(self) -> float:
        return self.spent / (self.run.deadline if self.goes_by_clock else max(self._limit, 1))

    def sweeps_in_run(self, seconds_per_sweep: float) -> tuple[float, float]:
        """In all, and from now on."""
        if self.goes_by_clock:
            return self.run.deadline / seconds_per_sweep, self.seconds_left / seconds_per_sweep
        return (self._limit, self._limit - self._sweeps) if self._is_counting else (math.inf, math.inf)

    def add(self, sweeps: int) -> None:
        if self._is_counting:
            self._sweeps += sweeps
            self.run.count(sweeps)

    def count(self, sweeps: int) -> int:
        """Returns how many more sweeps may follow, or raises OutOfTimeError."""
        self.add(sweeps)
        self._exchange.advance(self._number, self.spent)
        left = min(self._limit, self._sweeps_at_record + self._patience, 2**62) - self._sweeps
        if left <= 0 or self.run.out_of_time or self.run.satisfied:
            raise OutOfTimeError
        return int(left)

    def note_record(self) -> None:
        self._sweeps_at_record = self._sweeps

    @contextmanager
    def uncounted(self) -> Iterator[None]:
        self._is_counting = False
        try:
            yield
        finally:
            self._is_counting = True
