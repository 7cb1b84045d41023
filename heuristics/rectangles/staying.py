"""Undoes moves that do not pay. Where moving is free, nothing else would keep a department in its place."""

from contextlib import suppress

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError
from dflp.problem.rectangles.cost import evaluate, has_moved
from dflp.problem.rectangles.faults import is_same
from dflp.problem.rectangles.geometry import gaps
from dflp.problem.rectangles.instance import HallInstance, rules_of


def with_needless_moves_undone(instance: HallInstance, plan: Array) -> Array:
    """For a legal plan. One that goes back may make room for another."""
    cost = evaluate(instance, plan).cost
    has_changed = True
    while has_changed:
        has_changed = False
        for period, i in np.argwhere(has_moved(instance, plan)).tolist():
            if (trial := _without_move(instance, plan, period, i)) is not None:
                with suppress(InfeasibleError):
                    if (new := evaluate(instance, trial).cost) <= cost * (1 + 1e-12):
                        plan = trial
                        cost = new
                        has_changed = True
    return plan


def _without_move(instance: HallInstance, plan: Array, period: int, i: int) -> Array | None:
    """None if another department is in the way."""
    rules = rules_of(instance)
    before = plan[period - 1, i] if period else rules.today[i]
    stay = slice(period, period + np.logical_and.accumulate(is_same(rules, plan[period:, i], plan[period, i])).sum())
    is_in_the_way = (gaps(before, plan[stay]) < rules.gaps[i] - rules.hall.hair) & rules.is_present[stay]
    if np.delete(is_in_the_way, i, axis=1).any() or is_same(rules, before, plan[period, i]):
        return None
    trial = plan.copy()
    trial[stay, i] = before
    return trial
