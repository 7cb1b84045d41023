"""Benchmarks in halls: the published instances, the proofs, a planner's rules, and large generated plants."""

import json
import math
import statistics
from contextlib import suppress
from pathlib import Path
from typing import Any

from dflp.data.catalogue import published, sets
from dflp.data.generators import generate, small_hall
from dflp.data.halls.generators import full_of_machines
from dflp.data.lookup import read
from dflp.files.raw.atomic import write_file
from dflp.files.raw.text import json_text
from dflp.problem.errors import TimeLimitError
from dflp.problem.kinds import EitherInstance
from dflp.problem.proofs import HALL_TOLERANCE
from dflp.problem.result import Result
from dflp.report.tables import Rows
from dflp.solving.solver import solve
from dflp.validation.benchmarks.trials import on_all_cores, peak_megabytes, percent_above

# The runs use this seed and those after it. The search was tuned on others.
SEED = 500
# Each published hall gets this many long runs.
_LONG_RUNS = 2
# It gets this many short ones.
_SHORT_RUNS = 5
_LARGE = (
    *("sparse-n100-t5-fill0.85-obstacles6", "dense-n100-t5-fill0.85-obstacles20"),
    *("sparse-n200-t5-fill0.85-obstacles10", "dense-n300-t1-fill1", "sparse-n300-t10-fill0.8-obstacles30"),
)


def costs(docs: Path) -> Rows:
    """No run is told the listed cost. Also saves the best layouts, beside the docs in data/plans."""
    rows = []
    for name in sets()["halls"]:
        plant = read(name)
        listed = published()[name].cost
        seconds = 60 if plant.n_departments >= 10 else 5
        quick = [solve(plant, "hybrid", time_limit=1, seed=SEED + run, threads=2) for run in range(_SHORT_RUNS)]
        long = [solve(plant, "hybrid", time_limit=seconds, seed=SEED + run, threads=2) for run in range(_LONG_RUNS)]
        best = min(quick + long, key=lambda result: result.cost)
        best_found = _keep(docs.parent / f"data/plans/{name}.json", best)
        rows.append(
            {"instance": name, "listed cost": f"{listed:,}", "best found": f"{best_found:,.4f}"}
            | {"1 s, mean_percent": percent_above([result.cost for result in quick], listed)}
            | {"long, worst_percent": percent_above(max(result.cost for result in long), listed)}
            | {"best_percent": percent_above(best.cost, listed)}
        )
    return rows


def _keep(path: Path, result: Result) -> float:
    """Store the plan, unless a cheaper one is there. Returns the cost of the one that is kept."""
    stored = json.loads(path.read_text(encoding="utf-8"))["cost"] if path.exists() else math.inf
    if result.cost < stored:
        write_file(path, json_text({"instance": path.stem, "cost": result.cost, "layouts": result.layouts}))
    return min(result.cost, stored)


def proofs(_docs: Path) -> Rows:
    kinds = [(kind, fill) for kind in ("dense", "sparse") for fill in (1, 0.9, 0.8, 0.7, 0.6)]
    fives = [f"gen-{kind}-n5-t1-fill{fill}-s{SEED + number}" for number, (kind, fill) in enumerate(kinds)]
    rows = []
    for label, names, limit in (("5 departments", fives, 60), ("fo7", ["fo7"], 60), ("o7", ["o7"], 300)):
        results = [solve(read(name), "mip", time_limit=limit, threads=2) for name in names]
        seconds = [result.seconds for result in results]
        proven = sum(result.status == "optimal" for result in results)
        rows.append(
            {"instances": label, "limit": limit, "proven": f"{proven} of {len(names)}"}
            | {"median seconds": statistics.median(seconds), "most seconds": max(seconds)}
            | {"largest gap_percent": 100 * max(result.gap or 0 for result in results)}
        )
    return rows


def agreement(_docs: Path) -> Rows:
    """A hall without a proof counts as missed."""
    outcomes = on_all_cores(_against_the_proof, range(SEED, SEED + 100))
    gaps = [gap for gap in outcomes if gap is not None]
    row = {"halls": len(outcomes), "proven": len(gaps), "met": sum(gap <= 100 * HALL_TOLERANCE for gap in gaps)}
    return [row | {"worst gap_percent": max(gaps)}]


def _against_the_proof(seed: int) -> float | None:
    plant = small_hall(seed)
    proof = solve(plant, "mip", time_limit=120, threads=1)
    found = solve(plant, "hybrid", time_limit=1, threads=1)
    return percent_above(found.cost + 1e-9, proof.cost + 1e-9) if proof.status == "optimal" else None


def under_rules(_docs: Path) -> Rows:
    """How far the seeds differ, in halls with every rule, in halls full of machines, and in a large roomy one."""
    with_rules = [read(f"gen-sparse-n{count}-t3-fill0.8-rules-s{SEED + count}") for count in (12, 20, 32, 48)]
    of_machines = [
        full_of_machines(generate(count, 1, kind="sparse", seed=SEED + count), fill, SEED + count)
        for count, fill in ((20, 0.95), (40, 0.9), (40, 0.95))
    ]
    roomy = read(f"gen-sparse-n300-t1-fill0.6-s{SEED}")
    return [*(spread(plant, 10) for plant in with_rules + of_machines), spread(roomy, 1)]


def spread(plant: EitherInstance, seconds: float, runs: int = _SHORT_RUNS) -> dict[str, Any]:
    """The spread is left open if a run has no plan."""
    results = _legal_runs(plant, seconds, runs)
    costs = [result.cost for result in results]
    row: dict[str, Any] = {"instance": plant.name, "limit": seconds, "legal": f"{len(results)} of {runs}"}
    row["most seconds to a plan"] = max((result.history[0][0] for result in results), default=None)
    return row | {"worst above best_percent": percent_above(max(costs), min(costs)) if len(costs) == runs else None}


def _legal_runs(plant: EitherInstance, seconds: float, runs: int) -> list[Result]:
    results = []
    for run in range(runs):
        with suppress(TimeLimitError):
            results.append(solve(plant, time_limit=seconds, seed=SEED + run, threads=2))
    return results


def large(_docs: Path) -> Rows:
    """Each plant has a process of its own, so that the peak memory is its own."""
    names = [f"gen-{name}-s{SEED + number}" for number, name in enumerate(_LARGE)]
    return [row for name in names for row in on_all_cores(large_hall, [name])]


def large_hall(name: str) -> dict[str, Any]:
    results = _legal_runs(read(name), 10, 3)
    row: dict[str, Any] = {"instance": name, "legal": f"{len(results)} of 3"}
    row["most seconds to a plan"] = max((result.history[0][0] for result in results), default=None)
    row["proven gap_percent"] = max((100 * (result.gap or 0) for result in results), default=None)
    return row | {"peak MB": peak_megabytes()}
