"""An attempt is one annealing, kept within the run's limits, whose rough plan is then settled and priced."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from dflp.heuristics.rectangles import schedule
from dflp.heuristics.rectangles.floating import Floater
from dflp.heuristics.rectangles.slicing import Slicer
from dflp.models.rectangles.settling import settled
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError
from dflp.problem.rectangles.cost import evaluate
from dflp.problem.rectangles.instance import HallInstance, rules_of
from dflp.running.effort import Effort
from dflp.running.pacing import Pacer
from dflp.running.run import OutOfTimeError


@dataclass(frozen=True, eq=False)
class Found:
    cost: float  # infinite for a plan that breaks a rule
    plan: Array
    trees: Array | None = None


class Attempts:
    def __init__(self, instance: HallInstance, annealer: Floater | Slicer, effort: Effort) -> None:
        self.instance = instance
        self.annealer = annealer
        self.effort = effort
        self._run = effort.run
        self._pacer = Pacer(effort.run)
        self._seconds_per_sweep = 1e-4
        self._settling_seconds = schedule.SETTLING_SECONDS * instance.areas.size
        self._least_cost = math.inf
        self._settled: dict[float, Found] = {}  # by the trees' cost, since a small hall keeps ending in the same ones

    def make(self, parent: Found | None, progress: float, sweeps: float, share: float) -> Found:
        """From this point of the schedule on, in no more than this share of the run."""
        self.effort.count(0)
        whole, left = self.effort.sweeps_in_run(self._seconds_per_sweep)
        patience = self._run.stopping.stagnation or math.inf
        sweeps = max(min(sweeps, share * whole, share * patience, 0.9 * left), schedule.STAGES / 4)
        if isinstance(self.annealer, Slicer):
            self.annealer.start(parent.trees if parent else None)
            self._cool(progress, 1, sweeps)
            found = self._finish_cut(self.annealer)
        else:
            self.annealer.start(parent.plan if parent else None, sweeps / (1 - progress))
            self._cool(progress, 1, sweeps)
            found = self._finish_floating(self.annealer, sweeps / (1 - progress))
        self._least_cost = min(self._least_cost, found.cost)
        return found

    def kept(self, found: Found) -> Found:
        """A layout for all periods as one, kept throughout."""
        plan = found.plan * rules_of(self.instance).is_present[..., None]
        return replace(self.priced(plan), trees=found.trees)

    def priced(self, plan: Array) -> Found:
        with suppress(InfeasibleError):
            return Found(evaluate(self.instance, plan).cost, plan)
        return Found(math.inf, plan)

    def _cool(self, first: float, last: float, sweeps: float) -> None:
        """In stages. By the clock, a stage also ends with its share of the time left, so that the plan gets cold."""
        stages = int(min(schedule.STAGES, max(sweeps, 1)))
        clock = self._run.clock
        begin = clock.seconds
        seconds = self.effort.seconds_left
        seconds -= min(2 * self._settling_seconds, seconds / 2)
        for stage, length in enumerate(
            np.diff(np.linspace(0, max(sweeps, 1), stages + 1).round()).astype(int).tolist()
        ):
            end = begin + seconds * (stage + 1) / stages if self.effort.goes_by_clock else math.inf
            left = length
            while left and clock.seconds < end:
                chunk = self._pacer.start(min(left, self.effort.count(0)))
                self.annealer.anneal(first + (last - first) * (stage + 1) / stages, chunk)
                self._seconds_per_sweep = self._pacer.finish(chunk)
                left = left - chunk
                self.effort.add(chunk)

    def _finish_cut(self, slicer: Slicer) -> Found:
        """Settling gains little in a hall that is nearly full, so it is kept for the best trees."""
        if (key := slicer.cost) not in self._settled:
            found = self.priced(slicer.plan())
            gain = 3 * rules_of(self.instance).spare_share
            if found.cost == math.inf or (gain > 1e-9 and found.cost * (1 - gain) < self._least_cost):
                found = self._settle(found)
            self._settled = {**dict(list(self._settled.items())[-schedule.REMEMBERED :]), key: found}
            return replace(found, trees=slicer.trees)
        return replace(self._settled[key], trees=slicer.trees)

    def _finish_floating(self, floater: Floater, sweeps: float) -> Found:
        """Where overlap is left, its rising prices drive the rectangles on, until they pass through a clear plan."""
        found = self._settle_rounded(floater.plan())
        for _ in range(schedule.MOST_OVERTIMES):
            if found.cost == floater.clear_cost == math.inf:
                self._cool(1, schedule.OVERTIME, (schedule.OVERTIME - 1) * sweeps)
            if floater.clear_cost < found.cost:
                clear = self._settle_rounded(floater.take_clear_plan())
                found = clear if clear.cost < found.cost else found
        return found

    def _settle_rounded(self, plan: Array) -> Found:
        """A plan in single precision must not beat an exact one by its rounding."""
        return self._settle(Found(self.priced(plan).cost * (1 + schedule.ROUNDING), plan))

    def _settle(self, rough: Found) -> Found:
        begin = self._run.clock.seconds
        try:
            outcome = settled(self.instance, rough.plan, tick=self._run.check_time)
        except OutOfTimeError:
            return rough
        self._settling_seconds = self._run.clock.seconds - begin
        found = self.priced(outcome[0]) if outcome else rough
        return found if found.cost <= rough.cost else rough
