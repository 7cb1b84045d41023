"""What each method does with its run in a hall. Each loads only what it needs, as in recipes.py."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from dflp.models.halls.packing_bound import packing_bound
from dflp.models.halls.sizes import check_hall_model_size, is_provable
from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError, InputError, UnsuitedError
from dflp.problem.halls.geometry import as_lists, checked_layout
from dflp.problem.halls.instance import HallInstance
from dflp.problem.halls.static import static_instance
from dflp.problem.loading import loading_code
from dflp.problem.options import DpOptions, MipOptions
from dflp.running.run import Run
from dflp.running.setbacks import surviving

# Where a proof may follow, the search first gets at most this share of the time.
_SEARCH_SHARE = 0.25
# It hands over sooner after this multiple of its usual patience.
_STALLS = 0.3
# HiGHS then gets this share of what is left, and the search has the rest.
_PROOF_SHARE = 0.75

# Finding the dynamic program's candidates gets this share of the time.
_FINDING_SHARE = 0.7
# It never gets more seconds than this.
_FINDING_SECONDS = 20
# networkx holds an arc for each two layouts of successive periods, so a user may give only this many.
_MOST_GIVEN_CANDIDATES = 1200
# This many are found for each period. Its layer also takes those of its neighbours and of the static instance,
# each in four mirror images.
_MOST_FOUND_CANDIDATES = 30


def run_hybrid(run: Run[HallInstance], _options: None = None) -> None:
    with loading_code():
        from dflp.heuristics.halls.search import search
    search(run)


def run_auto(run: Run[HallInstance], _options: None = None) -> None:
    """Search. In a small hall, HiGHS gets its turn once the search stalls."""
    _raise_simple_bound(run)
    run.report_as("hybrid")
    if is_provable(run.instance) and not run.stopping.is_counted:
        _search_until_stalled(run)
        with run.child(_PROOF_SHARE * run.seconds_left, counted=False) as child, surviving("the proof", run.notes):
            _prove(child)
        run.notes.no_proof = None
        if run.stopping.is_open_ended and run.best.has_plan:
            return
    run_hybrid(run)


def run_bound(run: Run[HallInstance], *, may_solve: bool = True) -> None:
    """`may_solve` lets HiGHS try a small hall."""
    _raise_simple_bound(run)
    if may_solve and is_provable(run.instance):
        _search_until_stalled(run)
        with surviving("the proof", run.notes):
            _prove(run)
    elif not run.best.has_plan:
        # A result is a plan with its bound, so search until there is any plan.
        with run.child(run.seconds_left, replace(run.stopping, target=1e300), counted=False) as child:
            run_hybrid(child)


def check_mip(instance: HallInstance, options: MipOptions) -> None:
    check_hall_model_size(instance, options.formulation)


def run_mip(run: Run[HallInstance], options: MipOptions) -> None:
    run.settings["warm_start"] = bool(options.warm_start)
    _raise_simple_bound(run)
    if options.warm_start:
        _search_until_stalled(run)
    _prove(run)


def check_dp(_instance: HallInstance, options: DpOptions) -> None:
    if options.candidates is None:
        raise UnsuitedError(
            "the exact dynamic program lists every layout, and a hall has no end of them; use the method mip for a "
            "proof, or add --candidates 30 (dp-heuristic) for the path through good layouts"
        )


def run_dp(run: Run[HallInstance], options: DpOptions) -> None:
    with loading_code():
        from dflp.models.halls.path import solve_over_layouts
    instance = run.instance
    if not checks.is_table(options.candidates):
        count = min(int(options.candidates), _MOST_FOUND_CANDIDATES)
        run.settings["candidates"] = count
        solve_over_layouts(run, _found_candidates(run, count), with_mirrors=True)
        return
    checks.whole_number("the number of candidates", len(options.candidates), 1, _MOST_GIVEN_CANDIDATES)
    given = enumerate(options.candidates)
    layouts = np.array([checked_layout(f"candidates[{at}]", layout, instance.n_departments) for at, layout in given])
    run.settings["candidates"] = as_lists(layouts)
    if run.start is None:
        run.best.discard_plan()  # The answer must come from the user's layouts.
    solve_over_layouts(run, [layouts] * instance.n_periods, with_mirrors=False)
    if not run.best.has_plan:
        raise InfeasibleError("no path was found through the candidates that keeps the rules and the budget")


def _found_candidates(run: Run[HallInstance], count: int) -> list[Array]:
    """Each period is offered its own best layouts, those of its neighbours, and the best for never moving."""
    with loading_code():
        from dflp.heuristics.halls.search import best_layouts
    periods = run.instance.n_periods
    spans = [*(slice(t, t + 1) for t in range(periods)), *[slice(None)] * (periods > 1)]
    found = [np.zeros((0, run.instance.n_departments, 4))] * (periods + 1)
    with run.child(min(_FINDING_SHARE * run.seconds_left, _FINDING_SECONDS)) as finding:
        for number, span in enumerate(spans):
            with suppress(InfeasibleError), finding.child(finding.seconds_left / (len(spans) - number)) as child:
                found[number] = best_layouts(child, static_instance(run.instance, span), count)
    everywhere = [found.pop(), np.unique(run.best.plan, axis=0)[:count]]
    return [np.concatenate([*found[max(t - 1, 0) : t + 2], *everywhere]) for t in range(periods)]


def _search_until_stalled(run: Run[HallInstance]) -> None:
    stopping = replace(run.stopping, iterations=None, stalls=_STALLS)
    with run.child(_SEARCH_SHARE * run.seconds_left, stopping, counted=run.method == "hybrid") as child:
        run_hybrid(child)


def _raise_simple_bound(run: Run[HallInstance]) -> None:
    with surviving("the packing bound", run.notes):
        run.best.raise_bound(packing_bound(run.instance), "packing")


def _prove(run: Run[HallInstance]) -> None:
    if not run.satisfied:
        with loading_code():
            from dflp.models.halls.proving import prove
        prove(run)


def refuse_checkpoint(_run: Run[HallInstance], _checkpoint: object) -> None:
    raise InputError("in a hall, a proof cannot be resumed; to go on from a plan, give it as the start")


def refuse_certificate(_instance: HallInstance) -> None:
    raise InputError("a certificate needs equal locations, and this is a hall")


def without_a_plan(run: Run[HallInstance], ending: str, remedy: str) -> str:
    advice = f"Give {remedy}, more room or looser limits on the shapes"
    if run.method == "mip" and not run.settings.get("warm_start"):
        advice = "Add --warm-start"
    return f"{ending} before a legal layout was found; there may still be one. {advice}"


def build_model(instance: HallInstance, formulation: str) -> Any:
    """A hall has one model, which both 'auto' and the default, 'quadratic', give."""
    with loading_code():
        from dflp.models.halls.model import HallModel
        from dflp.models.mip.program import using_pyomo
    check_hall_model_size(instance, "auto" if formulation == "quadratic" else formulation)
    with using_pyomo():
        model = HallModel(instance).model
    model.dflp_refusal = (
        "solve_model is for equal locations; solve a hall by solve(instance, 'mip'), "
        "or hand your own model of it to any of Pyomo's solvers"
    )
    return model
