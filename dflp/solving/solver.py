"""The calls that solve and bound an instance."""

import os
import platform
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from importlib import metadata
from typing import Any, cast

from dflp import __version__
from dflp.own.function import OwnFunction
from dflp.own.pool import release
from dflp.problem import checks
from dflp.problem.errors import InputError, TimeLimitError, brief, located, suggestion
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.limits import MAX_RUNS, MAX_THREADS
from dflp.problem.options import DpOptions, MipOptions, TabuOptions
from dflp.problem.plant import fingerprint, require_instance
from dflp.problem.proofs import contradictions_in, warn_of
from dflp.problem.rectangles.instance import HallInstance
from dflp.problem.result import Cost, Interrupted, Result, RunSummary, Status
from dflp.running.incumbent import joint_proof
from dflp.running.run import Run, Stopping
from dflp.running.setbacks import surviving
from dflp.solving import hall_recipes, recipes
from dflp.solving.methods import METHODS, PROOF_SECONDS, SEARCH_SECONDS, Method, own_function, record_of
from dflp.solving.supervisor import Progress, Supervisor


def solve(
    instance: EitherInstance,
    method: str | Callable[..., Any] | OwnFunction = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    stagnation: int | None = None,
    target: float | None = None,
    seed: int = 0,
    runs: int = 1,
    threads: int | None = None,
    start: Any = None,
    options: TabuOptions | DpOptions | MipOptions | None = None,
    progress: Callable[[Progress], None] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Result:
    """Find a plan by 'auto', 'hybrid', 'tabu', 'dp' or 'mip', or by your own function (docs/own-method.md).

    Each of the `runs` (with seeds `seed`, `seed + 1`, ...) ends at the first limit that it meets; with
    none given, a search ends within 10 s and an exact method within 300 s. The plan `start` is never
    made worse. Ctrl-C raises `Interrupted`, which holds the best plan so far. With 'auto', the file `checkpoint`
    keeps the plan and the proof, and the same call goes on from it.

    >>> from dflp import Instance
    >>> flows = [[[0, 9, 0], [0, 0, 1], [0, 0, 0]], [[0, 1, 9], [0, 0, 9], [0, 0, 0]]]
    >>> result = solve(Instance(flows, floor="1x3", move_costs=1))
    >>> result.cost, result.status
    (32, 'optimal')
    """
    own = own_function(method)
    chosen = record_of(own) if own else _checked_method(method)
    if own and (iterations, stagnation) != (None, None):
        raise InputError(f"{own} counts no iterations that dflp can see; give it a time limit instead")
    require_instance(instance)
    function = chosen.function_for(instance)
    options = _checked_options(chosen, options)
    stopping = _checked_stopping(chosen, Stopping(time_limit, iterations, stagnation, target))
    seed = checks.whole_number("seed", seed, 0)
    runs = checks.whole_number("runs", runs, 1, MAX_RUNS)
    threads = thread_count(threads)
    start = _checked_start(instance, start)
    chosen.check_size(instance, options)
    if checkpoint is not None and (chosen.name, runs) != ("auto", 1):
        raise InputError("a checkpoint keeps a proof, so it needs the method auto and a single run")
    at_once = min(threads, runs)
    limits = {key: getattr(stopping, key) for key in ("iterations", "stagnation", "target")}
    settings = {"method": chosen.name, "time_limit": time_limit and float(time_limit), **limits}
    settings |= {"runs": runs, "threads": threads} | (
        {} if start is None else {"start": problem_of(instance).as_layouts(start)}
    )

    def new_run(number: int) -> Run[Any]:
        run: Run[Any] = Run(cast("Any", problem_of(instance)), stopping, seed + number, threads // at_once, start)
        run.method = chosen.name
        run.settings = dict(settings)
        return _resumed(run, checkpoint)

    starts = [partial(new_run, number) for number in range(runs)]
    supervisor = Supervisor(starts, lambda run: function(run, options), at_once, chosen.grace)
    try:
        return supervised_result(supervisor, progress)
    finally:
        if own and own is not method:  # a study keeps its function's processes for the next solve
            release(own)


@dataclass(frozen=True)
class Bound:
    """A cost that no plan can go below, the method that proved it, and the best plan that was met on the way."""

    lower_bound: Cost
    method: str
    seconds: float
    cost: Cost | None = None
    layouts: list[list[Any]] | None = field(default=None, compare=False, repr=False)


def bound(
    instance: EitherInstance,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Bound:
    """The best lower bound that can be proven within the time limit (10 s if none is given).

    It ends as soon as it meets a plan. The file `checkpoint` keeps the proof, and the same call goes on from it.
    """
    supervisor = _bounding(instance, time_limit, threads, checkpoint=checkpoint)
    try:
        return bound_of(supervised_result(supervisor, progress))
    except TimeLimitError:  # a hall may have a bound, and yet no plan
        run = supervisor.first_run
        return Bound(run.best.proof.lower_bound or 0, run.best.proof.method or "none", run.seconds)


def prove_bound(
    instance: EitherInstance,
    time_limit: float | None,
    threads: int | None,
    *,
    may_solve: bool = True,
    start: Any = None,
) -> Result:
    return supervised_result(_bounding(instance, time_limit, threads, may_solve=may_solve, start=start), None)


def _bounding(
    instance: EitherInstance,
    time_limit: float | None,
    threads: int | None,
    *,
    may_solve: bool = True,
    start: Any = None,
    checkpoint: object = None,
) -> Supervisor:
    require_instance(instance)
    stopping = _checked_stopping(METHODS["auto"], Stopping(time_limit))
    run: Run[Any] = Run(
        cast("Any", problem_of(instance)),
        stopping,
        threads=thread_count(threads),
        start=_checked_start(instance, start),
    )
    run.method = "bound"
    method = hall_recipes.run_bound if isinstance(instance, HallInstance) else recipes.run_bound
    return Supervisor([partial(_resumed, run, checkpoint)], partial(method, may_solve=may_solve), 1)


def _resumed(run: Run[Any], checkpoint: object) -> Run[Any]:
    if checkpoint is not None:
        if isinstance(run.instance, HallInstance):
            raise InputError("in a hall, a proof cannot be resumed; to go on from a plan, give it as the start")
        from dflp.solving.resuming import resume

        resume(run, checkpoint)
    return run


def bound_of(result: Result) -> Bound:
    return Bound(result.lower_bound or 0, result.bound_method or "none", result.seconds, result.cost, result.layouts)


def thread_count(threads: int | None) -> int:
    if threads is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(cores or 1, MAX_THREADS)
    return checks.whole_number("threads", threads, 1, MAX_THREADS)


def _checked_method(name: object) -> Method:
    known = [method.name for method in METHODS.values() if not method.variant_of]
    if not isinstance(name, str) or name not in known:
        raise InputError(
            f"method must be one of {', '.join(known)}, or file.py:function, "
            f"not {brief(name)}.{suggestion(str(name), known)}"
        )
    return METHODS[name]


def _checked_options(method: Method, options: Any) -> Any:
    if options is not None and not isinstance(options, type(method.options)):
        wanted = type(method.options).__name__ if method.options else "no options"
        raise InputError(f"the method {method.name!r} takes {wanted}, not {type(options).__name__}")
    return options or method.options


def _checked_stopping(method: Method, given: Stopping) -> Stopping:
    iterations = None if given.iterations is None else checks.whole_number("iterations", given.iterations, 0, 2**60)
    stagnation = None if given.stagnation is None else checks.whole_number("stagnation", given.stagnation, 1, 2**60)
    seconds = None if given.time_limit is None else checks.amount("time_limit", given.time_limit, positive=True)
    target = None if given.target is None else checks.amount("target", given.target)
    if target is not None and target.is_integer():
        target = int(given.target or 0)  # as given, since a float rounds large integers
    is_open_ended = seconds is None and iterations is None and stagnation is None
    default = PROOF_SECONDS if not method.is_search else SEARCH_SECONDS if is_open_ended else None
    return Stopping(seconds or default, iterations, stagnation, target, is_open_ended)


def _checked_start(instance: EitherInstance, start: Any) -> Any:
    if start is None:
        return None
    layouts = getattr(start, "layouts", start)
    with located("start"):
        return problem_of(instance).checked(layouts)[0]


def supervised_result(supervisor: Supervisor, progress: Callable[[Progress], None] | None) -> Result:
    supervisor.supervise(progress)
    runs = [run for run in supervisor.runs if run.best.has_plan]
    if not runs:
        if supervisor.interrupted:
            raise KeyboardInterrupt
        raise TimeLimitError(_without_a_plan(supervisor.first_run))
    with suppress(KeyboardInterrupt), surviving("saving the checkpoint", runs[0].settings):  # the last one stands
        runs[0].proving.save()
    result = _combine(runs, interrupted=supervisor.interrupted)
    if setbacks := [words for run in supervisor.runs for words in run.settings.get("setbacks", [])]:
        result.settings["setbacks"] = list(dict.fromkeys(setbacks))
    warn_of(contradictions_in(result), runs[0].instance.name)
    if supervisor.interrupted:
        raise Interrupted(result)
    return result


def _without_a_plan(run: Run[Any]) -> str:
    ending, remedy = _what_ended(run)
    if not isinstance(run.instance, HallInstance):
        return f"{ending} before any plan was found; there may still be one"
    advice = f"Give {remedy}, more room or looser limits on the shapes"
    if run.method == "mip" and not run.settings.get("warm_start"):
        advice = "Add --warm-start"
    return f"{ending} before a legal layout was found; there may still be one. {advice}"


def _what_ended(run: Run[Any]) -> tuple[str, str]:
    """A clause for what ended the run, and what would let it go on for longer."""
    iterations = run.stopping.iterations
    stagnation = run.stopping.stagnation
    if run.seconds >= run.deadline:
        return "the time limit came", "more time"
    if iterations is not None and run.iterations >= iterations:
        return f"the limit on the iterations ({iterations:,}) came", "more iterations"
    if stagnation is not None:
        return f"the limit on the iterations without a better plan ({stagnation:,}) came", "a higher --stagnation"
    return f"the method {run.method} gave up", "a longer --time-limit"


def _combine(runs: list[Run[Any]], *, interrupted: bool) -> Result:
    winner = min(runs, key=lambda run: run.best.cost)
    proof = joint_proof([run.best for run in runs])
    status: Status = "interrupted" if interrupted else "optimal" if proof.is_optimal else "feasible"
    settings = {key: value for key, value in winner.settings.items() if key != "no_proof" or not proof.is_optimal}
    if proof.contradictions:
        settings["contradictions"] = list(proof.contradictions.values())
    summaries = [RunSummary(r.seed, r.best.cost, r.iterations, r.seconds, r.best.history[-1][0]) for r in runs]
    return Result(
        method=winner.method,
        status=status,
        cost=winner.best.cost,
        handling_cost=winner.best.costs.handling_cost,
        rearrangement_cost=winner.best.costs.rearrangement_cost,
        layouts=problem_of(winner.instance).as_layouts(winner.best.plan),
        lower_bound=proof.lower_bound,
        seed=runs[0].seed,
        iterations=sum(summary.iterations for summary in summaries),
        seconds=sum(summary.seconds for summary in summaries),
        bound_method=proof.method,
        runs=tuple(summaries),
        history=tuple(winner.best.history),
        settings=settings,
        fingerprint=fingerprint(winner.instance),
        versions=dict(versions()),
    )


@cache
def versions() -> dict[str, str]:
    packages = {name: metadata.version(name) for name in ("numpy", "numba", "scipy", "networkx", "pyomo", "highspy")}
    return {"dflp": __version__, "python": platform.python_version(), **packages}
