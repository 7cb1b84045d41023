"""Single runs for the benchmarks, SciPy's baseline among them."""

import multiprocessing
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from scipy.optimize import quadratic_assignment

from dflp.heuristics.hybrid import search as hybrid
from dflp.heuristics.hybrid.schedule import Parts
from dflp.problem.cost import evaluate, handling_costs
from dflp.problem.equal_areas import EqualAreas
from dflp.problem.instance import Instance
from dflp.problem.plans import static_instance
from dflp.problem.result import Cost
from dflp.running.run import Run, Stopping
from dflp.solving.solver import thread_count
from dflp.validation.variants import solve_variant

T = TypeVar("T")


@dataclass(frozen=True)
class Trial:
    """One run on one thread. `method` is a variant's name, 'scipy', or the parts of an ablated hybrid search."""

    instance: Instance
    method: str | Parts
    seconds: float
    seed: int = 0
    target: Cost | None = None


def cost_of(trial: Trial) -> Cost:
    if trial.method == "scipy":
        return scipy_with_restarts(trial.instance, trial.seconds, trial.seed)
    if isinstance(trial.method, str):
        limits = {"time_limit": trial.seconds, "target": trial.target}
        return solve_variant(trial.instance, trial.method, seed=trial.seed, threads=1, **limits).cost
    run = Run(EqualAreas(trial.instance), Stopping(trial.seconds), trial.seed)
    run.clock.time_this_thread()
    hybrid.search(run, trial.method)
    return run.best.cost


def on_all_cores(work: Callable[[Any], T], items: Sequence[Any]) -> list[T]:
    with ProcessPoolExecutor(thread_count(None), multiprocessing.get_context("spawn")) as pool:
        return list(pool.map(work, items))


def scipy_with_restarts(instance: Instance, seconds: float, seed: int) -> Cost:
    """FAQ from random starts, on the summed flows and on each period in turn; the better of the two plans counts."""
    random = np.random.default_rng(seed)
    deadline = time.perf_counter() + seconds
    problems = [(static_instance(instance), 0), *((instance, period) for period in range(instance.n_periods))]
    best: dict[int, tuple[Cost, list[int]]] = {}
    turn = 0
    while not best or time.perf_counter() < deadline:
        plant, period = problems[number := turn % len(problems)]
        tables = plant.flows[period].astype(float), plant.distances.astype(float)
        layout = quadratic_assignment(*tables, options={"P0": "randomized", "rng": random}).col_ind
        found = handling_costs(plant, period, layout).item(), layout.tolist()
        best[number] = min(best.get(number, found), found)
        turn = turn + 1
    moving = [best.get(number, best[0])[1] for number in range(1, len(problems))]
    return min(evaluate(instance, plan).cost for plan in (moving, [best[0][1]] * instance.n_periods))


def percent_above(cost: Any, reference: Any) -> float:
    return float(100 * (np.mean(cost) / reference - 1))


def peak_megabytes() -> int | None:
    """This process's peak memory, on Linux only. The peak that `getrusage` gives includes the parent's."""
    status = Path("/proc/self/status")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) // 1024 if status.exists() else None
