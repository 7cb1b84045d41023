"""Benchmarks on published instances. A published cost serves only as a target at which a run may stop."""

import statistics
import tempfile
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from dflp.data.catalogue import data_directory, published, sets
from dflp.data.lookup import read
from dflp.files.raw.atomic import write_file
from dflp.files.raw.text import json_text
from dflp.report.tables import Rows, as_markdown
from dflp.solving.solver import solve, thread_count
from dflp.validation.benchmarks.trials import Trial, cost_of, on_all_cores, percent_above
from dflp.validation.campaign import Campaign
from dflp.validation.entries import find_entries
from dflp.validation.executors import on_local_cores
from dflp.validation.summary import summarize, verdict
from dflp.validation.tasks import Effort

SIXES = ("rosenblatt", "bc-p01", "bc-p05", "bc-p06", "bc-p07", "bc-p08")
FIFTEENS = ("bc-p17", "bc-p18", "bc-p19", "bc-p20")
THIRTIES = ("bc-30a", "bc-30b", "bc-30c", "bc-30d")
_METHODS = ("hybrid", "tabu", "tabu-no-penalty", "tabu-fixed-tenure", "tabu-plain", "dp-heuristic")

_RESULTS_PAGE = """\
# Results on the published instances

Made by `python -m dflp.validation.benchmarks results`, on the machine of [benchmarks.md](benchmarks.md).

## Proofs at 15 departments

Each command had two threads. It proves the optimum by [shifted flows](bounds.md), and reads no published cost.

{proofs}

## Best costs and proven gaps

Each method has five runs of 0.5 s on one thread, and each instance 20 s on one thread for its bound.

{standings}

## The methods, and the parts of the paper's search

Each figure is the mean cost of five runs, in percent above the best cost in the table above.
`tabu-plain` has neither the penalty nor the dynamic tenure.

{means}

The next table takes only each method's best run of the five on each instance. So its percentages are means of bests,
and lie below the means of the columns above.

{methods}

## Audit of the paper's costs

The files carry no problem numbers. P01 and P05 to P08 are identified by their optima. P17 to P20 are identified because
their best costs equal the paper's column for the hybrid ant system (P17 after mending one scanned digit). The paper's
figures are model-transcribed from a noisy scan. So each verdict holds for this copy of the data and this reading of
the tables; the authors may have used other data. "Ruled out" means that a proven lower bound lies above the published
cost. For P17 to P20 that bound is the optimum which the commands at the top of this page prove.

{audit}
"""


def best_costs(docs: Path) -> Rows:
    """The times to our best costs. The best plans are saved too, beside the docs in data/plans."""
    protocols = [(name, "tabu", 0.2, 1, 5) for name in SIXES] + [(name, "tabu", 1, 1, 5) for name in FIFTEENS]
    protocols += [(name, "hybrid", 1, 1, 10) for name in FIFTEENS] + [(name, "hybrid", 10, 2, 10) for name in THIRTIES]
    rows = []
    for name, method, seconds, threads, seeds in protocols:
        instance = read(name)
        best = published()[name].cost or 0
        limits: dict[str, Any] = {"time_limit": seconds, "threads": threads, "target": best}
        results = [solve(instance, method, seed=seed, **limits) for seed in range(seeds)]
        costs = [result.cost for result in results]
        winner = min(results, key=lambda result: result.cost)
        rows.append(
            {"instance": name, "method": method, "limit": f"{seconds} s", "threads": threads, "best found": best}
            | {
                "reached": f"{sum(cost <= best for cost in costs)} of {seeds}",
                "mean gap_percent": percent_above(costs, best),
            }
            | {"median seconds": statistics.median(result.seconds for result in results)}
        )
        if method == "hybrid":
            document = {"instance": name, "cost": winner.cost, "layouts": winner.layouts}
            write_file(docs.parent / f"data/plans/{name}.json", json_text(document))
    return rows


def qaplib(_docs: Path) -> Rows:
    entries = [entry for name in sets()["qaplib"] if (entry := published()[name]).departments <= 50 and entry.cost]
    runs = [*(("hybrid", seed) for seed in range(5)), ("scipy", 0)]
    trials = [Trial(read(entry.name), method, 5, seed, entry.cost) for entry in entries for method, seed in runs]
    costs = np.reshape(on_all_cores(cost_of, trials), (len(entries), -1))
    rows: list[dict[str, Any]] = [
        {"instance": entry.name, "listed cost": entry.cost, "hybrid mean_percent": percent_above(row[:-1], entry.cost)}
        | {
            "hybrid worst_percent": percent_above(row[:-1].max(), entry.cost),
            "scipy_percent": percent_above(row[-1], entry.cost),
        }
        for entry, row in zip(entries, costs, strict=True)
    ]
    means = {key: statistics.fmean(row[key] for row in rows) for key in rows[0] if key.endswith("percent")}
    return [*rows, {"instance": "mean"} | means]


def results_page(docs: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        entries = find_entries("published", data_directory())
        campaign = Campaign(Path(folder), entries, _METHODS, range(5), Effort(0.5, None, 20))
        campaign.complete(campaign.resume(), lambda tasks: on_local_cores(tasks, thread_count(None)))
    tables = summarize(campaign, [])
    standings = []
    means = []
    for name in dict.fromkeys(row["instance"] for row in tables["results"]):
        rows = [row for row in tables["results"] if row["instance"] == name]
        entry = published()[name]
        best = min(rows, key=lambda row: row["best"])
        sizes = {"instance": name, "N": entry.departments, "T": entry.periods, "catalogue": entry.cost}
        standings.append(sizes | {key: best[key] for key in ("best", "lower_bound", "proven_gap_percent")})
        means.append(
            {"instance": name} | {f"{row['method']}_percent": percent_above(row["mean"], best["best"]) for row in rows}
        )
    methods = [
        {key: row[key] for key in ("method", "instances", "best_results")}
        | {"best_run_above_best_percent": row["mean_above_best_percent"]}
        | {"mean_seconds_to_best": row["mean_seconds_to_best"]}
        for row in tables["methods"]
    ]
    parts = {"standings": standings, "means": means, "methods": methods}
    parts["audit"] = [row for row in tables["audit"] if not row["source"].startswith("catalogue")]
    parts["proofs"] = list(map(_proof_row, FIFTEENS))
    for proof, row in product(parts["proofs"], parts["audit"]):
        if row["instance"] == proof["instance"]:
            best = min(proof["cost"], row["our_best"])
            bound = proof["lower_bound"]
            row |= {"our_best": best, "lower_bound": bound, "verdict": verdict(row["published"], best, bound)}
    write_file(docs / "results.md", _RESULTS_PAGE.format(**{key: as_markdown(rows) for key, rows in parts.items()}))


def _proof_row(name: str) -> dict[str, Any]:
    command = published()[name].proof
    result = solve(read(name), time_limit=float(command.split()[-1]), threads=2)
    figures = {key: getattr(result, key) for key in ("status", "cost", "lower_bound")}
    return {"instance": name, **figures, "seconds": round(result.seconds), "command": command}
