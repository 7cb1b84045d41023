"""A linear program in HiGHS that gains rows between its solves. Each solve starts from the last basis."""

import atexit
import threading
from collections.abc import Callable
from weakref import WeakSet

import highspy
import numpy as np

from dflp.problem.checks import Array

# The simplex method pauses after this many pivots, so that the clock can be looked at.
_PIVOTS = 1000
# A program that needs more pauses than this is given up.
_MOST_PAUSES = 60
# The pivots between two pauses never take this many seconds.
_LONGEST_PAUSE = 10
# Presolving would lose the basis.
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "threads": 1,
    "primal_feasibility_tolerance": 1e-9,
}


class GrowingLP:
    def __init__(self, tick: Callable[[], None]) -> None:
        self._tick = tick
        self._highs = highspy.Highs()
        self.is_running = threading.Lock()
        _programs.add(self)
        for option, value in (_OPTIONS | {"simplex_iteration_limit": _PIVOTS}).items():
            self._highs.setOptionValue(option, value)

    @property
    def rows(self) -> int:
        return int(self._highs.getNumRow())

    @property
    def values(self) -> Array:
        return np.array(self._highs.getSolution().col_value)

    @property
    def objective(self) -> float:
        return float(self._highs.getObjectiveValue())

    def add_columns(self, lower: Array, upper: Array, costs: Array) -> None:
        """Add all the columns at once."""
        self._highs.addVars(len(costs), lower, upper)
        self._highs.changeColsCost(len(costs), np.arange(len(costs)), costs)

    def add_rows(self, columns: list[Array], coefficients: list[Array | float], least: Array | float) -> None:
        """Add rows that must be at least `least`. Each row takes one entry from each item of the two lists."""
        count = len(columns[0])
        if not count:
            return
        entries = np.empty((count, len(columns)))
        for position, coefficient in enumerate(coefficients):
            entries[:, position] = coefficient
        lower = least + np.zeros(count)
        upper = np.full(count, np.inf)
        starts = np.arange(count) * len(columns)
        indices = np.column_stack(columns).ravel()
        self._highs.addRows(count, lower, upper, entries.size, starts, indices, entries.ravel())

    def add_upper_limit(self, coefficients: Array, limit: float) -> None:
        """Add one row, which has a coefficient for every column."""
        used = np.flatnonzero(coefficients)
        self._highs.addRow(-np.inf, limit, len(used), used, coefficients[used])

    def drop_rows(self, rows: Array) -> None:
        """The rows only lose their bounds, so that all others keep their numbers."""
        self._highs.changeRowsBounds(len(rows), np.sort(rows), np.full(len(rows), -np.inf), np.full(len(rows), np.inf))

    def solve(self) -> bool:
        """Return whether the optimum was found."""
        for _ in range(_MOST_PAUSES):
            self._tick()
            with self.is_running:
                if self._highs.run() == highspy.HighsStatus.kError:
                    # HiGHS has run before in this process, with another number of threads. It must keep that number.
                    self._highs.setOptionValue("threads", 0)
                    self._highs.run()
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                break
        return bool(self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)


_programs: WeakSet[GrowingLP] = WeakSet()


@atexit.register
def _wait_for_highs() -> None:
    """A run may end while its thread is in HiGHS. If the interpreter ended before that returned, it would abort."""
    for program in list(_programs):
        program.is_running.acquire(timeout=_LONGEST_PAUSE)
