"""The search in a hall. Each thread is an island, which shares its effort among the annealers that suit the hall."""

import math
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace

import numpy as np

from dflp.heuristics.halls import schedule
from dflp.heuristics.halls.aisles.attempts import AisleAttempts
from dflp.heuristics.halls.attempts import Attempts, OverlapAttempts, PricedPlan, RebuildAttempts, TreeAttempts, priced
from dflp.heuristics.halls.leaves import kinds_of_leaves
from dflp.heuristics.halls.overlap import OverlapAnnealer
from dflp.heuristics.halls.pool import AnnealerPool
from dflp.heuristics.halls.rebuilding import Rebuilder
from dflp.heuristics.halls.slicing import SlicingTreeAnnealer
from dflp.heuristics.halls.staying import with_needless_moves_undone
from dflp.heuristics.islands import Contender, Island, search_on
from dflp.kernels.compiler import compile_ahead
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.problem.halls.problem import HallProblem
from dflp.problem.halls.static import static_instance
from dflp.running.exchange import Exchange
from dflp.running.run import Run


@dataclass(frozen=True)
class _Task:
    """What all islands share."""

    instance: HallInstance
    static: HallInstance | None  # This has all periods as one. It is None for one period, or if no layout can last.
    start: PricedPlan
    offer: Callable[[Array], None]


def search(run: Run[HallInstance]) -> None:
    _search(run, run.instance, PricedPlan(run.best.cost, run.best.plan), run.best.offer)


def best_layouts(run: Run[HallInstance], single: HallInstance, count: int) -> Array:
    """Up to `count` cheap layouts for an instance of one period. They are not offered to the run."""
    start = priced(single, HallProblem(single).first_plan())
    with run.child(run.seconds_left, replace(run.stopping, stalls=schedule.CANDIDATES_PATIENCE)) as child:
        members = [start, *_search(child, single, start, lambda _plan: None)]
    by_cost = {member.cost: member.plan for member in members if member.cost < math.inf}
    none = np.zeros((0, single.n_departments, 4))
    return np.concatenate([none, *(by_cost[cost] for cost in sorted(by_cost)[:count])])


def _search(
    run: Run[HallInstance], instance: HallInstance, start: PricedPlan, offer: Callable[[Array], None]
) -> list[PricedPlan]:
    """Search, and return all the plans that the islands hold in the end."""
    if not _has_any_to_place(instance) or run.satisfied:
        return []

    task = _Task(instance, _static_if_any(instance), start, offer)
    exchange = Exchange(run.threads)
    islands = [HallIsland(run, exchange, number, task) for number in range(run.threads)]
    search_on(islands)
    return [member for island in islands for pool in island.pools for member in pool.members]


def _has_any_to_place(instance: HallInstance) -> bool:
    rules = rules_of(instance)
    return bool((rules.is_present & ~rules.is_fixed).any())


def _static_if_any(instance: HallInstance) -> HallInstance | None:
    if instance.n_periods > 1:
        with suppress(InfeasibleError):
            static = static_instance(instance)
            return static if _has_any_to_place(static) else None
    return None


def _suits_rebuilding(instance: HallInstance) -> bool:
    rules = rules_of(instance)
    fill = rules.needs_by_period.areas.sum(axis=1).max() / instance.hall.free_area
    return bool(rules.today.any() or fill < 1 - schedule.LEAST_SPARE_FOR_REBUILDING)


class HallIsland(Island):
    """The first pool anneals with overlap, which suits any hall. Slicing trees and rebuilding may follow.

    Where the distances are driven, there is only one pool, which anneals the aisles too.
    """

    def __init__(self, run: Run[HallInstance], exchange: Exchange, number: int, task: _Task) -> None:
        super().__init__(run, exchange, number, schedule.usual_patience(task.instance))
        self._task = task
        self._best = task.start
        dynamic = self._attempts_for(task.instance)
        static = self._attempts_for(task.static) if task.static else []
        self.pools = [self._pool(attempts, static) for attempts in dynamic]
        self.contenders = [self._contender(pool) for pool in self.pools]
        self._trees = [
            each for each, attempts in zip(self.contenders, dynamic, strict=True) if not attempts.takes_any_plan
        ]

    def _attempts_for(self, instance: HallInstance) -> list[Attempts]:
        if instance.aisle_width is not None and instance.n_departments > 1:
            return [AisleAttempts(instance, self.random, self.effort)]
        trees = [SlicingTreeAnnealer(instance, leaves, self.random) for leaves in kinds_of_leaves(instance)]
        overlap = OverlapAnnealer(instance, self.random)
        rebuilders = [Rebuilder(instance, self.random)] if _suits_rebuilding(instance) else []
        return [
            OverlapAttempts(instance, overlap, self.effort),
            *(TreeAttempts(instance, annealer, self.effort) for annealer in trees),
            *(RebuildAttempts(instance, annealer, self.effort) for annealer in rebuilders),
        ]

    def _pool(self, attempts: Attempts, static: list[Attempts]) -> AnnealerPool:
        of_the_same_kind = next((each for each in static if each.annealer.kind == attempts.annealer.kind), None)
        return AnnealerPool(attempts, of_the_same_kind, self.random, self._report)

    def _contender(self, pool: AnnealerPool) -> Contender:
        return Contender(lambda: pool.step(self._best), lambda: pool.weight(self._cost_to_match(pool)))

    def _cost_to_match(self, pool: AnnealerPool) -> float:
        """Annealing with overlap gives way only to trees. Rebuilding often leads at first, and then falls behind."""
        if pool is not self.pools[0]:
            return self._best.cost
        return min((each.least_cost for each in self.pools if not each.attempts.takes_any_plan), default=math.inf)

    def compile_kernels(self) -> None:
        """All trees use one kernel. With a second thread, other processes compile all but the first meanwhile."""
        all_attempts = [attempts for pool in self.pools for attempts in (pool.attempts, pool.static) if attempts]
        calls = list(dict(call for attempts in all_attempts for call in attempts.kernel_calls()).items())
        if self.run.threads > 1:
            compile_ahead(calls[1:])
        for kernel, arguments in calls:
            kernel.compiled_for(*arguments)

    def open(self) -> None:
        """No limit on the iterations is to prevent a first plan. Packing gives one soonest, and next a tree."""
        instance = self._task.instance
        rules = rules_of(instance)
        overlap = self.contenders[0]
        with nullcontext() if self.effort.goes_by_clock else self.effort.uncounted():
            self._pack()
            if self._task.start.cost < math.inf or rules.today.any():
                self.pools[0].polish(self._task.start)
            self.give_turn(self._trees[0] if self._trees else overlap)
        if self._trees and rules.spare_share < schedule.FULL_HALL:
            overlap.spent += schedule.OVERLAP_DELAY * self._trees[0].spent

    def _pack(self) -> None:
        """In an open hall of a new plant, rebuilding has done its part once there is a plan."""
        attempts = self.pools[-1].attempts
        if not isinstance(attempts, RebuildAttempts):
            return
        if self._best.cost == math.inf:
            self._report(attempts.first_plan(schedule.first_sweeps(attempts.instance)))
        if self._best.cost < math.inf and not attempts.is_confined and attempts.instance.initial_layout is None:
            self.contenders.pop()

    def before_turn(self) -> None:
        """Another island's plan has no tree, so it is of no use while trees lead."""
        if self.contenders[0].weight() < 1:
            return
        for theirs in self.best_of_others():
            if theirs.cost < self._best.cost:
                self._best = theirs

    def _report(self, found: PricedPlan) -> None:
        if found.cost < self._best.cost * (1 - schedule.LEAST_GAIN):
            instance = self._task.instance
            if self._best.cost == math.inf:
                # Undoing moves takes a while in a large hall, and the run is to have a plan meanwhile.
                self._task.offer(found.plan)
            plan = with_needless_moves_undone(instance, found.plan)
            self._best = replace(priced(instance, plan), aisles=found.aisles)
            self.post_record(self._best.cost, self._best)
            self._task.offer(self._best.plan)
