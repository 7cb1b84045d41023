"""Benchmarks of the exact methods and the bounds."""

from itertools import product
from pathlib import Path
from typing import Any

from dflp.data.catalogue import published
from dflp.data.generators import KINDS, generate
from dflp.data.lookup import read
from dflp.problem.errors import TooLargeError
from dflp.problem.result import Result, relative_gap
from dflp.report.tables import Rows
from dflp.solving.solver import bound, solve
from dflp.validation.benchmarks.published import FIFTEENS, SIXES, THIRTIES
from dflp.validation.benchmarks.trials import on_all_cores
from dflp.validation.variants import solve_variant

_EXACT = ("dp", "mip-rlt", "mip-compact")
# The proof was tuned on other seeds than these.
_SEEDS = range(11, 16)


def exact(_docs: Path) -> Rows:
    names = (*SIXES, "gen-dense-n6-t10-s0", "gen-dense-n8-t3-s0", "conway", "gen-dense-n10-t3-s0", "bc-p17")
    outcomes = iter(on_all_cores(_proof, [(name, method) for name in names for method in _EXACT]))
    return [{"instance": name} | {method: next(outcomes) for method in _EXACT} for name in names]


def _proof(arguments: tuple[str, str]) -> str:
    name, method = arguments
    try:
        return _outcome(solve_variant(read(name), method, time_limit=20, threads=1))
    except TooLargeError:
        return "refused"


def _outcome(result: Result) -> str:
    if result.status == "optimal":
        return f"{result.seconds:.2f} s"
    return "no bound" if result.gap is None else f"gap {result.gap:.2%}"


def twelves(_docs: Path) -> Rows:
    rows = []
    for kind, periods in product(KINDS, (5, 10)):
        results = [solve(generate(12, periods, kind=kind, seed=seed), time_limit=60) for seed in _SEEDS]
        rows.append(
            {"flows": kind, "T": periods}
            | {f"seed {seed}": _outcome(each) for seed, each in zip(_SEEDS, results, strict=True)}
        )
    return rows


def other_floors(_docs: Path) -> Rows:
    plants = {name: read(name) for name in ("gen-sparse-n15-t5-s1", "gen-dense-n16-t5-s1", "gen-dense-n20-t3-s1")}
    for plant in (generate(size, 5, seed=1) for size in (10, 12)):
        plants[f"{plant.name}, Euclidean"] = plant.replace(metric="euclidean")
    results = {name: solve(plant, time_limit=120 if "n15" in name else 20) for name, plant in plants.items()}
    return [{"instance": name, "cost": round(each.cost), "proof": _outcome(each)} for name, each in results.items()]


def bounds(_docs: Path) -> Rows:
    rows = []
    for name in (*FIFTEENS, *THIRTIES):
        row: dict[str, Any] = {"instance": name, "best cost": (best := published()[name].cost or 0)}
        for seconds in (10, 60):
            found = bound(read(name), time_limit=seconds)
            gap = 100 * relative_gap(best, found.lower_bound)
            row |= {f"bound in {seconds} s": found.lower_bound, f"gap at {seconds} s_percent": gap}
        rows.append(row | {"method": found.method})
    return rows
