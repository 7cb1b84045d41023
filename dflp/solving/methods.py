"""What each method does with a run. This is where plans and bounds pass between heuristics and models."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from dflp.models.sizes import check_dp_size, choose_formulation, layout_count
from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, TooLargeError
from dflp.problem.instance import Instance, allowed_mask, names_of
from dflp.problem.labels import layouts_by_position
from dflp.problem.loading import loading_code
from dflp.problem.options import DpOptions, MipOptions, TabuOptions
from dflp.running.run import OutOfTimeError, Run

SEARCH_SECONDS, PROOF_SECONDS = 10.0, 300.0  # the time limits where none is given
_BOUND_SHARE, _LATE_BOUND_SECONDS = 0.08, 4
_LAYOUTS_PER_SECOND = 200_000  # a cautious rate for the exact dynamic program
_MOST_CANDIDATES = 2000  # in one period's layer


def _is_open_ended(run: Run) -> bool:
    return run.settings["time_limit"] is None and run.stopping.iterations is None and run.stopping.stagnation is None


def run_tabu(run: Run, options: TabuOptions) -> None:
    with loading_code():
        from dflp.heuristics.tabu import search as tabu

    if _is_open_ended(run) and run.stopping.target is None:
        run.stopping = replace(run.stopping, stagnation=tabu.default_patience(run.instance))
    tabu.search(run, options)


def run_hybrid(run: Run, _options: None = None) -> None:
    with loading_code():
        from dflp.heuristics.hybrid import search as hybrid

    if _is_open_ended(run) and run.stopping.target is None:
        run.stopping = replace(run.stopping, stagnation=hybrid.default_patience(run.instance))
    hybrid.search(run)


def run_dp(run: Run, options: DpOptions) -> None:
    with loading_code():
        from dflp.models.dp import solve as dp

    if options.candidates is None:
        dp.solve_exactly(run)
    elif checks.is_table(options.candidates):
        layouts = _checked_candidates(run.instance, options.candidates)
        run.settings["candidates"] = layouts.tolist()
        if run.start is None:
            run.discard_plan()  # the answer must come from the user's layouts
        dp.solve_over_candidates(run, [layouts] * run.instance.n_periods)
    else:
        run.settings["candidates"] = int(options.candidates)
        dp.solve_over_candidates(run, _found_candidates(run, options.candidates))


def _checked_candidates(instance: Instance, value: Any) -> Array:
    value = layouts_by_position("candidates", value, names_of(instance), by_period=False)
    shape = (len(value), instance.n_departments)
    layouts = checks.location_indices("candidates", value, shape, "layouts x departments", instance.n_locations)
    checks.whole_number("the number of candidates", len(layouts), 1, 5 * _MOST_CANDIDATES)
    for number, layout in enumerate(layouts):
        if len(set(layout.tolist())) < len(layout) or not allowed_mask(instance)[np.arange(len(layout)), layout].all():
            raise InputError(
                f"candidates[{number}] puts two departments at one location, or one where it is not allowed"
            )
    return layouts


def _found_candidates(run: Run, count: int) -> list[Array]:
    """Each period is offered its own best layouts, those of the nearest periods, and the best for never moving."""
    with loading_code():
        from dflp.heuristics.hybrid.candidates import best_layouts

    instance, found = run.instance, []
    tables = [*instance.flows, instance.flows.sum(axis=0)]
    with run.phase(0.6 * run.seconds_left):
        for number, flows in enumerate(tables):
            with run.phase(run.seconds_left / (len(tables) - number)):
                found.append(best_layouts(run, flows, count))
    always = [found.pop()[: 1 + count // 4], run.plan]
    run.offer(np.tile(always[0][0], (instance.n_periods, 1)))
    reach = max(_MOST_CANDIDATES // count // 2 // (1 + instance.n_periods // 20), 1)
    return [np.vstack([*found[max(t - reach, 0) : t + reach + 1], *always]) for t in range(instance.n_periods)]


def run_mip(run: Run, options: MipOptions) -> None:
    with loading_code():
        from dflp.models.mip import solve as mip

    run.settings["warm_start"] = bool(options.warm_start)
    if options.warm_start:
        _search_briefly(run, min(0.1 * run.seconds_left, 2))
    mip.solve(run, options.formulation, warm_start=options.warm_start or run.start is not None)


def run_auto(run: Run, _options: None = None) -> None:
    """Exact where that is quick; else the hybrid search, and a bound."""
    is_open_ended = _is_open_ended(run)
    is_counted = run.stopping.iterations is not None or run.stopping.stagnation is not None
    # A run that is counted in iterations must be repeatable, so only the smallest proofs and bounds join it.
    if _is_quick_to_prove(run.instance, min(run.deadline, 0.1 if is_counted else math.inf)):
        _prove(run)
    else:  # a bound that comes first can end the search
        with suppress(OutOfTimeError), run.phase(_BOUND_SHARE * min(run.deadline, 1 if is_counted else math.inf)):
            _raise_bounds(run, quick=is_counted or is_open_ended)
    if not run.satisfied:
        run.method, run.iterations = "hybrid", 0
        with run.phase((1 - _BOUND_SHARE * is_open_ended) * run.seconds_left):
            run_hybrid(run)
    if is_open_ended and not run.satisfied:  # the search has often ended early
        iterations = run.iterations
        with suppress(OutOfTimeError), run.phase(_LATE_BOUND_SECONDS):
            _raise_bounds(run)
        run.iterations = iterations


def _prove(run: Run) -> None:
    run.method = "dp"
    if run.instance.budget is not None and layout_count(run.instance) > 120:  # labels need a good plan to prune by
        _search_briefly(run, 0.1 * run.seconds_left)
    with suppress(OutOfTimeError), run.phase(0.6 * run.seconds_left):
        run_dp(run, DpOptions())


def _is_quick_to_prove(instance: Instance, seconds: float) -> bool:
    try:
        check_dp_size(instance)
    except TooLargeError:
        return False
    work = layout_count(instance) * instance.n_periods * max(instance.n_departments / 9, 1) ** 2
    return work <= seconds * (_LAYOUTS_PER_SECOND if instance.budget is None else _LAYOUTS_PER_SECOND / 15)


def _search_briefly(run: Run, seconds: float) -> None:
    stopping = run.stopping
    run.stopping = replace(stopping, iterations=500 * run.instance.n_departments * run.threads, stagnation=None)
    with suppress(OutOfTimeError), run.phase(seconds):
        run_hybrid(run)
    run.stopping, run.iterations = stopping, 0


def _raise_bounds(run: Run, *, quick: bool = False) -> None:
    with loading_code():
        from dflp.models.bounds.ladder import raise_bounds

    raise_bounds(run, quick=quick)


def run_bound(run: Run, *, may_solve: bool = True) -> None:
    """`may_solve` lets the dynamic program answer where it is quick."""
    run.raise_bound(0, "none")
    if may_solve and _is_quick_to_prove(run.instance, run.deadline):
        with suppress(OutOfTimeError), run.phase(0.6 * run.seconds_left):
            run_dp(run, DpOptions())
    if not run.satisfied:
        _raise_bounds(run)


def refuse_if_too_large(instance: Instance, options: object) -> None:
    if isinstance(options, DpOptions) and options.candidates is None:
        check_dp_size(instance)
    elif isinstance(options, MipOptions):
        choose_formulation(instance, options.formulation)


METHODS: dict[str, Callable[[Run, Any], None]] = {
    "auto": run_auto,
    "tabu": run_tabu,
    "hybrid": run_hybrid,
    "dp": run_dp,
    "mip": run_mip,
}
OPTIONS: dict[str, type] = {"tabu": TabuOptions, "dp": DpOptions, "mip": MipOptions}
