"""One thread's count of its work, against the run's limits."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dflp.running.exchange import Exchange
from dflp.running.run import OutOfTimeError, Run

# Annealings end this many seconds early, so that their plans are priced in time.
_RESERVE_SECONDS = 0.002
# Pricing takes this much longer for each entry of the flows.
_RESERVE_PER_ENTRY = 4e-8
# The reserve is at most this share of the time limit.
_MOST_RESERVE = 0.1


class Effort:
    """A run goes by the clock or by a count of sweeps. The clock never steers the second kind, so it is repeatable."""

    def __init__(self, run: Run[Any], exchange: Exchange, number: int, usual_patience: int) -> None:
        self.run = run
        self._exchange = exchange
        self._number = number
        instance = run.instance
        threads = exchange.threads
        limit = run.stopping.iterations
        patience = run.stopping.patience(usual_patience)
        # The threads share the limit, and the first ones take what does not divide evenly.
        self._limit = math.inf if limit is None else (limit + threads - 1 - number) // threads
        self._patience = math.inf if patience is None else (patience + threads - 1) // threads
        self._sweeps = 0
        self._sweeps_at_record = 0
        self._is_counting = True
        self._reserve = min(_RESERVE_SECONDS + _RESERVE_PER_ENTRY * instance.flows.size, _MOST_RESERVE * run.deadline)
        self.goes_by_clock = limit is None and run.deadline < math.inf

    @property
    def spent(self) -> float:
        """The effort so far, in seconds or in sweeps. Only its ratios mean anything."""
        return self.run.clock.seconds if self.goes_by_clock else self._sweeps

    @property
    def seconds_left(self) -> float:
        return max(self.run.seconds_left - self._reserve, 1e-9)

    @property
    def fraction_spent(self) -> float:
        return self.spent / (self.run.deadline if self.goes_by_clock else max(self._limit, 1))

    def sweeps_in_run(self, seconds_per_sweep: float) -> tuple[float, float]:
        """How many sweeps this thread has time for: in the whole run, and from now on."""
        if self.goes_by_clock:
            return self.run.deadline / seconds_per_sweep, self.seconds_left / seconds_per_sweep
        return (self._limit, self._limit - self._sweeps) if self._is_counting else (math.inf, math.inf)

    def add(self, sweeps: int) -> None:
        if self._is_counting:
            self._sweeps += sweeps
            self.run.count(sweeps)

    def count(self, sweeps: int) -> int:
        """Count the sweeps, and return how many more may follow. Raise OutOfTimeError if none may."""
        self.add(sweeps)
        self._exchange.advance(self._number, self.spent)
        left = min(self._limit, self._sweeps_at_record + self._patience, 2**62) - self._sweeps
        if left <= 0 or self.run.out_of_time or self.run.satisfied:
            raise OutOfTimeError
        return int(left)

    def note_record(self) -> None:
        """Note a new best plan, which starts the count towards the stagnation limit again."""
        self._sweeps_at_record = self._sweeps

    @contextmanager
    def uncounted(self) -> Iterator[None]:
        """Work that no limit on the iterations is to prevent."""
        self._is_counting = False
        try:
            yield
        finally:
            self._is_counting = True
