"""The hybrid search: annealing over span swaps, inside a small population whose plans are recombined.

Each thread is an island with a population of its own. An iteration is one sweep over all pairs of locations.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dflp.heuristics.hybrid.annealer import Annealer, Cooling
from dflp.heuristics.hybrid.breeding import blend, random_window, splice
from dflp.heuristics.hybrid.exchange import Exchange
from dflp.heuristics.hybrid.recombination import recombine
from dflp.heuristics.tables import PackedPlant, exact_dtype, pack_plant, price_ceiling
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, is_integral
from dflp.problem.plans import random_resting_plan
from dflp.problem.result import Cost
from dflp.problem.symmetry import floor_mirrors
from dflp.running.run import OutOfTimeError, Run
from dflp.running.threads import in_threads

_POPULATION = 6
_PATIENCE = 40  # children without a better plan, before the population starts afresh
_SWEEPS_PER_DEPARTMENT = 25  # in one annealing of the first population
_LENGTHENING = 1.25  # from one population to the next
_PLANS_IN_PATH = 3
_FEWEST_SWEEPS = 8
_MOST_TABLE_BYTES = 2**31
_SWEEPS_FOR_POPULATION = 10  # a department; a shorter run is one annealing
_HASTY_HEAT = 1.5
_STRICT_SHARE = 0.15  # of the children; penalties alone can miss a plan that just fits the budget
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


@dataclass(frozen=True)
class Style:
    """How to anneal from scratch. Children inherit it, so a run settles on what suits its instance."""

    heat: float  # the middle of the slow stretch, in critical temperatures
    move_weight: float  # how many times over moves count during it


@dataclass(frozen=True, eq=False)
class Member:
    cost: Cost
    plan: Array
    style: Style


# Dense flows do best as they are. Sparse flows do better if the periods first take shape together.
_PLAIN, _TOGETHER = Style(1.3, 1), Style(2.4, 2)


def default_patience(instance: Instance) -> int:
    """The sweeps without a record after which a search with no limit ends."""
    return 200 * instance.n_periods * instance.n_departments * instance.n_locations + 2000


def search(run: Run[Instance], parts: Parts | None = None) -> None:
    plant, mirrors = pack_plant(run.instance, _table_dtype(run.instance)), floor_mirrors(run.instance)
    # Each island has tables of its own, some three times the size of the flows.
    run.threads = max(min(run.threads, _MOST_TABLE_BYTES // (3 * plant.flows.nbytes)), 1)
    exchange = Exchange(run.threads)
    islands = [Island(run, plant, mirrors, exchange, number, parts or Parts()) for number in range(run.threads)]
    islands[0].compile_kernels()
    in_threads([island.search for island in islands], on_failure=run.cancelled.set)


def _table_dtype(instance: Instance) -> Any:
    if instance.budget is not None:  # its prices are fractional
        return np.float64
    if is_integral(instance) or instance.n_locations < _SINGLE_PRECISION_FROM:
        return exact_dtype(instance, _TOGETHER.move_weight)
    # Single precision fills a vector as integers do. It serves unless the figures are extreme or far apart.
    for figures in (instance.flows, instance.distances):
        if not figures.any() or not 1e-12 < figures.max() < min(1e12, 1e4 * np.median(figures[figures > 0][:10_000])):
            return np.float64
    return np.float32 if price_ceiling(instance) < 100 * instance.flows.sum() * instance.distances.max() else np.float64


class Island:
    def __init__(
        self, run: Run[Instance], plant: PackedPlant, mirrors: Array, exchange: Exchange, number: int, parts: Parts
    ) -> None:
        self._run, self._plant, self._mirrors, self._exchange, self._number, self._parts = (
            run,
            plant,
            mirrors,
            exchange,
            number,
            parts,
        )
        self._random = np.random.default_rng([run.seed, number])
        self._annealer = Annealer(run, plant, self._random, self._count_sweeps, spans=parts.spans)
        self._members: list[Member] = []
        self._best: Member | None = None
        self._sweeps = self._record_sweeps = self._stalled = 0
        self._length = float(_SWEEPS_PER_DEPARTMENT * plant.departments)
        limit, patience = run.stopping.iterations, run.stopping.patience(default_patience(run.instance))
        self._sweep_limit = math.inf if limit is None else (limit + run.threads - 1 - number) // run.threads
        self._patience = math.inf if patience is None else -(-patience // run.threads)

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
        start = self._run.start
        self._annealer.load(random_resting_plan(self._run.instance, self._random) if start is None else start)
        self._annealer.calibrate()
        if start is not None and self._number == 0:
            self._admit(self._anneal(start, Cooling(0.5, self._affordable(0.1)), _PLAIN))
        while self._is_short_of_time:  # a fresh start would not get as far as this plan already is
            plan = self._best.plan if self._best else self._annealer.best_plan
            self._admit(self._anneal(plan, Cooling(0.5 if self._best else _HASTY_HEAT, self._affordable(1)), _PLAIN))
        while True:
            for style in (_PLAIN, _TOGETHER if self._parts.move_weights else _PLAIN):
                self._admit(self._from_scratch(style, self._affordable(0.06)))
            while self._stalled < _PATIENCE:
                self._stalled += 1
                self._breed()
            self._meet_others()
            self._members, self._stalled, self._length = [], 0, min(self._length * _LENGTHENING, 1e6)

    @property
    def _is_short_of_time(self) -> bool:
        return self._sweeps_in_run()[0] < _SWEEPS_FOR_POPULATION * self._plant.departments

    def _breed(self) -> None:
        draw, parts = self._random.random(), self._parts
        if (len(self._members) < 3 and self._stalled < 10) or draw < 0.25 or not self._members:
            self._admit(self._from_scratch(self._next_style(), self._affordable(0.4 if self._members else 1)))
        elif draw < 0.55 and parts.reheats:
            self._reheat(self._pick())
        elif parts.crossover:
            self._cross(self._pick(), self._members[self._random.integers(len(self._members))].plan)
        if self._stalled % 10 == 9:
            self._meet_others()

    def _from_scratch(self, style: Style, sweeps: int) -> Member:
        plan = random_resting_plan(self._run.instance, self._random)
        return self._anneal(plan, Cooling(style.heat, sweeps, style.move_weight, from_molten=True), style)

    def _reheat(self, parent: Member) -> None:
        heat = self._any_heat() if self._random.random() < 0.2 else parent.style.heat * 0.75 * self._jitter()
        cooling = Cooling(heat, self._affordable(0.2), window=random_window(self._plant.periods, self._random))
        self._admit(self._anneal(parent.plan, cooling, parent.style), parent)

    def _cross(self, mother: Member, father: Array) -> None:
        mate = splice if self._plant.periods > 1 and self._random.random() < 0.5 else blend
        child = mate(self._run.instance, mother.plan, self._mirrors[:, father], self._random)
        cooling = Cooling(0.75 * self._jitter(), self._affordable(0.2) // 2)
        self._admit(self._anneal(mother.plan if child is None else child, cooling, mother.style))

    def _meet_others(self) -> None:
        """Cross with the best plans of the other threads, and of this thread's earlier populations."""
        others = [plan for _, plan in self._exchange.read(self._number, self._sweeps)[:1]]
        if self._stalled >= _PATIENCE and self._best and self._best not in self._members:
            others.append(self._best.plan)
        for plan in others if self._members else ():
            self._join_paths(self._members[0], plan)
            if self._parts.crossover:
                self._cross(self._members[0], plan)

    def _next_style(self) -> Style:
        draw = self._random.random()
        inherited = self._pick().style if self._members else _PLAIN
        if draw < 0.7 or (len(self._members) < 3 and self._affordable(0.1) < self._length):
            return inherited
        return (
            _PLAIN
            if draw < 0.8
            else _TOGETHER
            if draw < 0.9 and self._parts.move_weights
            else Style(self._any_heat(), 1)
        )

    def _any_heat(self) -> float:
        """Where flows differ by orders of magnitude, heavy departments settle far above the critical temperature."""
        return float(max(self._annealer.molten / self._annealer.critical / 4, 1) ** self._random.random())

    def _jitter(self) -> float:
        return math.exp(self._random.normal(0, 0.25))

    def _pick(self) -> Member:
        return self._members[int(len(self._members) * self._random.random() ** 2)]

    def _affordable(self, share: float) -> int:
        """The length of the next annealing: the usual one, or less if that would take over `share` of the run."""
        whole, left = self._sweeps_in_run()
        length = self._length * (4 if share > 0.3 and whole * share < 8 * self._length else 1)
        return int(max(min(length, share * whole, 0.95 * left), _FEWEST_SWEEPS))

    def _sweeps_in_run(self) -> tuple[float, float]:
        """In all, and from now on. The clock must not steer a run that is counted in iterations."""
        if self._sweep_limit < math.inf:
            return self._sweep_limit, self._sweep_limit - self._sweeps
        pace = self._annealer.seconds_per_sweep
        return self._run.deadline / pace, self._run.seconds_left / pace

    def _anneal(self, plan: Array, cooling: Cooling, style: Style) -> Member:
        self._annealer.load(plan)
        self._annealer.cool(replace(cooling, penalized=self._is_next_penalized()))
        return Member(self._annealer.best_cost, self._annealer.best_plan, style)

    def _is_next_penalized(self) -> bool:
        if not (self._parts.penalties and self._annealer.has_rules):
            return False
        return not self._members or self._random.random() > _STRICT_SHARE

    def _admit(self, child: Member, parent: Member | None = None) -> None:
        """A reheated plan may only replace its parent, which keeps near copies from filling the population."""
        rivals = [member.plan for member in self._members[:_PLANS_IN_PATH]]
        if self._insert(child, parent) or child.cost not in [member.cost for member in self._members]:
            self._join_paths(child, *rivals)

    def _join_paths(self, member: Member, *plans: Array) -> None:
        if self._plant.periods == 1 or not plans or not self._parts.paths:
            return
        path = recombine(self._plant, [member.plan, *plans], self._mirrors)
        if path and path[0] < self._members[0].cost * (1 - self._annealer.precision):
            self._insert(
                self._anneal(path[1], Cooling(0.2, 2 * _FEWEST_SWEEPS), self._members[0].style), self._members[0]
            )

    def _insert(self, child: Member, parent: Member | None) -> bool:
        margin = self._annealer.precision * child.cost
        if self._best is None or child.cost < self._best.cost - margin:
            self._best, self._record_sweeps = child, self._sweeps
            self._exchange.post(self._number, self._sweeps, child.cost, child.plan)
        if child.cost <= self._best.cost + margin:
            self._run.best.offer(child.plan)
        if any(abs(member.cost - child.cost) <= margin for member in self._members) or (
            parent and parent.cost < child.cost
        ):
            return False
        if not self._members or child.cost < self._members[0].cost:
            self._stalled = 0
        others = [member for member in self._members if member is not parent]
        self._members = sorted([*others, child], key=lambda member: member.cost)[:_POPULATION]
        return True

    def _count_sweeps(self, sweeps: int) -> int:
        self._sweeps += sweeps
        self._run.count(sweeps)
        self._exchange.advance(self._number, self._sweeps)
        left = min(self._sweep_limit, self._record_sweeps + self._patience, 2**62) - self._sweeps
        if left <= 0 or self._run.out_of_time or self._run.satisfied:
            raise OutOfTimeError
        return int(left)
