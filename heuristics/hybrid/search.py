"""The hybrid search. Each thread is an island, which shares its effort among up to three searches.

The *fine* search anneals whole plans. The *coarse* search anneals the static instance, whose one layout is kept
throughout. The third is a tabu search.
"""

import math
from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np

from dflp.heuristics.hybrid import schedule
from dflp.heuristics.hybrid.annealer import Annealer, usual_patience
from dflp.heuristics.hybrid.evolution import Evolution, Surroundings
from dflp.heuristics.hybrid.level import Level, level_of
from dflp.heuristics.hybrid.recombination import recombine
from dflp.heuristics.hybrid.resting import Resting
from dflp.heuristics.hybrid.schedule import Parts
from dflp.heuristics.hybrid.sketches import Sketcher, can_be_sketched
from dflp.heuristics.hybrid.tabu_component import TabuComponent, suits_tabu_search
from dflp.heuristics.islands import Contender, Island, search_on
from dflp.kernels.compiler import Call, compile_ahead
from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.problem.plans import random_resting_plan, static_instance
from dflp.problem.result import Cost
from dflp.running.exchange import Exchange
from dflp.running.run import Run

# Each island has tables of its own, which take about this many times the memory of the flows.
_TABLES_PER_FLOWS = 3
# There are only as many islands as have room for their tables in this many bytes.
_MOST_TABLE_BYTES = 2**31


@dataclass(frozen=True)
class _Task:
    """What all islands share."""

    whole: Level
    static: Level | None  # This has all periods as one. It is None for an instance of one period.
    resting: Resting | None
    parts: Parts


def search(run: Run[Instance], parts: Parts | None = None) -> None:
    parts = parts or Parts()
    whole = level_of(run.instance, near_pairs=parts.near_pairs)
    static = whole.coarser(static_instance(run.instance)) if run.instance.n_periods > 1 else None
    resting = Resting(run, static.instance) if static else None
    task = _Task(whole, static, resting, parts)

    most_islands = _MOST_TABLE_BYTES // (_TABLES_PER_FLOWS * whole.plant.flows.nbytes)
    exchange = Exchange(max(min(run.threads, most_islands), 1))
    search_on([HybridIsland(run, exchange, number, task) for number in range(exchange.threads)])


def start_compiling(run: Run[Instance]) -> None:
    """Have other processes compile the search, for a run that has something else to compile first."""
    task = _Task(level_of(run.instance), None, None, Parts())
    HybridIsland(run, Exchange(1), 0, task).start_compiling()


class HybridIsland(Island):
    def __init__(self, run: Run[Instance], exchange: Exchange, number: int, task: _Task) -> None:
        super().__init__(run, exchange, number, usual_patience(run.instance))
        self._task = task
        self._best_cost: Cost = math.inf
        self._taken_over: Cost = math.inf  # This is the cost of the coarse plan that the fine search last took in.

        is_sketched = task.parts.sketches and can_be_sketched(task.whole)
        self._sketcher = Sketcher(task.whole, self.effort, self.random) if is_sketched else None
        self._fine = self._evolution(task.whole)
        self._coarse = task.static and self._evolution(task.static)
        has_tabu = task.parts.tabu and suits_tabu_search(task.whole)
        self._tabu = TabuComponent(self._fine, number) if has_tabu else None

        self.contenders.append(Contender(self._step_finely, lambda: 1))
        if coarse := self._coarse:
            self.contenders.append(Contender(coarse.step, lambda: self._coarse_weight(coarse)))
        if tabu := self._tabu:
            self.contenders.append(Contender(lambda: self._step_tabu(tabu), tabu.weight))

    def _evolution(self, level: Level) -> Evolution:
        parts = self._task.parts
        annealer = Annealer(level, self.effort, self.random, spans=parts.spans, show=self._offer)
        return Evolution(annealer, Surroundings(self.random, parts, self._sketcher, self._report, self.best_of_others))

    def compile_kernels(self) -> None:
        self.start_compiling()
        if self._coarse:
            no_mirrors = np.arange(self.run.instance.n_locations)[None]
            recombine(self._task.whole.plant, [self.run.best.plan], no_mirrors)
        for calls in self._kernel_calls():
            for kernel, arguments in calls:
                kernel.compiled_for(*arguments)

    def start_compiling(self) -> None:
        if self.run.threads > 1:
            # Each part's last kernel is its slowest to compile. This process takes the others meanwhile.
            for calls in self._kernel_calls():
                compile_ahead(calls[-1:])

    def _kernel_calls(self) -> list[list[Call]]:
        return [part.kernel_calls() for part in (self._fine.annealer.sweeps, self._tabu) if part]

    def open(self) -> None:
        """Go from coarse to fine."""
        fine = self._fine
        coarse = self._coarse
        start = self.run.start
        if coarse:
            self._open_coarsely(coarse)
        self._calibrate(fine, self._in_all_periods(coarse.best_plan) if coarse and start is None else start)
        if start is not None and self.number == 0:
            fine.refine(start, schedule.POLISH, schedule.POLISH_SHARE)
        if self._is_short:
            self._search_briefly()

    def close(self) -> None:
        """An annealing that was cut short may hold the best plan."""
        for unfinished in (self._fine.annealer, self._coarse and self._coarse.annealer, self._tabu):
            if unfinished and unfinished.best_cost < self._best_cost:
                self._report(unfinished.best_cost, unfinished.best_plan)

    def _open_coarsely(self, coarse: Evolution) -> None:
        """On a small plant a good layout takes next to no time, so no limit on the iterations is to prevent it."""
        if self._task.resting and self.number == 0:
            self._task.resting.consider(self.run.best.plan)
        pairs = coarse.annealer.usual_sweeps * self.run.instance.n_locations**2
        free = 0 if self.effort.goes_by_clock else min(schedule.FREE_CHILDREN, schedule.FREE_PAIRS // pairs)
        with self.effort.uncounted() if free else nullcontext():
            self._calibrate(coarse, None if self.run.start is None else self.run.start[:1])
            for _ in range(max(free, 1)):
                coarse.step()

    def _calibrate(self, evolution: Evolution, plan: Array | None) -> None:
        level = evolution.annealer.level
        if plan is None and level.graph and self._sketcher:
            plan = self._sketcher.outline()[None]
        evolution.annealer.calibrate(random_resting_plan(level.instance, self.random) if plan is None else plan)

    @property
    def _is_short(self) -> bool:
        return self._fine.annealer.sweeps_in_run < schedule.SHORT_RUN * self._fine.annealer.usual_sweeps

    def _search_briefly(self) -> None:
        """A short run only polishes its first plan, since a fresh start would not catch up with that."""
        fine = self._fine
        coarse = self._coarse
        if not fine.best and coarse:
            coarse.refine(coarse.best_plan, schedule.SHORT_COARSE, schedule.SHORT_COARSE_SHARE)
            fine.refine(self._in_all_periods(coarse.best_plan), schedule.SHORT_FINE, 1)
        elif not fine.best:
            fine.refine(self._in_all_periods(fine.best_plan), schedule.SHORT_COARSE, 1)
        while self._is_short:
            fine.refine(fine.best_plan, schedule.POLISH, 1)

    def _coarse_weight(self, coarse: Evolution) -> float:
        """The coarse search pays while its two best layouts differ by more than moves save."""
        lead = max(coarse.costs[:2]) - coarse.costs[0]
        saving = coarse.best_cost - self._best_cost
        most = schedule.MOST_NEAR_COARSE if self._task.whole.graph else schedule.MOST_COARSE
        return min(max(lead / saving, schedule.LEAST_COARSE), most) if saving > 0 else most

    def _step_finely(self) -> None:
        """The fine search takes over each new coarse plan that comes close to its own best."""
        fine = self._fine
        coarse = self._coarse
        close = fine.best_cost * (1 + schedule.MOST_SAVING_TO_TAKE_OVER)
        if coarse and coarse.best_cost < min(self._taken_over, close):
            self._taken_over = coarse.best_cost
            fine.refine(self._in_all_periods(coarse.best_plan), schedule.TAKE_OVER, schedule.POLISH_SHARE)
        else:
            fine.step()

    def _step_tabu(self, tabu: TabuComponent) -> None:
        tabu.step()
        if tabu.best_cost < self._best_cost * (1 - self._fine.annealer.precision):
            self._report(tabu.best_cost, tabu.best_plan)

    def _in_all_periods(self, plan: Array) -> Array:
        """A plan of either level, as a plan of the whole instance."""
        return np.broadcast_to(plan, self.run.best.plan.shape).copy()

    def _report(self, cost: Cost, plan: Array) -> None:
        margin = self._fine.annealer.precision * cost
        if cost < self._best_cost - margin:
            self._best_cost = cost
            self.post_record(cost, self._in_all_periods(plan))
        if cost <= self._best_cost + margin or len(plan) == 1:
            self._offer(plan)

    def _offer(self, plan: Array) -> None:
        if len(plan) == self.run.instance.n_periods:
            self.run.best.offer(plan)
        if self._task.resting:
            self._task.resting.consider(plan)
