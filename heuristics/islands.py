"""The island model, which the searches on both kinds of floor share.

Each thread is an island with random numbers of its own. It shares its effort among several searches, and now and then
takes in the best plan of the other islands.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from dflp.problem.result import Cost
from dflp.running.effort import Effort
from dflp.running.exchange import Exchange
from dflp.running.run import OutOfTimeError, Run
from dflp.running.threads import in_threads


@dataclass
class Contender:
    """A search that competes for an island's effort. Over time, its share is in proportion to its weight."""

    step: Callable[[], None]
    weight: Callable[[], float]
    spent: float = 0


class Island(ABC):
    def __init__(self, run: Run[Any], exchange: Exchange, number: int, usual_patience: int) -> None:
        self.run = run
        self.number = number
        self.effort = Effort(run, exchange, number, usual_patience)
        self.random = np.random.default_rng([run.seed, number])
        self.contenders: list[Contender] = []
        self._exchange = exchange

    def search(self) -> None:
        """The main loop. It ends when the effort raises OutOfTimeError, at any of the run's limits."""
        try:
            with suppress(OutOfTimeError):
                self.open()
                while True:
                    self.before_turn()
                    self.give_turn(min(self.contenders, key=lambda each: each.spent / each.weight()))
            self.close()
        finally:
            self._exchange.leave(self.number)

    @abstractmethod
    def compile_kernels(self) -> None:
        """Compile all that the search will call."""

    @abstractmethod
    def open(self) -> None:
        """Find a first plan."""

    def before_turn(self) -> None:  # noqa: B027
        """An island may look at the others' plans here."""

    def close(self) -> None:  # noqa: B027
        """An island may report here what its unfinished work has found."""

    def give_turn(self, contender: Contender) -> None:
        before = self.effort.spent
        contender.step()
        contender.spent += self.effort.spent - before

    def post_record(self, cost: Cost, plan: Any) -> None:
        """Tell the other islands of this one's new best plan."""
        self.effort.note_record()
        self._exchange.post(self.number, self.effort.spent, cost, plan)

    def best_of_others(self) -> list[Any]:
        return self._exchange.best_of_others(self.number, self.effort.spent)


def search_on(islands: Sequence[Island]) -> None:
    """Run the islands side by side. Compiling comes before any thread starts, since the clock stands still for it."""
    first = islands[0]
    first.compile_kernels()
    in_threads([island.search for island in islands], on_failure=first.run.cancelled.set)
