"""Benchmarks in halls: the published instances, the proofs, and large generated plants."""

import json
import statistics
from pathlib import Path
from typing import Any

from dflp.data.catalogue import published, sets
from dflp.data.generators import small_hall
from dflp.data.lookup import read
from dflp.files.raw.atomic import write_file
from dflp.files.raw.text import json_text
from dflp.problem.errors import TimeLimitError
from dflp.problem.proofs import HALL_TOLERANCE
from dflp.problem.result import Result
from dflp.report.tables import Rows
from dflp.solving.solver import solve
from dflp.validation.benchmarks.trials import on_all_cores, peak_megabytes, percent_above

# The runs use this seed and those after it. The search was tuned on others.
_SEED = 500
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
        quick = [solve(plant, "hybrid", time_limit=1, seed=_SEED + run, threads=2) for run in range(_SHORT_RUNS)]
        long = [solve(plant, "hybrid", time_limit=seconds, seed=_SEED + run, threads=2) for run in range(_LONG_RUNS)]
        best = min(quick + long, key=lambda result: result.cost)
        _keep(docs.parent / f"data/plans/{name}.json", best)
        rows.append(
            {"instance": name, "listed cost": f"{listed:,}", "best found": f"{best.cost:,.4f}"}
            | {"1 s, mean_percent": percent_above([result.cost for result in quick], listed)}
            | {"long, worst_percent": percent_above(max(result.cost for result in long), listed)}
            | {"best_percent": percent_above(best.cost, listed)}
        )
    return rows


def _keep(path: Path, result: Result) -> None:
    """Unless a cheaper one is there."""
    if not path.exists() or result.cost < json.loads(path.read_text(encoding="utf-8"))["cost"]:
        write_file(path, json_text({"instance": path.stem, "cost": result.cost, "layouts": result.layouts}))


def proofs(_docs: Path) -> Rows:
    kinds = [(kind, fill) for kind in ("dense", "sparse") for fill in (1, 0.9, 0.8, 0.7, 0.6)]
    fives = [f"gen-{kind}-n5-t1-fill{fill}-s{_SEED + number}" for number, (kind, fill) in enumerate(kinds)]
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
    outcomes = on_all_cores(_against_the_proof, range(_SEED, _SEED + 100))
    gaps = [gap for gap in outcomes if gap is not None]
    row = {"halls": len(outcomes), "proven": len(gaps), "met": sum(gap <= 100 * HALL_TOLERANCE for gap in gaps)}
    return [row | {"worst gap_percent": max(gaps)}]


def _against_the_proof(seed: int) -> float | None:
    plant = small_hall(seed)
    proof = solve(plant, "mip", time_limit=120, threads=1)
    found = solve(plant, "hybrid", time_limit=1, threads=1)
    return percent_above(found.cost + 1e-9, proof.cost + 1e-9) if proof.status == "optimal" else None


def large(_docs: Path) -> Rows:
    """Each plant has a process of its own, so that the peak memory is its own."""
    names = [f"gen-{name}-s{_SEED + number}" for number, name in enumerate(_LARGE)]
    return [row for name in names for row in on_all_cores(_large_hall, [name])]


def _large_hall(name: str) -> dict[str, Any]:
    plant = read(name)
    results = []
    for run in range(3):
        try:
            results.append(solve(plant, time_limit=10, seed=_SEED + run, threads=2))
        except TimeLimitError:
            continue
    row: dict[str, Any] = {"instance": name, "legal": f"{len(results)} of 3"}
    row["most seconds to a plan"] = max((result.history[0][0] for result in results), default=None)
    row["proven gap_percent"] = max((100 * (result.gap or 0) for result in results), default=None)
    return row | {"peak MB": peak_megabytes()}
