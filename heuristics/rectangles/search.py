"""The search's main loop in a hall. Each thread is an island, which shares its effort among the annealers that suit."""

import math
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial

import numpy as np

from dflp.heuristics.rectangles import schedule
from dflp.heuristics.rectangles.attempts import Attempts, Found
from dflp.heuristics.rectangles.floating import Floater, can_float
from dflp.heuristics.rectangles.leaves import kinds_of_leaves
from dflp.heuristics.rectangles.slicing import Slicer
from dflp.heuristics.rectangles.staying import with_needless_moves_undone
from dflp.heuristics.rectangles.strand import Strand
from dflp.kernels.compiler import compile_ahead
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError
from dflp.problem.rectangles.instance import HallInstance, rules_of
from dflp.problem.rectangles.parts import as_one_period
from dflp.problem.rectangles.unequal_areas import UnequalAreas
from dflp.running.effort import Effort
from dflp.running.exchange import Exchange
from dflp.running.run import OutOfTimeError, Run
from dflp.running.threads import in_threads


def search(run: Run[HallInstance]) -> None:
    first = Found(run.best.cost, run.best.plan)
    _search(run, run.instance, first, run.best.offer)


def best_layouts(run: Run[HallInstance], single: HallInstance, count: int) -> Array:
    """Up to `count` cheap layouts for a problem of one period. They are not offered to the run."""
    problem = UnequalAreas(single)
    found = np.zeros((0, single.n_departments, 4))
    plan = problem.first_plan()
    first = Found(priced[1].cost if (priced := problem.priced(plan)) else math.inf, plan)
    with run.child(run.seconds_left, replace(run.stopping, stalls=schedule.CANDIDATES_PATIENCE)) as child:
        members = [first, *_search(child, single, first, lambda _: None)]
    by_cost = {member.cost: member.plan for member in members if member.cost < math.inf}
    return np.concatenate([found, *(by_cost[cost] for cost in sorted(by_cost)[:count])])


def _search(
    run: Run[HallInstance], instance: HallInstance, first: Found, offer: Callable[[Array], None]
) -> list[Found]:
    """Returns all that the islands hold in the end."""
    if not can_float(instance) or run.satisfied:
        return []
    still = None
    with suppress(InfeasibleError):
        still = as_one_period(instance) if instance.n_periods > 1 else None
    exchange = Exchange(run.threads)
    islands = [Island(run, (instance, still), exchange, number, offer) for number in range(run.threads)]
    islands[0].compile_kernels()
    in_threads([partial(island.search, first) for island in islands], on_failure=run.cancelled.set)
    return [member for island in islands for strand in island.strands for member in strand.members]


class Island:
    def __init__(
        self,
        run: Run[HallInstance],
        levels: tuple[HallInstance, HallInstance | None],
        exchange: Exchange,
        number: int,
        offer: Callable[[Array], None],
    ) -> None:
        """The second level, if any, has all periods as one."""
        self._run = run
        self._instance = levels[0]
        self._exchange = exchange
        self._number = number
        self._offer = offer
        self._effort = Effort(run, exchange, number, schedule.usual_patience(self._instance))
        self._random = np.random.default_rng([run.seed, number])
        self._best = Found(math.inf, run.best.plan)
        whole, still = (self._attempts(level) if level else [] for level in levels)
        self.strands = [
            Strand(
                own,
                next((each for each in still if each.annealer.kind == own.annealer.kind), None),
                self._random,
                self._report,
            )
            for own in whole
        ]
        self._floating = self.strands[0]

    def _attempts(self, instance: HallInstance) -> list[Attempts]:
        slicers = [Slicer(instance, leaves, self._random) for leaves in kinds_of_leaves(instance)]
        annealers: list[Floater | Slicer] = [Floater(instance, self._random), *slicers]
        return [Attempts(instance, annealer, self._effort) for annealer in annealers]

    def compile_kernels(self) -> None:
        """Before any thread starts, since the clock stands still meanwhile."""
        calls = [strand.attempts.annealer.kernel_call() for strand in self.strands[:2]]
        compile_ahead(calls[1:] if self._run.threads > 1 else [])
        for kernel, arguments in calls:
            kernel.compiled_for(*arguments)

    def search(self, first: Found) -> None:
        try:
            with suppress(OutOfTimeError):
                self._open(first)
                while True:
                    self._step()
        finally:
            self._exchange.leave(self._number)

    def _open(self, first: Found) -> None:
        """No limit on the iterations is to prevent a first plan."""
        self._best = first
        with nullcontext() if self._effort.goes_by_clock else self._effort.uncounted():
            if first.cost < math.inf or rules_of(self._instance).today.any():
                self._floating.polish(first)
            self.strands[min(1, len(self.strands) - 1)].step(self._best)
        if len(self.strands) > 1 and rules_of(self._instance).spare_share < schedule.FULL:
            self._floating.spent += schedule.FLOATING_DELAY * self.strands[1].spent

    def _step(self) -> None:
        """The strand that has had least for its weight goes next."""
        if len(self.strands) == 1 or self._floating.weight(self._best.cost) == 1:
            for plan in self._exchange.best_of_others(self._number, self._effort.spent):
                self._take_in(plan)
        min(self.strands, key=lambda strand: strand.spent / strand.weight(self._best.cost)).step(self._best)

    def _take_in(self, plan: Array) -> None:
        if (found := self._floating.attempts.priced(plan)).cost < self._best.cost:
            self._best = found

    def _report(self, found: Found) -> None:
        if found.cost < self._best.cost * (1 - schedule.LEAST_GAIN):
            self._best = self._floating.attempts.priced(with_needless_moves_undone(self._instance, found.plan))
            self._effort.note_record()
            self._exchange.post(self._number, self._effort.spent, self._best.cost, self._best.plan)
            self._offer(self._best.plan)
