"""What each method does on equal locations. numba, SciPy and Pyomo are slow to import, so each loads only its own."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from dflp.heuristics.greedy_start import greedy_plan
from dflp.models.bounds.ladder import Rungs, raise_bounds, useful_stretches
from dflp.models.bounds.stand_ins import equivalent
from dflp.models.sizes import (
    BRANCHING_LOCATIONS,
    PROOF_CELLS,
    PROOF_LOCATIONS,
    check_dp_size,
    choose_formulation,
    fits_dp,
    layout_count,
)
from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InputError
from dflp.problem.instance import Instance, names_of, resting_plan
from dflp.problem.labels import layouts_by_position
from dflp.problem.loading import loading_code
from dflp.problem.options import DpOptions, MipOptions, TabuOptions
from dflp.problem.rules import layout_violations
from dflp.problem.violations import Rule
from dflp.running.proving import Proving
from dflp.running.run import Run, Stopping
from dflp.running.setbacks import surviving

# Where no proof is in sight, the bounds before the search get at most this share of the time.
_BOUND_SHARE = 0.08
# The relaxation gets at most this share, after the search.
_RELAXATION_SHARE = 0.15
# It gets no more than the time for this many iterations, since later ones gain little.
_RELAXATION_ITERATIONS = 200
# Where a proof will follow, the bounds before the search get at most this long.
_EARLY_BOUND_SECONDS = 0.25
# In a run without limits, the bounds get this long after the search.
_LATE_BOUND_SECONDS = 4
# A first run with a shorter time limit than this does not wait for the proof's kernels, which would take longer.
_LEAST_SECONDS_TO_WAIT = 5
# Up to each number of locations, the search hands over to the proof after this multiple of its usual patience.
_STALLS = {12: 0.2, PROOF_LOCATIONS: 1.0, PROOF_CELLS: 4.0}

# The exact dynamic program gets through at least this many layouts in a second.
_LAYOUTS_PER_SECOND = 200_000
# Where it would take more seconds than this, shifted flows are quicker. They cannot keep to a budget, though.
_LONGEST_DP = 10
# Under a budget, its labels make it about this many times as slow.
_BUDGET_SLOWDOWN = 15
# Under a budget, it needs a good plan to prune by once there are more layouts than this.
_FEW_LAYOUTS = 120
# It gets this share of the time left, for a quick proof or for finding candidates.
_DP_SHARE = 0.6
# A period's layer has at most about this many candidates, since the arcs grow with their square.
_MOST_CANDIDATES = 2000
# Up to this many locations it is the quickest way to a good plan.
_MOST_FOR_BRIEF_DP = 6


def run_tabu(run: Run[Instance], options: TabuOptions) -> None:
    with loading_code():
        from dflp.heuristics.tabu.search import search
    search(run, options)


def run_hybrid(run: Run[Instance], _options: None = None) -> None:
    with loading_code():
        from dflp.heuristics.hybrid.search import search
    search(run)


def check_dp(instance: Instance, options: DpOptions) -> None:
    if options.candidates is None:
        check_dp_size(instance)


def run_dp(run: Run[Instance], options: DpOptions) -> None:
    with loading_code():
        from dflp.models.dp.solve import solve_exactly, solve_over_candidates
    if options.candidates is None:
        solve_exactly(run)
    elif checks.is_table(options.candidates):
        layouts = _checked_candidates(run.instance, options.candidates)
        run.settings["candidates"] = layouts.tolist()
        if run.start is None:
            run.best.discard_plan()  # The answer must come from the user's layouts.
        solve_over_candidates(run, [layouts] * run.instance.n_periods)
    else:
        run.settings["candidates"] = int(options.candidates)
        solve_over_candidates(run, _found_candidates(run, options.candidates))


def _checked_candidates(instance: Instance, value: Any) -> Array:
    value = layouts_by_position("candidates", value, names_of(instance), by_period=False)
    shape = (len(value), instance.n_departments)
    layouts = checks.location_indices("candidates", value, shape, "layouts x departments", instance.n_locations)
    checks.whole_number("the number of candidates", len(layouts), 1, 5 * _MOST_CANDIDATES)
    for number, layout in enumerate(layouts):
        for violation in layout_violations(instance, layout[None]):
            if violation.rule == Rule.APART:
                raise InputError(f"candidates[{number}]: {violation.sentence}")
            raise InputError(
                f"candidates[{number}] puts two departments at one location, or one where it is not allowed"
            )
    return layouts


def _found_candidates(run: Run[Instance], count: int) -> list[Array]:
    """Each period is offered its own best layouts, those of the nearest periods, and the best for never moving."""
    with loading_code():
        from dflp.heuristics.hybrid.candidates import best_layouts
    instance = run.instance
    found = []
    tables = [*instance.flows, instance.flows.sum(axis=0)]
    with run.child(_DP_SHARE * run.seconds_left) as finding:
        for number, flows in enumerate(tables):
            with finding.child(finding.seconds_left / (len(tables) - number)) as child:
                found.append(best_layouts(child, flows, count))
    static_layouts = found.pop()[: 1 + count // 4]
    everywhere = [static_layouts, run.best.plan]
    run.best.offer(np.tile(static_layouts[0], (instance.n_periods, 1)))
    reach = max(_MOST_CANDIDATES // count // 2 // (1 + instance.n_periods // 20), 1)
    return [np.vstack([*found[max(t - reach, 0) : t + reach + 1], *everywhere]) for t in range(instance.n_periods)]


def check_mip(instance: Instance, options: MipOptions) -> None:
    choose_formulation(instance, options.formulation)


def run_mip(run: Run[Instance], options: MipOptions) -> None:
    with loading_code():
        from dflp.models.mip.solve import solve
    run.settings["warm_start"] = bool(options.warm_start)
    if options.warm_start:
        _search_briefly(run, min(0.1 * run.seconds_left, 2))
    solve(run, options.formulation, warm_start=options.warm_start or run.start is not None)


def run_auto(run: Run[Instance], _options: None = None) -> None:
    """Solve exactly where that is quick. Otherwise run the hybrid search, and prove or bound its plan."""
    # A run that is counted in iterations must be repeatable, so only the smallest proofs and bounds join it.
    is_counted = run.stopping.is_counted
    if _is_quick_to_prove(run.instance, min(run.deadline, 0.1 if is_counted else math.inf)):
        run.report_as("dp")
        if run.instance.budget is not None and layout_count(run.instance) > _FEW_LAYOUTS:
            _search_briefly(run, 0.1 * run.seconds_left)
        _try_dp(run)
        _search_then_bound(run, 0)
    elif is_counted:
        with run.child(_BOUND_SHARE * min(run.deadline, 1)) as child:
            _raise_bounds(child, Rungs.QUICK)
        _search_then_bound(run, 0)
    elif _may_be_proven(run.instance):
        _search_then_prove(run)
    else:
        _bound_around_a_search(run)


def _bound_around_a_search(run: Run[Instance]) -> None:
    """Quick bounds come first, so that a plan which meets one can end the search. No plan waits for the relaxation."""
    most_seconds = _RELAXATION_SHARE * run.deadline
    # The search gives up time only for a clear gain, so half of that time must be enough for some gain.
    stretches = useful_stretches(run, most_seconds / 2)
    reserve = min(most_seconds, _RELAXATION_ITERATIONS * stretches.iteration_seconds) if stretches else 0
    rungs = Rungs.PROBE if reserve else Rungs.SEARCH
    _start_compiling(run)
    with run.child(_BOUND_SHARE * run.deadline) as child:
        _raise_bounds(child, Rungs.QUICK if run.stopping.is_open_ended else rungs)
    _search_then_bound(run, reserve)


def _search_then_bound(run: Run[Instance], reserve: float) -> None:
    """The search leaves so many seconds for the bounds. Without limits, it often ends early and leaves more."""
    is_open_ended = run.stopping.is_open_ended
    if is_open_ended:
        reserve = max(reserve, _BOUND_SHARE * run.seconds_left)
    if not run.satisfied:
        run.report_as("hybrid")
        with run.child(run.seconds_left - reserve) as child:
            run_hybrid(child)
    if reserve and not run.satisfied:
        with run.child(_LATE_BOUND_SECONDS if is_open_ended else run.seconds_left, counted=False) as child:
            _raise_bounds(child)


def _search_then_prove(run: Run[Instance]) -> None:
    """The proof gets the time from when the search stalls, and gives back what it cannot use."""
    with loading_code():
        from dflp.models.bounds import shifted_flows
    _start_compiling(run)
    plant = equivalent(run.instance)
    is_hurried = run.deadline < _LEAST_SECONDS_TO_WAIT and shifted_flows.needs_compiling(run, plant)
    if not is_hurried:
        shifted_flows.start_compiling(run, plant)

    with run.child(min(_BOUND_SHARE / 2 * run.seconds_left, _EARLY_BOUND_SECONDS)) as child:
        # A checkpoint is for the long proof alone.
        child.proving = Proving()
        _raise_bounds(child, Rungs.QUICK if is_hurried else Rungs.SEARCH)
    if not run.satisfied:
        run.report_as("hybrid")
        _search_until_stalled(run, (1 - _BOUND_SHARE) * run.seconds_left)

    if is_hurried:
        # The kernel is then ready for the next run. This one takes the relaxation, which needs none.
        shifted_flows.start_compiling(run, plant, is_urgent=False)
    if not run.satisfied:
        with run.child(run.seconds_left, counted=False) as child:
            _raise_bounds(child, Rungs.RELAXATION if is_hurried else Rungs.ALL)
    if not (run.satisfied or run.out_of_time or run.stopping.is_open_ended):
        run_hybrid(run)


def run_bound(run: Run[Instance], *, may_solve: bool = True, rungs: Rungs = Rungs.ALL) -> None:
    """`may_solve` lets the dynamic program answer where it is quick."""
    run.best.raise_bound(0, "none")
    if may_solve and _is_quick_to_prove(run.instance, run.deadline):
        _try_dp(run)
    if not run.satisfied and rungs is not Rungs.QUICK and run.instance.n_periods > 1 and _may_be_proven(run.instance):
        # This finds a plan for the bound to meet.
        _search_until_stalled(run, _BOUND_SHARE / 4 * run.seconds_left)
    if not run.satisfied:
        _raise_bounds(run, rungs)


def _may_be_proven(instance: Instance) -> bool:
    """Whether the floor is so small that the bounds could meet a plan."""
    if instance.n_locations > PROOF_CELLS:
        return False
    return instance.n_locations <= PROOF_LOCATIONS or equivalent(instance).grid is not None


def _search_until_stalled(run: Run[Instance], seconds: float) -> None:
    """The less likely a proof is, which would find any better plan, the more patient the search is."""
    size = run.instance.n_locations if run.instance.budget is None else PROOF_CELLS
    stalls = next(stalls for most, stalls in _STALLS.items() if size <= most)
    stalls = min(stalls, 1) if run.stopping.is_open_ended else stalls
    with run.child(seconds, replace(run.stopping, stalls=stalls)) as child:
        run_hybrid(child)


def _start_compiling(run: Run[Instance]) -> None:
    """Where the bounds have kernels to compile, other processes take the search's meanwhile."""
    if run.threads > 1 and run.instance.n_locations <= BRANCHING_LOCATIONS:
        with loading_code():
            from dflp.heuristics.hybrid.search import start_compiling

            start_compiling(run)


def _is_quick_to_prove(instance: Instance, seconds: float) -> bool:
    if not fits_dp(instance):
        return False
    work = layout_count(instance) * instance.n_periods * max(instance.n_departments / 9, 1) ** 2
    return work <= _LAYOUTS_PER_SECOND * (
        min(seconds, _LONGEST_DP) if instance.budget is None else seconds / _BUDGET_SLOWDOWN
    )


def _try_dp(run: Run[Instance]) -> None:
    with run.child(_DP_SHARE * run.seconds_left) as child, surviving("the dynamic program", run.notes):
        run_dp(child, DpOptions())


def _search_briefly(run: Run[Instance], seconds: float) -> None:
    stopping = Stopping(iterations=500 * run.instance.n_departments * run.threads, target=run.stopping.target)
    with run.child(seconds, stopping, counted=False) as child:
        run_hybrid(child)


def _raise_bounds(run: Run[Instance], rungs: Rungs = Rungs.ALL) -> None:
    with surviving("the proof", run.notes):
        # The system may kill a process that wants too much memory, and no handler sees that.
        run.proving.save()
        raise_bounds(run, rungs)


def without_a_plan(_run: Run[Instance], ending: str, _remedy: str) -> str:
    return f"{ending} before any plan was found; there may still be one"


def brief_method(instance: Instance) -> str:
    return "hybrid" if instance.n_locations > _MOST_FOR_BRIEF_DP else "dp"


def start_within_budget(instance: Instance, layouts: Any) -> Array:
    """The given plan, or else the one that moves least, with the swaps that save most for the money that is left."""
    return greedy_plan(instance, resting_plan(instance) if layouts is None else np.array(layouts))


def build_model(instance: Instance, formulation: str) -> Any:
    with loading_code():
        from dflp.models.mip.extended import Origin
        from dflp.models.mip.linear import linear_model
        from dflp.models.mip.program import using_pyomo
        from dflp.models.mip.quadratic import quadratic_model
    formulation = choose_formulation(instance, formulation)
    with using_pyomo():
        model = quadratic_model(instance) if formulation == "quadratic" else linear_model(instance, formulation)
    model.dflp_origin = Origin.of(model, instance, formulation)
    return model
