"""What each method does with its run in a hall. Each loads only what it needs, as in recipes.py."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from dflp.models.rectangles.packing_bound import packing_bound
from dflp.models.sizes import is_provable
from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError
from dflp.problem.loading import loading_code
from dflp.problem.options import DpOptions, MipOptions
from dflp.problem.rectangles.geometry import as_lists, checked_layout
from dflp.problem.rectangles.instance import HallInstance
from dflp.problem.rectangles.parts import as_one_period
from dflp.running.run import Run
from dflp.running.setbacks import surviving

_SEARCH_SHARE = 0.25
_PROOF_SHARE = 0.75  # of the time left, where a proof may follow
_FINDING_SHARE = 0.7
_FINDING_SECONDS = 20
_MOST_GIVEN_CANDIDATES = 1200
# For each period. Its layer also takes those of two neighbours and for never moving, each in four mirror images.
_MOST_FOUND_CANDIDATES = 30


def run_hybrid(run: Run[HallInstance], _options: None = None) -> None:
    with loading_code():
        from dflp.heuristics.rectangles.search import search
    search(run)


def run_auto(run: Run[HallInstance], _options: None = None) -> None:
    """The search; on a small hall, HiGHS gets its turn once the search stalls."""
    _raise_simple_bound(run)
    run.report_as("hybrid")
    is_counted = run.stopping.iterations is not None or run.stopping.stagnation is not None
    if is_provable(run.instance) and not is_counted:
        _search_until_stalled(run)
        with run.child(_PROOF_SHARE * run.seconds_left, counted=False) as child, surviving("the proof", run.settings):
            _prove(child)
        run.settings.pop("no_proof", None)
        if run.stopping.is_open_ended and run.best.has_plan:
            return
    run_hybrid(run)


def run_bound(run: Run[HallInstance], *, may_solve: bool = True) -> None:
    """`may_solve` lets HiGHS try a small hall."""
    _raise_simple_bound(run)
    if may_solve and is_provable(run.instance):
        _search_until_stalled(run)
        with surviving("the proof", run.settings):
            _prove(run)
    elif not run.best.has_plan:  # a result is a plan with its bound
        with run.child(run.seconds_left, replace(run.stopping, target=1e300), counted=False) as child:
            run_hybrid(child)


def run_mip(run: Run[HallInstance], options: MipOptions) -> None:
    run.settings["warm_start"] = bool(options.warm_start)
    _raise_simple_bound(run)
    if options.warm_start:
        _search_until_stalled(run)
    _prove(run)


def run_dp(run: Run[HallInstance], options: DpOptions) -> None:
    with loading_code():
        from dflp.models.rectangles.path import solve_over_layouts
    instance = run.instance
    if not checks.is_table(options.candidates):
        count = min(int(options.candidates), _MOST_FOUND_CANDIDATES)
        run.settings["candidates"] = count
        solve_over_layouts(run, _found_candidates(run, count), with_mirrors=True)
        return
    checks.whole_number("the number of candidates", len(options.candidates), 1, _MOST_GIVEN_CANDIDATES)
    given = enumerate(options.candidates)
    layouts = np.array([checked_layout(f"candidates[{at}]", own, instance.n_departments) for at, own in given])
    run.settings["candidates"] = as_lists(layouts)
    if run.start is None:
        run.best.discard_plan()  # the answer must come from the user's layouts
    solve_over_layouts(run, [layouts] * instance.n_periods, with_mirrors=False)
    if not run.best.has_plan:
        raise InfeasibleError("no path was found through the candidates that keeps the rules and the budget")


def _found_candidates(run: Run[HallInstance], count: int) -> list[Array]:
    """Each period is offered its own best layouts, those of its neighbours, and the best for never moving."""
    with loading_code():
        from dflp.heuristics.rectangles.search import best_layouts
    periods = run.instance.n_periods
    spans = [*(slice(t, t + 1) for t in range(periods)), *[slice(None)] * (periods > 1)]
    found = [np.zeros((0, run.instance.n_departments, 4))] * (periods + 1)
    with run.child(min(_FINDING_SHARE * run.seconds_left, _FINDING_SECONDS)) as finding:
        for number, span in enumerate(spans):
            with suppress(InfeasibleError), finding.child(finding.seconds_left / (len(spans) - number)) as child:
                found[number] = best_layouts(child, as_one_period(run.instance, span), count)
    always = [found.pop(), np.unique(run.best.plan, axis=0)[:count]]
    return [np.concatenate([*found[max(t - 1, 0) : t + 2], *always]) for t in range(periods)]


def _search_until_stalled(run: Run[HallInstance]) -> None:
    stopping = replace(run.stopping, iterations=None, stalls=0.3)
    with run.child(_SEARCH_SHARE * run.seconds_left, stopping, counted=run.method == "hybrid") as child:
        run_hybrid(child)


def _raise_simple_bound(run: Run[HallInstance]) -> None:
    with surviving("the packing bound", run.settings):
        run.best.raise_bound(packing_bound(run.instance), "packing")


def _prove(run: Run[HallInstance]) -> None:
    if not run.satisfied:
        with loading_code():
            from dflp.models.rectangles.proving import prove
        prove(run)
