"""The hybrid search's main loop. Each thread is an island, which shares its effort among up to three searches."""

import math
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import dataclass

import numpy as np

from dflp.heuristics.hybrid import schedule
from dflp.heuristics.hybrid.annealer import Annealer, usual_patience
from dflp.heuristics.hybrid.evolution import Evolution, Surroundings
from dflp.heuristics.hybrid.level import Level, level_of
from dflp.heuristics.hybrid.recombination import recombine
from dflp.heuristics.hybrid.resting import Resting
from dflp.heuristics.hybrid.rival import Rival, is_worth_a_rival
from dflp.heuristics.hybrid.schedule import Parts
from dflp.heuristics.hybrid.sketches import Sketcher, can_be_sketched
from dflp.kernels.compiler import Call, compile_ahead
from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.problem.plans import never_moving, random_resting_plan
from dflp.problem.result import Cost
from dflp.running.effort import Effort
from dflp.running.exchange import Exchange
from dflp.running.run import OutOfTimeError, Run
from dflp.running.threads import in_threads

_MOST_TABLE_BYTES = 2**31


def search(run: Run[Instance], parts: Parts | None = None) -> None:
    parts = parts or Parts()
    whole = level_of(run.instance, near_pairs=parts.near_pairs)
    still = whole.coarser(never_moving(run.instance)) if run.instance.n_periods > 1 else None
    # Each island has tables of its own, some three times the size of the flows.
    exchange = Exchange(max(min(run.threads, _MOST_TABLE_BYTES // (3 * whole.plant.flows.nbytes)), 1))
    shared = _Shared(whole, still, Resting(run, still.instance) if still else None, exchange, parts)
    islands = [Island(run, shared, number) for number in range(exchange.threads)]
    islands[0].compile_kernels()
    in_threads([island.search for island in islands], on_failure=run.cancelled.set)


def start_compiling(run: Run[Instance]) -> None:
    """For a run that has something else to compile first."""
    Island(run, _Shared(level_of(run.instance), None, None, Exchange(1), Parts()), 0).start_compiling()


@dataclass(frozen=True)
class _Shared:
    whole: Level
    still: Level | None  # all periods as one
    resting: Resting | None
    exchange: Exchange
    parts: Parts


@dataclass
class _Contender:
    step: Callable[[], None]
    weight: Callable[[], float]
    spent: float = 0


class Island:
    def __init__(self, run: Run[Instance], shared: _Shared, number: int) -> None:
        self._run = run
        self._shared = shared
        self._number = number
        whole = shared.whole
        parts = shared.parts
        self._effort = Effort(run, shared.exchange, number, usual_patience(run.instance))
        self._random = np.random.default_rng([run.seed, number])
        is_sketched = parts.sketches and can_be_sketched(whole)
        self._sketcher = Sketcher(whole, self._effort, self._random) if is_sketched else None
        self._fine = self._evolution(whole)
        self._coarse = shared.still and self._evolution(shared.still)
        self._rival = Rival(self._fine, number) if parts.tabu and is_worth_a_rival(whole) else None
        self._best_cost: Cost = math.inf
        self._taken_over: Cost = math.inf  # the cost of the coarse plan that the fine search last took in

    def _evolution(self, level: Level) -> Evolution:
        parts = self._shared.parts
        annealer = Annealer(level, self._effort, self._random, spans=parts.spans, show=self._offer)
        surroundings = Surroundings(self._random, parts, self._sketcher, self._report, self._best_of_other_threads)
        return Evolution(annealer, surroundings)

    def compile_kernels(self) -> None:
        """Before any thread starts, since the clock stands still meanwhile."""
        self.start_compiling()
        if self._coarse:
            recombine(self._shared.whole.plant, [self._run.best.plan], np.arange(self._run.instance.n_locations)[None])
        for calls in self._kernel_calls():
            for kernel, arguments in calls:
                kernel.compiled_for(*arguments)

    def start_compiling(self) -> None:
        for calls in self._kernel_calls() if self._run.threads > 1 else ():
            compile_ahead(calls)

    def _kernel_calls(self) -> list[list[Call]]:
        return [part.kernel_calls() for part in (self._fine.annealer.sweeps, self._rival) if part]

    def search(self) -> None:
        try:
            with suppress(OutOfTimeError):
                self._open()
                self._share_the_effort()
            for unfinished in (self._fine.annealer, self._coarse and self._coarse.annealer, self._rival):
                if unfinished and unfinished.best_cost < self._best_cost:
                    self._report(unfinished.best_cost, unfinished.best_plan)
        finally:
            self._shared.exchange.leave(self._number)

    def _open(self) -> None:
        """From coarse to fine. A short run never gets further: a fresh start would not catch up with its first plan."""
        fine = self._fine
        coarse = self._coarse
        start = self._run.start
        if coarse:
            self._open_coarsely(coarse)
        self._calibrate(fine, self._kept(coarse.best_plan) if coarse and start is None else start)
        if start is not None and self._number == 0:
            fine.refine(start, schedule.POLISH, schedule.POLISH_SHARE)
        if not self._is_short:
            return
        if not fine.best:
            if coarse:
                coarse.refine(coarse.best_plan, schedule.SHORT_COARSE, schedule.SHORT_COARSE_SHARE)
            first = self._kept((coarse or fine).best_plan)
            fine.refine(first, schedule.SHORT_FINE if coarse else schedule.SHORT_COARSE, 1)
        while self._is_short:
            fine.refine(fine.best_plan, schedule.POLISH, 1)

    def _open_coarsely(self, coarse: Evolution) -> None:
        """On a small plant a good layout takes next to no time, so no limit on the iterations is to prevent it."""
        if self._shared.resting and self._number == 0:
            self._shared.resting.consider(self._run.best.plan)
        pairs = coarse.annealer.usual_sweeps * self._run.instance.n_locations**2
        free = 0 if self._effort.goes_by_clock else min(schedule.FREE_CHILDREN, schedule.FREE_PAIRS // pairs)
        with self._effort.uncounted() if free else nullcontext():
            self._calibrate(coarse, None if self._run.start is None else self._run.start[:1])
            for _ in range(max(free, 1)):
                coarse.step()

    def _calibrate(self, evolution: Evolution, plan: Array | None) -> None:
        level = evolution.annealer.level
        if plan is None and level.graph and self._sketcher:
            plan = self._sketcher.outline()[None]
        evolution.annealer.calibrate(random_resting_plan(level.instance, self._random) if plan is None else plan)

    @property
    def _is_short(self) -> bool:
        return self._fine.annealer.sweeps_in_run < schedule.SHORT_RUN * self._fine.annealer.usual_sweeps

    def _share_the_effort(self) -> None:
        """The search that has had least for its weight goes next. The weights follow from the plans so far."""
        contenders = [_Contender(self._step_finely, lambda: 1)]
        coarse = self._coarse
        rival = self._rival
        if coarse:
            contenders.append(_Contender(coarse.step, lambda: self._coarse_weight(coarse)))
        if rival:
            contenders.append(_Contender(lambda: self._step_rival(rival), rival.weight))
        while True:
            chosen = min(contenders, key=lambda each: each.spent / each.weight())
            before = self._effort.spent
            chosen.step()
            chosen.spent += self._effort.spent - before

    def _coarse_weight(self, coarse: Evolution) -> float:
        """It pays while its two best layouts differ by more than moves save."""
        lead = coarse.costs[:2][-1] - coarse.costs[0]
        saving = coarse.best_cost - self._best_cost
        most = schedule.MOST_NEAR_COARSE if self._shared.whole.graph else schedule.MOST_COARSE
        return min(max(lead / saving, schedule.LEAST_COARSE), most) if saving > 0 else most

    def _step_finely(self) -> None:
        fine = self._fine
        coarse = self._coarse
        close = fine.best_cost * (1 + schedule.MOST_SAVING_TO_TAKE_OVER)
        if coarse and coarse.best_cost < min(self._taken_over, close):
            self._taken_over = coarse.best_cost
            fine.refine(self._kept(coarse.best_plan), schedule.TAKE_OVER, schedule.POLISH_SHARE)
        else:
            fine.step()

    def _step_rival(self, rival: Rival) -> None:
        rival.step()
        if rival.best_cost < self._best_cost * (1 - self._fine.annealer.precision):
            self._report(rival.best_cost, rival.best_plan)

    def _kept(self, plan: Array) -> Array:
        """A plan of either level, over all periods."""
        return np.broadcast_to(plan, self._run.best.plan.shape).copy()

    def _report(self, cost: Cost, plan: Array) -> None:
        margin = self._fine.annealer.precision * cost
        if cost < self._best_cost - margin:
            self._best_cost = cost
            self._effort.note_record()
            self._shared.exchange.post(self._number, self._effort.spent, cost, self._kept(plan))
        if cost <= self._best_cost + margin or len(plan) == 1:
            self._offer(plan)

    def _offer(self, plan: Array) -> None:
        if len(plan) == self._run.instance.n_periods:
            self._run.best.offer(plan)
        if self._shared.resting:
            self._shared.resting.consider(plan)

    def _best_of_other_threads(self) -> list[Array]:
        return self._shared.exchange.best_of_others(self._number, self._effort.spent)
