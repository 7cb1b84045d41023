"""An attempt is one annealing within the run's limits. Its rough plan is then refined by LP, and priced."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from dflp.heuristics.halls import schedule
from dflp.heuristics.halls.overlap import OverlapAnnealer
from dflp.heuristics.halls.rebuilding import Rebuilder
from dflp.heuristics.halls.slicing import SlicingTreeAnnealer
from dflp.kernels.compiler import Call
from dflp.models.halls.refining import refined_by_lp
from dflp.problem.checks import Array
from dflp.problem.halls.cost import legal_cost
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.running.effort import Effort
from dflp.running.pacing import Pacer
from dflp.running.run import OutOfTimeError

# A sweep is taken to last this many seconds, until one has been timed.
_FIRST_SWEEP_SECONDS = 1e-4
# Refining is taken to last this many seconds for each rectangle, until it has been timed.
_FIRST_REFINING_SECONDS = 1e-3
# An attempt takes at most this share of the sweeps that are left, so that it can still be refined.
_MOST_OF_THE_REST = 0.9
# The LP is taken to gain at most this many times the hall's spare share.
_MOST_GAIN_PER_SPARE = 3
# This many refined trees are remembered, since a small hall keeps ending in the same ones.
_REMEMBERED_TREES = 100


@dataclass(frozen=True, eq=False)
class PricedPlan:
    cost: float  # This is infinite for a plan that breaks a rule.
    plan: Array
    trees: Array | None = None
    aisles: Array | None = None  # These are the annealer's own aisles, where the distances are driven.


def priced(instance: HallInstance, plan: Array) -> PricedPlan:
    return PricedPlan(legal_cost(instance, plan), plan)


class Attempts(ABC):
    """Makes attempts with one annealer."""

    annealer: OverlapAnnealer | Rebuilder | SlicingTreeAnnealer
    # A parent is heated again to a progress in this range.
    reheat: ClassVar[tuple[float, float]]
    # A static layout that is kept in all periods is heated again to one in this range.
    static_reheat: ClassVar[tuple[float, float]] = schedule.STATIC_REHEAT
    # One attempt takes at most this share of the run, and in a confined hall it is up to so many times shorter.
    most_share: ClassVar[float] = schedule.MOST_SHARE
    most_shortening: ClassVar[float] = schedule.MOST_SHORTENING
    # This tells whether a plan of another annealer can be a parent.
    takes_any_plan: ClassVar[bool]
    # Its pool gets at least this weight, once it has found a plan.
    least_weight: ClassVar[float] = schedule.LEAST_WEIGHT

    def __init__(self, instance: HallInstance, effort: Effort) -> None:
        self.instance = instance
        self.effort = effort
        self.is_confined = schedule.is_confined(instance)
        self._run = effort.run
        self._pacer = Pacer(effort.run)
        self._seconds_per_sweep = _FIRST_SWEEP_SECONDS
        self._refining_seconds = _FIRST_REFINING_SECONDS * instance.areas.size

    def kernel_calls(self) -> list[Call]:
        return [self.annealer.kernel_call()]

    def make(self, parent: PricedPlan | None, progress: float, sweeps: float, share: float) -> PricedPlan:
        """Anneal from this progress on, in no more than this share of the run. No parent means a fresh start."""
        self.effort.count(0)
        in_run, left = self.effort.sweeps_in_run(self._seconds_per_sweep)
        patience = self._run.stopping.stagnation or math.inf
        affordable = min(sweeps, share * in_run, share * patience, _MOST_OF_THE_REST * left)
        return self._anneal(parent, progress, max(affordable, schedule.STAGES / 4))

    @abstractmethod
    def _anneal(self, parent: PricedPlan | None, progress: float, sweeps: float) -> PricedPlan: ...

    def kept_throughout(self, static: PricedPlan) -> PricedPlan:
        """The plan that keeps a layout of the static instance in all periods."""
        plan = static.plan * rules_of(self.instance).is_present[..., None]
        return replace(priced(self.instance, plan), trees=static.trees, aisles=static.aisles)

    def _cool(self, first: float, last: float, sweeps: float) -> None:
        """Go from one progress to another in stages.

        In a run by the clock, a stage also ends with its share of the time left, so that the plan surely gets cold.
        """
        sweeps = max(sweeps, 1)
        stages = int(min(schedule.STAGES, sweeps))
        lengths = np.diff(np.linspace(0, sweeps, stages + 1).round()).astype(int).tolist()
        begin = self._run.clock.seconds
        seconds = self.effort.seconds_left
        seconds -= min(2 * self._refining_seconds, seconds / 2)
        for stage, length in enumerate(lengths, 1):
            deadline = begin + seconds * stage / stages if self.effort.goes_by_clock else math.inf
            self._hold(first + (last - first) * stage / stages, length, deadline)

    def _hold(self, progress: float, sweeps: int, deadline: float) -> None:
        """Anneal at one temperature, in chunks that are short enough to keep the limits."""
        while sweeps and self._run.clock.seconds < deadline:
            chunk = self._pacer.start(min(sweeps, self.effort.count(0)))
            self.annealer.anneal(progress, chunk)
            self._seconds_per_sweep = self._pacer.finish(chunk)
            self.effort.add(chunk)
            sweeps -= chunk

    def _refined(self, rough: PricedPlan, grazing: float = 0) -> PricedPlan:
        """The LP's plan, or the rough one if that is cheaper or the time is out."""
        begin = self._run.clock.seconds
        try:
            refined = refined_by_lp(self.instance, rough.plan, self._run.check_time, grazing=grazing)
        except OutOfTimeError:
            return rough
        self._refining_seconds = self._run.clock.seconds - begin
        found = priced(self.instance, refined.plan) if refined else rough
        return found if found.cost <= rough.cost else rough


class TreeAttempts(Attempts):
    annealer: SlicingTreeAnnealer
    reheat = schedule.TREE_REHEAT
    takes_any_plan = False

    def __init__(self, instance: HallInstance, annealer: SlicingTreeAnnealer, effort: Effort) -> None:
        super().__init__(instance, effort)
        self.annealer = annealer
        self._least_cost = math.inf
        self._by_tree_cost: dict[float, PricedPlan] = {}

    def _anneal(self, parent: PricedPlan | None, progress: float, sweeps: float) -> PricedPlan:
        self.annealer.start(parent.trees if parent else None)
        self._cool(progress, 1, sweeps)

        tree_cost = self.annealer.cost
        if tree_cost not in self._by_tree_cost:
            latest = list(self._by_tree_cost.items())[-_REMEMBERED_TREES:]
            self._by_tree_cost = {**dict(latest), tree_cost: self._finished_plan()}
        found = self._by_tree_cost[tree_cost]
        self._least_cost = min(self._least_cost, found.cost)
        return replace(found, trees=self.annealer.trees)

    def _finished_plan(self) -> PricedPlan:
        """The LP gains little in a hall that is nearly full. It runs only for a plan that it may make the best."""
        found = priced(self.instance, self.annealer.plan())
        gain = _MOST_GAIN_PER_SPARE * rules_of(self.instance).spare_share
        may_become_best = gain > schedule.LEAST_GAIN and found.cost * (1 - gain) < self._least_cost
        return self._refined(found) if found.cost == math.inf or may_become_best else found


class RebuildAttempts(Attempts):
    annealer: Rebuilder
    reheat = schedule.REBUILD_REHEAT
    takes_any_plan = True
    least_weight = schedule.LEAST_REBUILDING_WEIGHT

    def __init__(self, instance: HallInstance, annealer: Rebuilder, effort: Effort) -> None:
        super().__init__(instance, effort)
        self.annealer = annealer

    def first_plan(self, sweeps: int) -> PricedPlan:
        """Pack until there is a legal plan, for at most so many sweeps. The plan is neither annealed nor refined."""
        seconds = schedule.MOST_SHARE * self.effort.seconds_left if self.effort.goes_by_clock else math.inf
        deadline = self._run.clock.seconds + seconds
        for _ in range(sweeps):
            self._hold(0, 1, deadline)
            if self.annealer.has_a_plan:
                break
        return priced(self.instance, self.annealer.plan())

    def _anneal(self, parent: PricedPlan | None, progress: float, sweeps: float) -> PricedPlan:
        """Packing that has not yet found a plan goes on where it was."""
        if parent and parent.cost < math.inf:
            self.annealer.start(parent.plan)
        elif self.annealer.has_a_plan:
            self.annealer.start(None)
        self._cool(progress, 1, sweeps)
        found = priced(self.instance, self.annealer.plan())
        return self._refined(found) if self.annealer.has_a_plan else found


class OverlapAttempts(Attempts):
    annealer: OverlapAnnealer
    reheat = schedule.OVERLAP_REHEAT
    takes_any_plan = True

    def __init__(self, instance: HallInstance, annealer: OverlapAnnealer, effort: Effort) -> None:
        super().__init__(instance, effort)
        self.annealer = annealer
        self._firmness = 0.0

    def _anneal(self, parent: PricedPlan | None, progress: float, sweeps: float) -> PricedPlan:
        annealer = self.annealer
        sweeps_from_hot = sweeps / (1 - progress)
        self._start(parent, sweeps_from_hot)
        self._cool(progress, 1, sweeps)
        found = self._from_the_last_plan()

        # Where overlap is left, its rising prices drive the rectangles on, until they pass through a clear plan.
        for _ in range(schedule.MOST_OVERTIMES):
            if found.cost == annealer.clear_cost == math.inf:
                self._cool(1, schedule.OVERTIME, (schedule.OVERTIME - 1) * sweeps_from_hot)
            if annealer.clear_cost < found.cost:
                clear = self._from_the_clear_plan()
                found = clear if clear.cost < found.cost else found
        change = schedule.FIRMER if found.cost == math.inf else -schedule.GENTLER
        self._firmness = min(max(self._firmness + change, 0), 1)
        return found

    def _start(self, parent: PricedPlan | None, sweeps: float) -> None:
        self.annealer.start(parent.plan if parent else None, sweeps, 1 if self.is_confined else self._firmness)

    def _from_the_last_plan(self) -> PricedPlan:
        return self._refined(self._rough(self.annealer.plan()))

    def _from_the_clear_plan(self) -> PricedPlan:
        return self._refined(self._rough(self.annealer.take_clear_plan()))

    def _rough(self, plan: Array) -> PricedPlan:
        """The cost is raised slightly, so that the rounding of single precision cannot make it beat an exact plan."""
        return PricedPlan(legal_cost(self.instance, plan) * (1 + schedule.ROUNDING), plan)
