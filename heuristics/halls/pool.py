"""One annealer's pool of plans. Fresh attempts fill it, and then its members are heated again."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dflp.heuristics.halls import schedule
from dflp.heuristics.halls.attempts import Attempts, PricedPlan, priced
from dflp.problem.checks import Array
from dflp.problem.halls.geometry import is_there


class AnnealerPool:
    def __init__(
        self,
        attempts: Attempts,
        static: Attempts | None,
        random: np.random.Generator,
        report: Callable[[PricedPlan], None],
    ) -> None:
        """`static` makes attempts on the static instance, and `report` is told of every plan that is found."""
        self.attempts = attempts
        self.members: list[PricedPlan] = []  # The cheapest comes first.
        self.static = static
        self._random = random
        self._report = report
        self.least_cost = math.inf  # This leaves out the plans that the pool was handed.
        self._fresh_starts = 0
        # In a confined hall, many quick attempts do better than a few thorough ones.
        self._tries_many = attempts.is_confined and attempts.takes_any_plan
        self._sweeps = float(schedule.first_sweeps(attempts.instance))

    def weight(self, best_cost: float) -> float:
        """The nearer the pool's own work has come to the island's best cost, the more effort it gets."""
        if self.least_cost <= best_cost * (1 + schedule.SAME_COST):
            return 1
        gap = self.least_cost / max(best_cost, 1e-300) - 1
        least = self.attempts.least_weight if self.least_cost < math.inf else schedule.BARREN_WEIGHT
        return max(1 / (1 + min(gap / schedule.HALF_WEIGHT_GAP, 100) ** 2), least)

    def polish(self, given: PricedPlan) -> None:
        """Anneal today's layout or the user's plan. It joins the pool first, so that a failure cannot lose it."""
        self._admit(given, None)
        self._reheat(given, schedule.POLISH)

    def step(self, best: PricedPlan) -> None:
        """Make one attempt. `best` is the island's best plan."""
        may_be_static = self._tries_many and _lasting_layout(best) is not None
        static = self.static if may_be_static and self._random.random() < schedule.STAYING_STATIC else None
        if self._wants_a_fresh_start():
            self._start_afresh(stays_static=static is not None)
            return
        may_take_best = self.attempts.takes_any_plan and best.cost < math.inf
        parent = best if may_take_best and self._random.random() < schedule.BEST_CHANCE else self._parent()
        self._reheat(parent, self._random.uniform(*self.attempts.reheat), static)

    def _wants_a_fresh_start(self) -> bool:
        spent = self.attempts.effort.fraction_spent
        is_filling = self._fresh_starts < schedule.POOL_SIZE and spent < schedule.FILLING_SHARE
        return not self.members or is_filling or self._random.random() < schedule.FRESH_CHANCE * (1 - spent)

    def _parent(self) -> PricedPlan:
        """The later in the run, the more surely the parent is one of the best members."""
        reach = len(self.members) * (1 - min(self.attempts.effort.fraction_spent, 1))
        return self.members[int(self._random.random() * reach)]

    def _length(self) -> float:
        """The sweeps for a whole annealing."""
        if not self._tries_many:
            return self._sweeps
        shortened = self._sweeps / self.attempts.most_shortening ** self._random.random()
        return max(shortened, schedule.first_sweeps(self.attempts.instance))

    def _start_afresh(self, *, stays_static: bool) -> None:
        if self.static and (stays_static or not self._fresh_starts or self._random.random() < schedule.STATIC_CHANCE):
            self._start_from_a_static_layout(self.static, stays_static=stays_static)
        else:
            self._note(self.attempts.make(None, 0, self._length(), self.attempts.most_share), None)
        self._fresh_starts += 1
        self._sweeps = min(schedule.GROWTH * self._sweeps, schedule.usual_sweeps(self.attempts.instance))

    def _start_from_a_static_layout(self, static: Attempts, *, stays_static: bool) -> None:
        layout = static.make(None, 0, self._length(), min(self.attempts.most_share, schedule.MOST_SHARE / 2))
        found = self.attempts.kept_throughout(layout)
        self._note(found, None)
        # Where no single layout is legal, a plan with moves may be. So every other illegal one is heated too.
        if not stays_static and (found.cost < math.inf or self._fresh_starts % 2):
            self._reheat(found, self._random.uniform(*self.attempts.static_reheat))

    def _reheat(self, parent: PricedPlan, progress: float, static: Attempts | None = None) -> None:
        """With `static`, a parent that keeps one layout throughout is heated as that layout."""
        rest = 1 - progress
        limits = (progress, rest * self._length(), rest * self.attempts.most_share)
        if static and (layout := _lasting_layout(parent)) is not None:
            as_static = replace(priced(static.instance, layout), aisles=parent.aisles)
            self._note(self.attempts.kept_throughout(static.make(as_static, *limits)), parent)
        else:
            self._note(self.attempts.make(parent, *limits), parent)

    def _note(self, found: PricedPlan, parent: PricedPlan | None) -> None:
        if not parent or found.cost < parent.cost * (1 - schedule.SAME_COST):
            self.least_cost = min(self.least_cost, found.cost)
        self._admit(found, parent)
        self._report(found)

    def _admit(self, found: PricedPlan, parent: PricedPlan | None) -> None:
        """A child that is no worse takes its parent's place, which keeps the pool diverse."""
        if parent and found.cost > parent.cost:
            return
        others = [
            member
            for member in self.members
            if member is not parent and not math.isclose(member.cost, found.cost, rel_tol=schedule.SAME_COST)
        ]
        self.members = sorted([found, *others], key=lambda member: member.cost)[: schedule.POOL_SIZE]


def _lasting_layout(found: PricedPlan) -> Array | None:
    """The plan of one period that a legal plan keeps throughout, if it does."""
    layout = found.plan.max(axis=0, keepdims=True)
    is_kept = (found.plan == layout).all(axis=2) | ~is_there(found.plan)
    return layout if is_kept.all() and found.cost < math.inf else None
