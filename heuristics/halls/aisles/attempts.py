"""An attempt with aisles. Its plan keeps the annealer's network, from which the next attempt goes on."""

import math
from collections import deque
from dataclasses import replace

import numpy as np

from dflp.heuristics.halls.aisles import schedule
from dflp.heuristics.halls.aisles.annealer import AisleAnnealer
from dflp.heuristics.halls.attempts import OverlapAttempts, PricedPlan, priced
from dflp.heuristics.halls.overlap import OverlapAnnealer
from dflp.kernels.compiler import Call
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError
from dflp.problem.halls.instance import HallInstance
from dflp.running.effort import Effort

# Where the LP finds no plan, it tries again with this share of the grazing. Some gap may have been too narrow.
_LESS_GRAZING = 0.1
# The LP is expected to gain no more than it did in the best of this many last plans.
_REMEMBERED_GAINS = 5
# At first, it is expected to leave at least this share of the cost.
_FIRST_RATIO = 0.95


class AisleAttempts(OverlapAttempts):
    annealer: AisleAnnealer
    reheat = schedule.REHEAT
    static_reheat = schedule.REHEAT
    most_share = schedule.MOST_SHARE
    most_shortening = schedule.MOST_SHORTENING

    def __init__(self, instance: HallInstance, random: np.random.Generator, effort: Effort) -> None:
        super().__init__(instance, AisleAnnealer(instance, random), effort)
        self._random = random
        spaced = _with_an_aisle_between_all(instance)
        self._spaced = spaced and OverlapAttempts(spaced, OverlapAnnealer(spaced, random), effort)
        self._parent: PricedPlan | None = None
        self._best = PricedPlan(math.inf, np.zeros(0))
        self._ratios = deque([_FIRST_RATIO], maxlen=_REMEMBERED_GAINS)  # Each is a refined cost over the rough one.

    def kernel_calls(self) -> list[Call]:
        return super().kernel_calls() + (self._spaced.kernel_calls() if self._spaced else [])

    def _anneal(self, parent: PricedPlan | None, progress: float, sweeps: float) -> PricedPlan:
        """In a roomy hall, some fresh plans come from the quicker annealer, with all departments an aisle apart."""
        if parent or not self._spaced or self._random.random() > schedule.SPACED_CHANCE:
            return super()._anneal(parent, progress, sweeps)
        spaced = self._spaced.make(None, 0, sweeps, self.most_share)
        found = priced(self.instance, spaced.plan)
        return self._refined(found) if spaced.cost < math.inf else found

    def _start(self, parent: PricedPlan | None, sweeps: float) -> None:
        starts = self.annealer.starts
        if not parent:
            aisles = starts.fresh(self._best.aisles)
        elif parent.aisles is None:
            aisles = starts.of_plan(parent.plan)
        else:
            aisles = starts.now_and_then_varied(parent.aisles)
        self.annealer.start(parent.plan if parent else None, sweeps, self._firmness)
        self.annealer.lay_aisles(aisles)
        self._parent = parent

    def _from_the_last_plan(self) -> PricedPlan:
        """The LP can seldom open the routes of a plan that is not clear, so it waits for one that is."""
        return PricedPlan(math.inf, self.annealer.plan(), aisles=self.annealer.aisles())

    def _from_the_clear_plan(self) -> PricedPlan:
        """The LP takes about as long as the annealing. So a plan that has no prospects gives way to its rival."""
        rough_cost = self.annealer.clear_cost
        plan = self.annealer.take_clear_plan()
        rival = self._parent or self._best
        margin = 0 if self._parent else schedule.FRESH_MARGIN
        if rough_cost * min(self._ratios) > rival.cost * (1 + margin):
            return rival

        found = self._refined_along(plan, self.annealer.clear_aisles())
        if found.cost < math.inf and rough_cost > 0:
            self._ratios.append(found.cost / rough_cost)
        if found.cost < self._best.cost:
            self._best = found
        return found

    def _refined_along(self, plan: Array, aisles: Array) -> PricedPlan:
        rough = self._rough(plan)
        grazing = self.annealer.grazing(plan, aisles)
        found = self._refined(rough, grazing)
        if found.cost == math.inf:
            found = self._refined(rough, _LESS_GRAZING * grazing)
        return replace(found, aisles=aisles)


def _with_an_aisle_between_all(instance: HallInstance) -> HallInstance | None:
    """The plant with the aisle's width as its clearance, if that may fit. It must have one period and no aisles."""
    if instance.n_periods > 1 or instance.hall.aisles:
        return None
    try:
        return instance.replace(aisle_width=None, clearance=np.maximum(instance.clearance, instance.aisle_width or 0))
    except InfeasibleError:
        return None
