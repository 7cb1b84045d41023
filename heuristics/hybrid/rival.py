"""The paper's tabu search as one of an island's searches, resumed a stretch at a time."""

import math
from typing import cast

import numpy as np

from dflp.heuristics.hybrid import schedule
from dflp.heuristics.hybrid.effort import Effort
from dflp.heuristics.hybrid.level import Level
from dflp.heuristics.tabu.search import TabuSearch
from dflp.kernels.compiler import Call
from dflp.problem.checks import Array
from dflp.problem.options import TabuOptions
from dflp.problem.plans import random_plan
from dflp.problem.result import Cost
from dflp.running.pacing import Pacer


def is_worth_a_rival(level: Level) -> bool:
    """On smaller plants annealing finds the optimum at once, and on larger ones the tabu search makes too few swaps."""
    size, periods = level.plant.size, level.plant.periods
    return not level.graph and size >= schedule.TABU_FROM and periods * size**2 <= schedule.TABU_MOST_ENTRIES


class Rival:
    """On the first thread it takes the very steps of the method 'tabu' with the same seed."""

    def __init__(self, effort: Effort, number: int) -> None:
        self._effort, self._run, self._number, self._pacer = effort, effort.run, number, Pacer(effort.run)
        self._tabu, self._has_begun = TabuSearch(self._run.instance, TabuOptions()), False

    @property
    def best_cost(self) -> Cost:
        return cast("Cost", self._tabu.memory.best_cost.item() if self._has_begun else math.inf)

    @property
    def best_plan(self) -> Array:
        return self._tabu.best_plan.copy()

    def kernel_calls(self) -> list[Call]:
        return self._tabu.kernel_calls()

    def advance(self, sweeps: int) -> None:
        """Make the swaps that count as so many sweeps."""
        allowed, tabu = self._effort.count(0), self._tabu
        if not self._has_begun:
            tabu.begin(self._first_plan(), self._run)
            self._has_begun = True
        while sweeps:
            steps = self._pacer.start(min(sweeps, allowed))
            stop = tabu.iteration + steps * schedule.SWAPS_PER_SWEEP
            while tabu.iteration < stop and not tabu.stuck:
                tabu.advance(stop - tabu.iteration)
            self._pacer.finish(steps)
            sweeps, allowed = sweeps - steps, self._effort.count(steps)

    def _first_plan(self) -> Array:
        run = self._run
        if self._number:
            return random_plan(run.instance, np.random.default_rng([run.seed, self._number, 1]))
        return random_plan(run.instance, np.random.default_rng(run.seed)) if run.start is None else run.start
