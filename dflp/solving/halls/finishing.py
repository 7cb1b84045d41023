"""The last step of a run in a hall: its plan gets round figures, as far as they cost next to nothing."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

import numpy as np

from dflp.problem import checks
from dflp.problem.halls.cost import legal_cost
from dflp.problem.halls.figures import without_noise
from dflp.problem.halls.instance import HallInstance
from dflp.problem.loading import loading_code
from dflp.problem.proofs import HALL_TOLERANCE
from dflp.running.run import OutOfTimeError, Run
from dflp.running.setbacks import surviving

Recipe = Callable[[Run[HallInstance], Any], None]

# A plant that names its unit of length is to be built. It pays up to this share of its cost for round figures.
_PRICE_OF_ROUND_FIGURES = HALL_TOLERANCE
# Any other pays only for the rounding of the last digits.
_PRICE_OF_THE_LAST_DIGITS = 1e-9
# Rounding gets this many seconds for each department, in a plant that pays for it and in any other.
_SECONDS_EACH = {True: 6e-3, False: 1e-3}
# Where distances are driven, each check and each LP takes about this many times as long.
_SLOWER_WITH_AISLES = 4
# It gets at most this share of the time limit.
_MOST_SHARE = 0.03


def with_round_figures(recipe: Recipe) -> Recipe:
    """The same method, with the last of its time kept for the rounding."""

    @wraps(recipe)
    def finished(run: Run[HallInstance], options: Any) -> None:
        instance = run.instance
        seconds = _SECONDS_EACH[bool(instance.length_unit)] * instance.n_departments
        seconds *= _SLOWER_WITH_AISLES if instance.aisle_width and instance.length_unit else 1
        with run.keeping_back(min(seconds, _MOST_SHARE * run.deadline)):
            recipe(run, options)
        # A plan from the user's own start or candidates stays as it was given.
        is_the_start = run.start is not None and np.array_equal(run.best.plan, run.start)
        if run.best.has_plan and not is_the_start and not checks.is_table(run.settings.get("candidates")):
            with surviving("rounding the plan's figures", run.notes):
                _round(run)

    return finished


def _round(run: Run[HallInstance]) -> None:
    with loading_code():
        from dflp.models.halls.rounding import ever_rounder, plans_on_steps
    instance = run.instance
    plan = run.best.plan
    most_cost = _most_cost(run)
    with suppress(OutOfTimeError):
        if instance.length_unit:
            on_steps = plans_on_steps(instance, plan, run.check_time)
            plan = next((each for each in on_steps if legal_cost(instance, each) <= most_cost), plan)
        for rounder in ever_rounder(instance, plan, most_cost, run.check_time):
            plan = rounder
    affordable = (each for each in (without_noise(instance, plan), plan) if legal_cost(instance, each) <= most_cost)
    run.best.exchange(next(affordable))


def _most_cost(run: Run[HallInstance]) -> float:
    """Round figures never cost the run its proof or its target, and never make the user's start worse."""
    best = run.best
    limits = [best.cost * (1 + (_PRICE_OF_ROUND_FIGURES if run.instance.length_unit else _PRICE_OF_THE_LAST_DIGITS))]
    if run.start is not None:
        limits.append(legal_cost(run.instance, run.start))
    if run.stopping.target is not None and best.cost <= run.stopping.target:
        limits.append(run.stopping.target)
    if best.proof.is_optimal:
        limits.append((best.proof.lower_bound or 0) * (1 + HALL_TOLERANCE))
    return max(min(limits), best.cost)
