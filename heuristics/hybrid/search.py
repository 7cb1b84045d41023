"""The hybrid search's main loop. Each thread is an island with a population of its own."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dflp.heuristics.hybrid import schedule
from dflp.heuristics.hybrid.annealer import Annealer
from dflp.heuristics.hybrid.breeding import blend, random_window, splice
from dflp.heuristics.hybrid.exchange import Exchange
from dflp.heuristics.hybrid.population import Member, Population
from dflp.heuristics.hybrid.recombination import recombine
from dflp.heuristics.hybrid.schedule import PLAIN, TOGETHER, Cooling, Style
from dflp.heuristics.tables import PackedPlant, exact_dtype, pack_plant, price_ceiling
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, is_integral
from dflp.problem.plans import random_resting_plan
from dflp.problem.symmetry import floor_mirrors
from dflp.running.run import OutOfTimeError, Run
from dflp.running.threads import in_threads

_MOST_TABLE_BYTES = 2**31
_SINGLE_PRECISION_FROM = 24  # locations


@dataclass(frozen=True)
class Parts:
    """Switches for the ablation study."""

    spans: bool = True
    move_weights: bool = True
    reheats: bool = True
    crossover: bool = True
    paths: bool = True
    penalties: bool = True


def search(run: Run[Instance], parts: Parts | None = None) -> None:
    plant, mirrors = pack_plant(run.instance, _table_dtype(run.instance)), floor_mirrors(run.instance)
    # Each island has tables of its own, some three times the size of the flows.
    exchange = Exchange(max(min(run.threads, _MOST_TABLE_BYTES // (3 * plant.flows.nbytes)), 1))
    islands = [Island(run, plant, mirrors, exchange, number, parts or Parts()) for number in range(exchange.threads)]
    islands[0].compile_kernels()
    in_threads([island.search for island in islands], on_failure=run.cancelled.set)


def _table_dtype(instance: Instance) -> Any:
    if instance.budget is not None:  # its prices are fractional
        return np.float64
    if is_integral(instance) or instance.n_locations < _SINGLE_PRECISION_FROM:
        return exact_dtype(instance, TOGETHER.move_weight)
    # Single precision fills a vector as integers do. It serves unless the figures are extreme or far apart.
    for figures in (instance.flows, instance.distances):
        if not figures.any() or not 1e-12 < figures.max() < min(1e12, 1e4 * np.median(figures[figures > 0][:10_000])):
            return np.float64
    return np.float32 if price_ceiling(instance) < 100 * instance.flows.sum() * instance.distances.max() else np.float64


class Island:
    def __init__(
        self, run: Run[Instance], plant: PackedPlant, mirrors: Array, exchange: Exchange, number: int, parts: Parts
    ) -> None:
        self._run, self._plant, self._mirrors, self._parts = run, plant, mirrors, parts
        self._exchange, self._number, self._random = exchange, number, np.random.default_rng([run.seed, number])
        self._annealer = Annealer(run, plant, self._random, self._count_sweeps, spans=parts.spans)
        self._population = Population(schedule.SWEEPS_PER_DEPARTMENT * plant.departments)
        self._best: Member | None = None  # of all its populations
        self._sweeps = self._sweeps_at_best = 0
        usual = schedule.USUAL_PATIENCE * plant.periods * plant.departments * plant.size + schedule.LEAST_PATIENCE
        limit, patience, threads = run.stopping.iterations, run.stopping.patience(usual), exchange.threads
        self._sweep_limit = math.inf if limit is None else (limit + threads - 1 - number) // threads
        self._patience = math.inf if patience is None else -(-patience // threads)

    def compile_kernels(self) -> None:
        """Before any thread starts, since the clock stands still meanwhile."""
        self._annealer.compile_kernels()
        if self._plant.periods > 1:
            recombine(self._plant, [self._run.best.plan], self._mirrors[:1])

    def search(self) -> None:
        try:
            with suppress(OutOfTimeError):
                self._evolve()
            if self._annealer.has_plan:
                self._run.best.offer(self._annealer.best_plan)
        finally:
            self._exchange.leave(self._number)

    def _evolve(self) -> None:
        """The steps of docs/methods.md. They end where `_count_sweeps` meets a limit."""
        self._annealer.calibrate(self._random_plan() if self._run.start is None else self._run.start)
        self._polish()
        while True:
            self._found()
            while self._population.stalled < schedule.PATIENCE:
                self._population.stalled += 1
                self._breed()
                if (self._population.stalled + 1) % schedule.MEETING_INTERVAL == 0:
                    self._meet(self._best_of_other_threads())
            self._meet(self._best_of_other_threads() + self._best_of_earlier_populations())
            self._start_afresh()

    def _polish(self) -> None:
        """A short run never gets further, since a fresh start would not catch up with its first plan."""
        if self._run.start is not None and self._number == 0:
            cooling = Cooling(schedule.POLISH_HEAT, self._affordable(schedule.POLISH_SHARE))
            self._admit(self._anneal(self._run.start, cooling, PLAIN))
        while self._sweeps_in_run()[0] < schedule.SHORT_RUN * self._plant.departments:
            plan = self._best.plan if self._best else self._annealer.best_plan
            heat = schedule.POLISH_HEAT if self._best else schedule.SHORT_RUN_HEAT
            self._admit(self._anneal(plan, Cooling(heat, self._affordable(1)), PLAIN))

    def _found(self) -> None:
        for style in (PLAIN, TOGETHER if self._parts.move_weights else PLAIN):
            self._from_scratch(style, schedule.FOUNDER_SHARE)

    def _breed(self) -> None:
        draw, population, members = self._random.random(), self._population, self._population.members
        lacks_parents = len(members) < schedule.FEWEST_PARENTS and population.stalled < schedule.MOST_TRIES_FOR_PARENTS
        if lacks_parents or draw < schedule.SCRATCH_CHANCE:
            self._from_scratch(self._next_style(), schedule.SCRATCH_SHARE)
        elif draw < schedule.SCRATCH_CHANCE + schedule.REHEAT_CHANCE and self._parts.reheats:
            self._reheat(population.pick(self._random))
        elif self._parts.crossover:
            self._cross(population.pick(self._random), members[self._random.integers(len(members))].plan)

    def _meet(self, strangers: list[Array]) -> None:
        for plan in strangers:
            self._join_paths([self._population.members[0].plan, plan])
            if self._parts.crossover:
                self._cross(self._population.members[0], plan)

    def _best_of_other_threads(self) -> list[Array]:
        return self._exchange.best_of_others(self._number, self._sweeps)

    def _best_of_earlier_populations(self) -> list[Array]:
        return [self._best.plan] if self._best and self._best not in self._population.members else []

    def _start_afresh(self) -> None:
        self._population = Population(min(self._population.length * schedule.LENGTHENING, schedule.MOST_SWEEPS))

    def _from_scratch(self, style: Style, share: float) -> None:
        cooling = Cooling(style.heat, self._affordable(share), style.move_weight, from_molten=True)
        self._admit(self._anneal(self._random_plan(), cooling, style))

    def _reheat(self, parent: Member) -> None:
        is_any = self._random.random() < schedule.ANY_HEAT_CHANCE
        heat = self._any_heat() if is_any else self._heat_near(parent.style.heat)
        window = random_window(self._plant.periods, schedule.LONGEST_REHEAT, self._random)
        cooling = Cooling(heat, self._affordable(schedule.CHILD_SHARE), window=window)
        self._admit(self._anneal(parent.plan, cooling, parent.style), parent)

    def _cross(self, mother: Member, father: Array) -> None:
        mate = splice if self._plant.periods > 1 and self._random.random() < schedule.SPLICE_CHANCE else blend
        child = mate(self._run.instance, mother.plan, self._mirrors[:, father], self._random)
        cooling = Cooling(self._heat_near(1), self._affordable(schedule.CHILD_SHARE) // 2)
        self._admit(self._anneal(mother.plan if child is None else child, cooling, mother.style))

    def _random_plan(self) -> Array:
        return random_resting_plan(self._run.instance, self._random)

    def _next_style(self) -> Style:
        draw, inherited = self._random.random() - schedule.INHERIT_CHANCE, self._population.pick(self._random).style
        is_hurried = self._affordable(schedule.EXPERIMENT_SHARE) < self._population.length
        if draw < 0 or (is_hurried and len(self._population.members) < schedule.FEWEST_PARENTS):
            return inherited
        if draw < schedule.PLAIN_CHANCE:
            return PLAIN
        is_together = draw < schedule.PLAIN_CHANCE + schedule.TOGETHER_CHANCE and self._parts.move_weights
        return TOGETHER if is_together else Style(self._any_heat(), 1)

    def _any_heat(self) -> float:
        """Where flows differ by orders of magnitude, heavy departments settle far above the critical temperature."""
        hottest = self._annealer.molten / self._annealer.critical / schedule.ANY_HEAT_BELOW_MOLTEN
        return float(max(hottest, 1) ** self._random.random())

    def _heat_near(self, heat: float) -> float:
        return heat * schedule.CHILD_HEAT * math.exp(self._random.normal(0, schedule.HEAT_SPREAD))

    def _anneal(self, plan: Array, cooling: Cooling, style: Style) -> Member:
        is_penalized = self._parts.penalties and self._annealer.has_rules
        if is_penalized and self._population.members:
            is_penalized = self._random.random() > schedule.STRICT_CHANCE
        self._annealer.cool(plan, replace(cooling, penalized=is_penalized))
        return Member(self._annealer.best_cost, self._annealer.best_plan, style)

    def _admit(self, child: Member, parent: Member | None = None) -> None:
        rivals = [member.plan for member in self._population.members[: schedule.PLANS_IN_PATH]]
        if self._insert(child, parent) or all(child.cost != member.cost for member in self._population.members):
            self._join_paths([child.plan, *rivals])

    def _join_paths(self, plans: list[Array]) -> None:
        if self._plant.periods == 1 or len(plans) == 1 or not self._parts.paths:
            return
        path, leader = recombine(self._plant, plans, self._mirrors), self._population.members[0]
        if path and path[0] < leader.cost * (1 - self._annealer.precision):
            self._insert(self._anneal(path[1], Cooling(schedule.PATH_HEAT, schedule.PATH_SWEEPS), leader.style), leader)

    def _insert(self, child: Member, parent: Member | None) -> bool:
        margin = self._annealer.precision * child.cost
        if self._best is None or child.cost < self._best.cost - margin:
            self._best, self._sweeps_at_best = child, self._sweeps
            self._exchange.post(self._number, self._sweeps, child.cost, child.plan)
        if child.cost <= self._best.cost + margin:
            self._run.best.offer(child.plan)
        return self._population.insert(child, parent, margin)

    def _affordable(self, share: float) -> int:
        """The length of the next annealing: the usual one, or less if that would take over `share` of the run."""
        (whole, left), length = self._sweeps_in_run(), self._population.length
        if share > schedule.LONG_SHARE and whole * share < schedule.FEW_ANNEALINGS * length:
            length *= schedule.LONGER
        return int(max(min(length, share * whole, schedule.MOST_OF_REST * left), schedule.FEWEST_SWEEPS))

    def _sweeps_in_run(self) -> tuple[float, float]:
        """In all, and from now on. The clock must not steer a run that is counted in iterations."""
        if self._sweep_limit < math.inf:
            return self._sweep_limit, self._sweep_limit - self._sweeps
        pace = self._annealer.seconds_per_sweep
        return self._run.deadline / pace, self._run.seconds_left / pace

    def _count_sweeps(self, sweeps: int) -> int:
        self._sweeps += sweeps
        self._run.count(sweeps)
        self._exchange.advance(self._number, self._sweeps)
        left = min(self._sweep_limit, self._sweeps_at_best + self._patience, 2**62) - self._sweeps
        if left <= 0 or self._run.out_of_time or self._run.satisfied:
            raise OutOfTimeError
        return int(left)
