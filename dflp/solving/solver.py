"""The calls that solve and bound an instance."""

import os
import platform
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from importlib import metadata
from typing import Any

from dflp import __version__
from dflp.plugins.function import OwnFunction
from dflp.plugins.pool import release
from dflp.problem import checks
from dflp.problem.errors import InputError, TimeLimitError, located
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.limits import MAX_RUNS, MAX_THREADS
from dflp.problem.options import DpOptions, MipOptions, TabuOptions
from dflp.problem.plant import fingerprint, require_instance
from dflp.problem.proofs import warn_of
from dflp.problem.result import Cost, Interrupted, Result, RunSummary, Status
from dflp.running.incumbent import joint_proof
from dflp.running.run import Run, Stopping
from dflp.running.setbacks import surviving
from dflp.solving.certifying import Certifying
from dflp.solving.choosing import call_of, choice_of
from dflp.solving.kinds import SOLVING
from dflp.solving.methods import METHODS, PROOF_SECONDS, SEARCH_SECONDS, Choice, Method, Tuned, record_of
from dflp.solving.supervisor import Progress, Supervisor


def solve(
    instance: EitherInstance,
    method: Choice | Callable[..., Any] = "auto",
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
    """Find a plan that makes handling plus rearrangement cheap, and prove what the time allows about it.

    A run ends at the first limit that it meets. With no limit, a search ends within 10 s, and an exact method within
    300 s. The same seed, iteration limit and number of threads give the same plan.

    Parameters
    ----------
    instance
        An `Instance` or a `HallInstance`.
    method
        'auto', 'hybrid', 'tabu', 'dp' or 'mip' (docs/methods.md). It may also be your own function, or its name as
        'file.py:function' (docs/own-method.md). A name may have arguments, as in 'tabu(tenure_min=2)'.
    time_limit
        The seconds for each run. Loading and compiling code do not count.
    iterations
        The most iterations of each run.
    stagnation
        The most iterations without a better plan.
    target
        A cost at which, or below which, a run ends.
    seed
        The first run's seed. Further runs take the next numbers.
    runs
        How many independent runs to make. The result is the best of them.
    threads
        How many threads the runs share. By default, there is one for each core.
    start
        A plan or a `Result` to start from. It is never made worse.
    options
        `TabuOptions`, `DpOptions` or `MipOptions`, to match the method.
    progress
        A function that is called some twenty times a second. Its argument has `fraction`, `cost` and `lower_bound`.
    checkpoint
        A file that keeps the plan and the proof, so that the same call goes on from it. It needs 'auto', a single
        run, and equal locations.

    Returns
    -------
    Result
        The best plan, with its costs, its status and the best bound.

    Raises
    ------
    InputError
        If an argument cannot be used, or the method does not apply to the instance.
    TooLargeError
        If the instance is too large for an exact method.
    InfeasibleError
        If `start` breaks a rule, or it is proven that there is no plan.
    TimeLimitError
        If a limit came before any plan was found.
    DflpError
        If your own function fails, overruns its time or gives an illegal plan.
    Interrupted
        On Ctrl-C. It holds the best plan so far.

    Examples
    --------
    >>> from dflp import Instance
    >>> flows = [[[0, 9, 0], [0, 0, 1], [0, 0, 0]], [[0, 1, 9], [0, 0, 9], [0, 0, 0]]]
    >>> result = solve(Instance(flows, floor="1x3", move_costs=1))
    >>> result.cost, result.status
    (32, 'optimal')
    """
    choice = choice_of(method)
    chosen = record_of(choice)
    plugin = choice if isinstance(choice, OwnFunction) else None
    if plugin and (iterations, stagnation) != (None, None):
        raise InputError(f"{plugin} counts no iterations that dflp can see; give it a time limit instead")
    require_instance(instance)
    recipe = chosen.recipe_for(instance)

    options = _checked_options(chosen, options)
    stopping = _checked_stopping(chosen, Stopping(time_limit, iterations, stagnation, target))
    seed = checks.whole_number("seed", seed, 0)
    runs = checks.whole_number("runs", runs, 1, MAX_RUNS)
    threads = thread_count(threads)
    start = _checked_start(instance, start)
    recipe.check(instance, options)
    if checkpoint is not None and (chosen.engine, runs) != ("auto", 1):
        raise InputError("a checkpoint keeps a proof, so it needs the method auto and a single run")

    settings: dict[str, Any] = {
        "method": plugin.target if plugin else chosen.engine,
        "time_limit": None if time_limit is None else float(time_limit),
        "iterations": stopping.iterations,
        "stagnation": stopping.stagnation,
        "target": stopping.target,
        "runs": runs,
        "threads": threads,
    }
    if arguments := call_of(choice).arguments:
        settings["arguments"] = dict(arguments)
    if start is not None:
        settings["start"] = problem_of(instance).as_layouts(start)
    at_once = min(threads, runs)

    def new_run(number: int) -> Run[Any]:
        run = Run(problem_of(instance), stopping, seed + number, threads // at_once, start)
        run.method = chosen.engine
        run.settings = dict(settings)
        return _resumed(run, checkpoint)

    starts = [partial(new_run, number) for number in range(runs)]
    supervisor = Supervisor(starts, lambda run: recipe.run(run, options), at_once, chosen.grace)
    try:
        result = supervised_result(supervisor, progress)
        return replace(result, method=choice.name) if isinstance(choice, Tuned) else result
    finally:
        # A study passes a function that is loaded already, and keeps its processes for the next solve.
        if plugin and plugin is not method:
            release(plugin)


@dataclass(frozen=True)
class Bound:
    """A cost that no plan can go below.

    Attributes
    ----------
    lower_bound
        The bound.
    method
        The method that proved it, by its name in docs/bounds.md.
    seconds
        The time that it took.
    cost, layouts
        The best plan that was met on the way. Both are None in a hall where none was found.
    """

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
    certificate: str | os.PathLike[str] | None = None,
) -> Bound:
    """Prove the highest lower bound that the time allows. It ends as soon as the bound meets a plan.

    Parameters
    ----------
    instance
        An `Instance` or a `HallInstance`.
    time_limit
        In seconds. The default is 10.
    threads
        By default, one for each core.
    progress
        A function that is called some twenty times a second, as by `solve`.
    checkpoint
        A file that keeps the proof, so that the same call goes on from it. It needs equal locations.
    certificate
        A file for the semidefinite bound's certificate, which `verify` checks. That bound then gets the time first, and
        its certificate is written even if another bound is higher, or on Ctrl-C. It needs equal locations.

    Returns
    -------
    Bound
        The bound, its method, and the best plan that was met.

    Raises
    ------
    InputError
        If an argument cannot be used, or the checkpoint is damaged or of another instance.
    TooLargeError
        If the instance is too large for a certificate.
    InfeasibleError
        If it is proven that there is no plan.
    Interrupted
        On Ctrl-C. Its result holds the bound so far.
    """
    run = _resumed(_bounding_run(instance, time_limit, threads), checkpoint)
    if certificate is None:
        return _supervised_bound(run, SOLVING.of(instance).run_bound, progress)

    SOLVING.of(instance).check_certificate(instance)
    certifying = Certifying(run, certificate, checkpoint)
    try:
        found = _supervised_bound(run, certifying.run_bound, progress)
    except Interrupted:
        certifying.write()
        raise
    certifying.write()
    return found


def _supervised_bound(
    run: Run[Any], method: Callable[[Run[Any]], None], progress: Callable[[Progress], None] | None
) -> Bound:
    try:
        return bound_of(supervised_result(Supervisor([lambda: run], method, 1), progress))
    except TimeLimitError:  # A hall may have a bound, and yet no plan.
        return Bound(run.best.proof.lower_bound or 0, run.best.proof.method or "none", run.seconds)


def prove_bound(
    instance: EitherInstance,
    time_limit: float | None,
    threads: int | None,
    *,
    may_solve: bool = True,
    start: Any = None,
) -> Result:
    """Bound an instance for a study or a report. `may_solve` lets an exact method answer where it is quick."""
    run = _bounding_run(instance, time_limit, threads, start)
    method = partial(SOLVING.of(instance).run_bound, may_solve=may_solve)
    return supervised_result(Supervisor([lambda: run], method, 1), None)


def _bounding_run(
    instance: EitherInstance, time_limit: float | None, threads: int | None, start: Any = None
) -> Run[Any]:
    require_instance(instance)
    stopping = _checked_stopping(METHODS["auto"], Stopping(time_limit))
    run = Run(problem_of(instance), stopping, threads=thread_count(threads), start=_checked_start(instance, start))
    run.method = "bound"
    return run


def _resumed(run: Run[Any], checkpoint: object) -> Run[Any]:
    if checkpoint is not None:
        SOLVING.of(run.instance).resume(run, checkpoint)
    return run


def bound_of(result: Result) -> Bound:
    return Bound(result.lower_bound or 0, result.bound_method or "none", result.seconds, result.cost, result.layouts)


def thread_count(threads: int | None) -> int:
    if threads is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(cores or 1, MAX_THREADS)
    return checks.whole_number("threads", threads, 1, MAX_THREADS)


def _checked_options(method: Method, options: Any) -> Any:
    if options is not None and method.variant_of:
        raise InputError(f"the method {method.name!r} has its options in its name; give them there or as options")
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
        # A float would round a large integer, so it is taken as it was given.
        target = int(given.target or 0)
    is_open_ended = seconds is None and iterations is None and stagnation is None
    if seconds is None and not method.is_search:
        seconds = PROOF_SECONDS
    elif is_open_ended:
        seconds = SEARCH_SECONDS
    return Stopping(seconds, iterations, stagnation, target, is_open_ended)


def _checked_start(instance: EitherInstance, start: Any) -> Any:
    if start is None:
        return None
    layouts = getattr(start, "layouts", start)
    with located("start"):
        plan, _ = problem_of(instance).checked(layouts)
        return plan


def supervised_result(supervisor: Supervisor, progress: Callable[[Progress], None] | None) -> Result:
    supervisor.supervise(progress)
    runs = [run for run in supervisor.runs if run.best.has_plan]
    if not runs:
        if supervisor.interrupted:
            raise KeyboardInterrupt
        first = supervisor.first_run
        raise TimeLimitError(SOLVING.of(first.instance).without_a_plan(first, *_what_ended(first)))
    # If saving fails, the last checkpoint still stands.
    with suppress(KeyboardInterrupt), surviving("saving the checkpoint", runs[0].notes):
        runs[0].proving.save()
    setbacks = dict.fromkeys(words for run in supervisor.runs for words in run.notes.setbacks)
    result = _combine(runs, tuple(setbacks), interrupted=supervisor.interrupted)
    warn_of(result.contradictions, runs[0].instance.name)
    if supervisor.interrupted:
        raise Interrupted(result)
    return result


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


def _combine(runs: list[Run[Any]], setbacks: tuple[str, ...], *, interrupted: bool) -> Result:
    winner = min(runs, key=lambda run: run.best.cost)
    proof = joint_proof([run.best for run in runs])
    status: Status = "interrupted" if interrupted else "optimal" if proof.is_optimal else "feasible"
    summaries = [_summary(run) for run in runs]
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
        settings=dict(winner.settings),
        fingerprint=fingerprint(winner.instance),
        versions=dict(versions()),
        no_proof=None if proof.is_optimal else winner.notes.no_proof,
        contradictions=tuple(proof.contradictions.values()),
        setbacks=setbacks,
        own_constraints=winner.notes.own_constraints,
        never_moving=winner.notes.never_moving,
    )


def _summary(run: Run[Any]) -> RunSummary:
    seconds_to_best, _ = run.best.history[-1]
    return RunSummary(run.seed, run.best.cost, run.iterations, run.seconds, seconds_to_best)


@cache
def versions() -> dict[str, str]:
    packages = {name: metadata.version(name) for name in ("numpy", "numba", "scipy", "networkx", "pyomo", "highspy")}
    return {"dflp": __version__, "python": platform.python_version(), **packages}
