"""One annealer's line of attempts: fresh ones fill a small pool, and then its members are heated again."""

import math
from collections.abc import Callable

import numpy as np

from dflp.heuristics.rectangles import schedule
from dflp.heuristics.rectangles.attempts import Attempts, Found
from dflp.heuristics.rectangles.floating import Floater


class Strand:
    def __init__(
        self, attempts: Attempts, still: Attempts | None, random: np.random.Generator, report: Callable[[Found], None]
    ) -> None:
        """`still` makes attempts with all periods as one."""
        self.attempts = attempts
        self._still = still
        self._random = random
        self._report = report
        self.members: list[Found] = []  # the cheapest first
        self.spent = 0.0
        self._own_best = math.inf
        self._fresh = 0
        self._is_floating = isinstance(attempts.annealer, Floater)
        self._sweeps = float(schedule.first_sweeps(attempts.instance))

    def weight(self, best_cost: float) -> float:
        """By how near it has come to the best cost through its own work."""
        if self._own_best <= best_cost * (1 + schedule.SAME_COST):
            return 1
        gap = self._own_best / max(best_cost, 1e-300) - 1
        least = schedule.LEAST_WEIGHT if self._own_best < math.inf else schedule.BARREN_WEIGHT
        return max(1 / (1 + min(gap / schedule.HALF_WEIGHT_GAP, 100) ** 2), least)

    def polish(self, given: Found) -> None:
        """From today's layout or the user's plan. A failure must not cost it its place."""
        self._admit(given, None)
        self._reheat(given, schedule.POLISH)

    def step(self, best: Found) -> None:
        """`best` is the island's. Any plan can float, but only a tree can be cut anew."""
        before = self.attempts.effort.spent
        if self._wants_fresh():
            self._start_afresh()
        else:
            is_best = self._is_floating and best.cost < math.inf and self._random.random() < schedule.FROM_BEST
            heats = schedule.FLOATING_REHEAT if self._is_floating else schedule.SLICING_REHEAT
            self._reheat(best if is_best else self._parent(), self._random.uniform(*heats))
        self.spent += self.attempts.effort.spent - before

    def _wants_fresh(self) -> bool:
        late = self.attempts.effort.fraction_spent
        is_filling = self._fresh < schedule.POOL and late < schedule.FILLING
        return not self.members or is_filling or self._random.random() < schedule.FRESH * (1 - late)

    def _parent(self) -> Found:
        """The later in the run, the more surely one of the best."""
        reach = len(self.members) * (1 - min(self.attempts.effort.fraction_spent, 1))
        return self.members[int(self._random.random() * reach)]

    def _start_afresh(self) -> None:
        if self._still and (not self._fresh or self._random.random() < schedule.FROM_STILL):
            found = self.attempts.kept(self._still.make(None, 0, self._sweeps, schedule.SHARE / 2))
            self._note(found, None)
            if found.cost < math.inf or self._fresh % 2:  # where never moving cannot be legal, moving may be
                self._reheat(found, self._random.uniform(*schedule.LIFT))
        else:
            self._note(self.attempts.make(None, 0, self._sweeps, schedule.SHARE), None)
        usual = schedule.usual_sweeps(self.attempts.instance)
        self._fresh = self._fresh + 1
        self._sweeps = min(schedule.GROWTH * self._sweeps, usual)

    def _reheat(self, parent: Found, progress: float) -> None:
        share = 1 - progress
        self._note(self.attempts.make(parent, progress, share * self._sweeps, share * schedule.SHARE), parent)

    def _note(self, found: Found, parent: Found | None) -> None:
        if not parent or found.cost < parent.cost * (1 - schedule.SAME_COST):
            self._own_best = min(self._own_best, found.cost)
        self._admit(found, parent)
        self._report(found)

    def _admit(self, found: Found, parent: Found | None) -> None:
        """A child that is no worse takes its parent's place, which keeps the pool diverse."""
        if parent and found.cost > parent.cost:
            return
        others = [
            own
            for own in self.members
            if own is not parent and not math.isclose(own.cost, found.cost, rel_tol=schedule.SAME_COST)
        ]
        self.members = sorted([found, *others], key=lambda member: member.cost)[: schedule.POOL]
