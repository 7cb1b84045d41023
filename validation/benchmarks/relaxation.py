"""Benchmarks of the semidefinite bound."""

import time
from pathlib import Path
from unittest.mock import patch

from dflp.data.catalogue import published
from dflp.data.lookup import read
from dflp.models.bounds.semidefinite import cones
from dflp.models.bounds.semidefinite.admm import Relaxation
from dflp.models.bounds.semidefinite.eigen import negative_factor, one_blas_thread
from dflp.models.bounds.semidefinite.mirrors import symmetry_of
from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.problem.result import relative_gap
from dflp.report.tables import Row, Rows
from dflp.solving.solver import bound, solve
from dflp.validation.benchmarks.published import THIRTIES
from dflp.validation.benchmarks.trials import percent_above

# Each instance has its seconds.
_OTHERS = (
    *(("nug30", 15), ("kra30a", 30), ("ste36a", 120), ("tho40", 120), ("sko42", 120)),
    *((f"gen-sparse-n{size}-t5-s101", 60) for size in (20, 30, 40)),
)
# Where the catalogue has no cost, the search looks for one this long.
_SEARCH_SECONDS = 10
# An iteration's time is the mean of this many.
_TIMED_ITERATIONS = 40


def other_gaps(_docs: Path) -> Rows:
    rows = [_gap_row(name, read(name), seconds) for name, seconds in _OTHERS]
    return [*rows, _gap_row("bc-30a, from a given layout", _with_todays_layout(read("bc-30a")), 60)]


def ten_minutes(_docs: Path) -> Rows:
    return [_gap_row("bc-30a", read("bc-30a"), 600)]


def _with_todays_layout(instance: Instance) -> Instance:
    return instance.replace(initial_layout=range(instance.n_departments))


def _gap_row(name: str, instance: Instance, seconds: float) -> Row:
    known = published().get(name)
    best = (known and known.cost) or solve(instance, "hybrid", time_limit=_SEARCH_SECONDS).cost
    found = bound(instance, time_limit=seconds, threads=2)
    return {
        "instance": name,
        "limit": f"{seconds} s",
        "ended after": f"{found.seconds:.0f} s",
        "best cost": best,
        "bound": found.lower_bound,
        "gap_percent": 100 * relative_gap(best, found.lower_bound),
        "method": found.method,
    }


def solve_gaps(_docs: Path) -> Rows:
    results = {name: solve(read(name), time_limit=60, threads=2) for name in THIRTIES}
    return [
        {
            "instance": name,
            "cost": result.cost,
            "above our best_percent": percent_above(result.cost, published()[name].cost),
            "bound": result.lower_bound,
            "gap_percent": 100 * (result.gap or 0),
        }
        for name, result in results.items()
    ]


def iteration_times(_docs: Path) -> Rows:
    plants = {name: read(name) for name in ("bc-p17", "bc-30a", "tai30b")}
    plants["bc-30a, from a given layout"] = _with_todays_layout(plants["bc-30a"])
    return [{"instance": name} | _iteration_time(plant) for name, plant in plants.items()]


def _iteration_time(instance: Instance) -> Row:
    """On one thread, with every tenth iteration giving a bound."""
    decomposing = []

    def timed(matrix: Array) -> Array:
        before = time.perf_counter()
        factor = negative_factor(matrix)
        decomposing.append(time.perf_counter() - before)
        return factor

    symmetry = symmetry_of(instance)
    relaxation = Relaxation(instance, symmetry, range(instance.n_periods), 1, lambda: None)
    started = time.perf_counter()
    with one_blas_thread(), patch.object(cones, "negative_factor", timed):
        for iteration in range(1, _TIMED_ITERATIONS + 1):
            step = relaxation.iterate if iteration % 10 else relaxation.iterate_with_bound
            step()
    seconds = time.perf_counter() - started
    return {
        "mirrors": len(symmetry.mirrors),
        "an iteration": f"{1000 * seconds / _TIMED_ITERATIONS:,.0f} ms",
        "in eigendecompositions": f"{100 * sum(decomposing) / seconds:.0f} %",
    }
