"""Rough plans for sparse plants, for annealings to start from.

An annealing from a random plan forms several patches of order, which meet at seams that it cannot mend. A sketch takes
the shape of the whole from a map of the flows. It is then annealed as if all flows were alike, so that light flows find
their places together with heavy ones.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dflp.heuristics.hybrid import schedule
from dflp.heuristics.hybrid.annealer import Annealer
from dflp.heuristics.hybrid.cooling import Cooling
from dflp.heuristics.hybrid.embedding import Embedding, floor_map
from dflp.heuristics.hybrid.level import Level, mean_partners
from dflp.heuristics.hybrid.schedule import GROWTH, SKETCH
from dflp.heuristics.hybrid.walk import Window
from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.problem.plans import one_period_instance
from dflp.running.effort import Effort


def can_be_sketched(level: Level) -> bool:
    """A budget might not cover the way from today's layout to a sketch."""
    instance = level.instance
    partners = mean_partners(level.plant)
    is_tied = instance.budget is not None and instance.initial_layout is not None
    is_sparse = partners > 0 and (level.graph is not None or partners <= schedule.MOST_SKETCHED_PARTNERS)
    return is_sparse and not is_tied and instance.n_departments >= schedule.SKETCH_FROM


@dataclass
class _View:
    """One table of evened flows."""

    instance: Instance
    embedding: Embedding
    annealer: Annealer | None = None
    sketches: int = 0


class Sketcher:
    def __init__(self, whole: Level, effort: Effort, random: np.random.Generator) -> None:
        self._whole = whole
        self._effort = effort
        self._random = random
        self._views: dict[tuple[int | None, float], _View] = {}

    def outline(self) -> Array:
        """A layout for the summed flows, from the map alone."""
        return self._view(None, schedule.EVENNESSES[0]).embedding.layout(0)

    def plan(self, annealer: Annealer, share: float) -> Array:
        """A sketched plan for the annealer's level. With several periods, it grows outwards from a random one."""
        periods = annealer.plant.periods
        period = int(self._random.integers(periods))
        plan = np.tile(self._layout(period if periods > 1 else None, share), (periods, 1))
        sweeps = annealer.affordable(GROWTH.length * annealer.usual_sweeps, share)
        for t in [*range(period + 1, periods), *reversed(range(period))]:
            annealer.cool(plan, Cooling(GROWTH.heat, sweeps, window=Window(t, t + 1)))
            plan = annealer.best_plan
            plan[slice(t, None) if t > period else slice(t)] = plan[t]
        return plan

    def _layout(self, period: int | None, share: float) -> Array:
        is_new = not any(view.sketches for (other, _), view in self._views.items() if other == period)
        view = self._view(period, schedule.EVENNESSES[0] if is_new else self._random.choice(schedule.EVENNESSES))
        layout = view.embedding.layout(self._random.random() ** schedule.POSE_BIAS if view.sketches else 0)
        if view.annealer is None:
            view.annealer = Annealer(self._whole.coarser(view.instance), self._effort, self._random)
            view.annealer.calibrate(layout[None])
        sweeps = view.annealer.affordable(SKETCH.length * view.annealer.usual_sweeps, share)
        view.annealer.cool(layout[None], Cooling(SKETCH.heat, sweeps, keeps_start=True, penalized=True))
        view.sketches += 1
        return np.asarray(view.annealer.best_plan[0])

    @cached_property
    def _floor(self) -> Array:
        return floor_map(self._whole.instance, self._random)

    def _view(self, period: int | None, evenness: float) -> _View:
        if (period, evenness) not in self._views:
            if len(self._views) == schedule.MOST_VIEWS:
                del self._views[next(iter(self._views))]
            whole = self._whole.instance
            flows = _evened(whole.flows.sum(axis=0) if period is None else whole.flows[period], evenness)
            instance = one_period_instance(whole, flows)
            self._views[period, evenness] = _View(instance, Embedding(whole, flows, self._floor, self._random))
        return self._views[period, evenness]


def _evened(flows: Array, evenness: float) -> Array:
    """Cap the flows at the lightest of the heaviest pairs.

    `evenness` is the share of the pairs that count as heaviest.
    """
    pairs = np.triu(flows + flows.T, 1)
    return np.minimum(pairs, np.quantile(pairs[pairs > 0], 1 - evenness, method="lower")) if pairs.any() else pairs
