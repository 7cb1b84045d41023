"""The paper's tabu search as one of an island's searches. It makes one walk after another, a stretch at a time."""

import math
from dataclasses import replace
from typing import Any, cast

import numpy as np

from dflp.heuristics.hybrid import schedule
from dflp.heuristics.hybrid.evolution import Evolution
from dflp.heuristics.hybrid.level import Level
from dflp.heuristics.tabu.search import TabuSearch
from dflp.kernels.compiler import Call
from dflp.problem.checks import Array
from dflp.problem.options import TabuOptions
from dflp.problem.plans import random_plan
from dflp.problem.result import Cost
from dflp.running.pacing import Pacer


def suits_tabu_search(level: Level) -> bool:
    """On smaller plants annealing finds the optimum at once, and on larger ones the tabu search makes too few swaps."""
    size = level.plant.size
    periods = level.plant.periods
    return not level.graph and size >= schedule.TABU_FROM and periods * size**2 <= schedule.TABU_MOST_ENTRIES


class TabuComponent:
    """The first thread's first walk is that of the method 'tabu'. With one period, it goes on while it leads."""

    def __init__(self, fine: Evolution, number: int) -> None:
        self._fine = fine
        self._effort = fine.annealer.effort
        self._run = fine.annealer.run
        self._random = np.random.default_rng([self._run.seed, number, 1] if number else self._run.seed)
        self._tabu = TabuSearch(self._run.instance, TabuOptions())
        self._pacer = Pacer(self._run)
        self._start = None if number else self._run.start
        self._has_begun = False
        self._walked: set[Cost] = set()  # These are the costs of the plans at which walks began and ended.
        self._luck = 0.0  # This tells how often, of late, a walk from a random plan was as good as half the population.
        self._is_static = self._run.instance.n_periods == 1
        self._least_weight = schedule.TABU_BEHIND_IN_ONE_PERIOD if self._is_static else schedule.TABU_BEHIND
        usual: Any = self._tabu.options
        shortest = usual.tenure_min * schedule.LATER_TENURE
        longest = usual.tenure_max * schedule.LATER_TENURE
        self._options_near_a_plan = replace(usual, tenure_min=max(shortest, 1), tenure_max=max(longest, 3))

    @property
    def best_cost(self) -> Cost:
        """The best cost of the present walk."""
        return cast("Cost", self._tabu.memory.best_cost.item() if self._has_begun else math.inf)

    @property
    def best_plan(self) -> Array:
        return self._tabu.best_plan.copy()

    def weight(self) -> float:
        """The tabu search's share of the effort, by where its plans would stand in the fine search's population."""
        if self.best_cost < self._fine.best_cost:
            return schedule.TABU_AHEAD
        close = schedule.TABU_CLOSE * self._keeps_up(self.best_cost)
        return max(self._least_weight, close, schedule.TABU_LUCKY * self._luck)

    def kernel_calls(self) -> list[Call]:
        return self._tabu.kernel_calls()

    def step(self) -> None:
        instance = self._run.instance
        annealer = self._fine.annealer
        tabu = self._tabu
        patience = schedule.TABU_PATIENCE * instance.n_departments * instance.n_periods
        has_stalled = tabu.stuck or tabu.iteration - tabu.best_iteration > patience
        leads_from_the_start = self._is_static and not self._walked and self.best_cost < self._fine.best_cost
        if has_stalled and not leads_from_the_start:
            self._hand_in()
            self._start_anew()
        self.advance(annealer.affordable(annealer.usual_sweeps, schedule.TABU_TURN_SHARE))

    def advance(self, sweeps: int) -> None:
        """Make the swaps that count as so many sweeps."""
        allowed = self._effort.count(0)
        tabu = self._tabu
        if not self._has_begun:
            tabu.begin(random_plan(self._run.instance, self._random) if self._start is None else self._start, self._run)
            self._has_begun = True
        while sweeps:
            steps = self._pacer.start(min(sweeps, allowed))
            stop = tabu.iteration + steps * schedule.SWAPS_PER_SWEEP
            while tabu.iteration < stop and not tabu.stuck:
                tabu.advance(stop - tabu.iteration)
            self._pacer.finish(steps)
            sweeps = sweeps - steps
            allowed = self._effort.count(steps)

    def _keeps_up(self, cost: Cost) -> bool:
        costs = self._fine.costs
        return cost <= costs[len(costs) // 2]

    def _hand_in(self) -> None:
        """Span swaps often improve what single swaps could not."""
        polished = self._fine.refine(self.best_plan, schedule.AFTER_TABU, schedule.POLISH_SHARE)
        self._walked |= {self.best_cost, polished.cost}
        if self._start is None:
            self._luck += schedule.LUCK_STEP * (self._keeps_up(polished.cost) - self._luck)

    def _start_anew(self) -> None:
        """Start from the best member that no walk has met, or from a random plan.

        The better that walks from random plans have done of late, the likelier they are.
        """
        fresh = [member for member in self._fine.members if member.cost not in self._walked]
        if fresh and self._random.random() > max(self._luck, schedule.TABU_FROM_CHANCE):
            self._start = fresh[0].plan
            options = self._options_near_a_plan
            self._walked.add(fresh[0].cost)
        else:
            self._start = None
            options = TabuOptions()
        self._tabu = TabuSearch(self._run.instance, options)
        self._has_begun = False
