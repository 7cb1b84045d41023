"""The calls that solve and bound an instance."""

import os
import platform
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cache, partial
from importlib import metadata
from typing import Any

from dflp import __version__
from dflp.problem import checks
from dflp.problem.cost import checked_plan, evaluate, require_instance
from dflp.problem.errors import InputError, TimeLimitError, brief, located, suggestion
from dflp.problem.instance import Instance, fingerprint
from dflp.problem.limits import MAX_RUNS, MAX_THREADS
from dflp.problem.options import DpOptions, MipOptions, TabuOptions
from dflp.problem.proofs import contradictions_in, warn_of
from dflp.problem.result import Cost, Interrupted, Result, RunSummary, Status
from dflp.running.run import Run, Stopping, joint_proof
from dflp.solving import methods
from dflp.solving.supervisor import Progress, Supervisor


def solve(
    instance: Instance,
    method: str = "auto",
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
) -> Result:
    """Find a plan by 'auto', 'hybrid', 'tabu', 'dp' or 'mip'.

    Each of the `runs` (with seeds `seed`, `seed + 1`, ...) ends at the first limit that it meets; with
    none given, a search ends within 10 s and an exact method within 300 s. The plan `start` is never
    made worse. Ctrl-C raises `Interrupted`, which holds the best plan so far.

    >>> flows = [[[0, 9, 0], [0, 0, 1], [0, 0, 0]], [[0, 1, 9], [0, 0, 9], [0, 0, 0]]]
    >>> result = solve(Instance(flows, floor="1x3", move_costs=1))
    >>> result.cost, result.status
    (32, 'optimal')
    """
    require_instance(instance)
    options = _checked_options(method, options)
    stopping = _checked_stopping(method, Stopping(time_limit, iterations, stagnation, target))
    seed, runs = checks.whole_number("seed", seed, 0), checks.whole_number("runs", runs, 1, MAX_RUNS)
    threads, start = thread_count(threads), _checked_start(instance, start)
    methods.refuse_if_too_large(instance, options)
    at_once = min(threads, runs)
    settings = {
        "method": method,
        **asdict(stopping),
        "time_limit": time_limit and float(time_limit),
        "runs": runs,
        "threads": threads,
    }

    def new_run(number: int) -> Run:
        run = Run(instance, stopping, seed + number, threads // at_once, start)
        run.method, run.settings = method, settings | ({} if start is None else {"start": start.tolist()})
        return run

    supervisor = Supervisor(
        [partial(new_run, number) for number in range(runs)], lambda run: methods.METHODS[method](run, options), at_once
    )
    return supervised_result(supervisor, progress)


@dataclass(frozen=True)
class Bound:
    """A cost that no plan can go below, and the method that proved it."""

    lower_bound: Cost
    method: str
    seconds: float


def bound(
    instance: Instance,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Bound:
    """The best lower bound that can be proven within the time limit (10 s if none is given)."""
    return bound_of(prove_bound(instance, time_limit, threads, progress))


def prove_bound(
    instance: Instance,
    time_limit: float | None,
    threads: int | None,
    progress: Callable[[Progress], None] | None = None,
    *,
    may_solve: bool = True,
) -> Result:
    require_instance(instance)
    run = Run(instance, _checked_stopping("auto", Stopping(time_limit)), threads=thread_count(threads))
    run.method = "bound"
    return supervised_result(Supervisor([lambda: run], partial(methods.run_bound, may_solve=may_solve), 1), progress)


def bound_of(result: Result) -> Bound:
    return Bound(result.lower_bound or 0, result.bound_method or "none", result.seconds)


def thread_count(threads: int | None) -> int:
    if threads is None:
        return min(
            len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, MAX_THREADS
        )
    return checks.whole_number("threads", threads, 1, MAX_THREADS)


def _checked_options(method: str, options: Any) -> Any:
    if not isinstance(method, str) or method not in methods.METHODS:
        raise InputError(
            f"method must be one of {', '.join(methods.METHODS)}, "
            f"not {brief(method)}.{suggestion(str(method), methods.METHODS)}"
        )
    kind = methods.OPTIONS.get(method)
    if options is None:
        return kind() if kind else None
    if kind is None or not isinstance(options, kind):
        raise InputError(
            f"the method {method!r} takes {kind.__name__ if kind else 'no options'}, not {type(options).__name__}"
        )
    return options


def _checked_stopping(method: str, given: Stopping) -> Stopping:
    iterations = None if given.iterations is None else checks.whole_number("iterations", given.iterations, 0, 2**60)
    stagnation = None if given.stagnation is None else checks.whole_number("stagnation", given.stagnation, 1, 2**60)
    if given.time_limit is not None:
        seconds: float | None = checks.amount("time_limit", given.time_limit, positive=True)
    elif method in ("dp", "mip"):
        seconds = methods.PROOF_SECONDS
    else:
        seconds = methods.SEARCH_SECONDS if iterations is None and stagnation is None else None
    target = None if given.target is None else checks.amount("target", given.target)
    return Stopping(
        seconds,
        iterations,
        stagnation,
        int(given.target or 0) if target is not None and target.is_integer() else target,
    )


def _checked_start(instance: Instance, start: Any) -> Any:
    if start is None:
        return None
    layouts = getattr(start, "layouts", start)
    with located("start"):
        evaluate(instance, layouts)
        return checked_plan(instance, layouts)


def supervised_result(supervisor: Supervisor, progress: Callable[[Progress], None] | None) -> Result:
    runs = [run for run in supervisor.supervise(progress) if run.has_plan]
    if not runs:
        if supervisor.interrupted:
            raise KeyboardInterrupt
        raise TimeLimitError("the time limit came before any plan was found; there may still be one")
    result = _combine(runs, interrupted=supervisor.interrupted)
    warn_of(contradictions_in(result), runs[0].instance.name)
    if supervisor.interrupted:
        raise Interrupted(result)
    return result


def _combine(runs: list[Run], *, interrupted: bool) -> Result:
    best, proof = min(runs, key=lambda run: run.cost), joint_proof(runs)
    status: Status = "interrupted" if interrupted else "optimal" if proof.is_optimal else "feasible"
    settings = {key: value for key, value in best.settings.items() if key != "no_proof" or not proof.is_optimal}
    if proof.contradictions:
        settings["contradictions"] = list(proof.contradictions.values())
    summaries = tuple(RunSummary(run.seed, run.cost, run.iterations, run.seconds, run.history[-1][0]) for run in runs)
    return Result(
        method=best.method,
        status=status,
        cost=best.cost,
        handling_cost=best.costs.handling_cost,
        rearrangement_cost=best.costs.rearrangement_cost,
        layouts=best.plan.tolist(),
        lower_bound=proof.lower_bound,
        seed=runs[0].seed,
        iterations=sum(summary.iterations for summary in summaries),
        seconds=sum(summary.seconds for summary in summaries),
        bound_method=proof.method,
        runs=summaries,
        history=tuple(best.history),
        settings=settings,
        fingerprint=fingerprint(best.instance),
        versions=dict(versions()),
    )


@cache
def versions() -> dict[str, str]:
    packages = {name: metadata.version(name) for name in ("numpy", "numba", "scipy", "networkx", "pyomo", "highspy")}
    return {"dflp": __version__, "python": platform.python_version(), **packages}
