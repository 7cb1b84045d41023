"""Undoes moves that do not pay. Where moving is free, nothing else would keep a department in its place."""

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.cost import has_moved, legal_cost
from dflp.problem.halls.geometry import gaps
from dflp.problem.halls.instance import HallInstance, rules_of

# A trial that costs only this share more has the same cost, but for rounding.
_SAME_COST = 1e-12


def with_needless_moves_undone(instance: HallInstance, plan: Array) -> Array:
    """The plan must be legal. A department that goes back may make room for another, so the moves are tried again."""
    cost = legal_cost(instance, plan)
    has_changed = True
    while has_changed:
        has_changed = False
        for period, department in np.argwhere(has_moved(instance, plan)).tolist():
            trial = _without_move(instance, plan, period, department)
            if trial is not None and (trial_cost := legal_cost(instance, trial)) <= cost * (1 + _SAME_COST):
                plan = trial
                cost = trial_cost
                has_changed = True
    return plan


def _without_move(instance: HallInstance, plan: Array, period: int, i: int) -> Array | None:
    """The plan in which a department keeps its old rectangle until its next move. None means that there is no room."""
    rules = rules_of(instance)
    before = plan[period - 1, i] if period else rules.today[i]
    periods_until_next_move = np.logical_and.accumulate(rules.is_same(plan[period:, i], plan[period, i])).sum()
    stay = slice(period, period + periods_until_next_move)
    is_in_the_way = (gaps(before, plan[stay]) < rules.kept_gaps[i] - rules.hall.length_tolerance) & rules.is_present[
        stay
    ]
    if np.delete(is_in_the_way, i, axis=1).any() or rules.is_same(before, plan[period, i]):
        return None
    trial = plan.copy()
    trial[stay, i] = before
    return trial
