"""Benchmarks on published instances. A published cost serves only as a target at which a run may stop."""

import statistics
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from dflp.data.catalogue import data_directory, paper_rows, published
from dflp.data.lookup import read
from dflp.files.raw.atomic import write_file
from dflp.files.raw.text import json_text
from dflp.problem.result import Result
from dflp.report.tables import Row, Rows, as_markdown
from dflp.solving.solver import bound, solve, thread_count
from dflp.validation.audit import Evidence, audit_rows
from dflp.validation.benchmarks.trials import Trial, cost_of, on_all_cores, percent_above
from dflp.validation.campaign import Campaign, Entry
from dflp.validation.entries import find_entries
from dflp.validation.executors import on_local_cores
from dflp.validation.summary import summarize
from dflp.validation.tasks import Effort
from dflp.validation.verifying import verify

SIXES = ("rosenblatt", "bc-p01", "bc-p05", "bc-p06", "bc-p07", "bc-p08")
FIFTEENS = ("bc-p17", "bc-p18", "bc-p19", "bc-p20")
THIRTIES = ("bc-30a", "bc-30b", "bc-30c", "bc-30d")
_METHODS = ("hybrid", "tabu", "tabu-no-penalty", "tabu-fixed-tenure", "tabu-plain", "dp-heuristic")
# The page names this limit.
_CERTIFICATE_SECONDS = 30

_RESULTS_PAGE = """\
# Results on the published instances

Made by `python -m dflp.validation.benchmarks results`, on the machine of [benchmarks.md](benchmarks.md).

## Proofs at 15 departments

Each command had two threads. It proves the optimum by [shifted flows](bounds.md), and reads no published cost.

{proofs}

## Certificates

Each was made on two threads by `dflp bound INSTANCE --time-limit 30 --certificate FILE`, and checked by `dflp verify`.
[semidefinite.md](semidefinite.md) says why that check is a proof.

{certificates}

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
cost. For P17 to P20 the table's bound is the optimum which the commands at the top of this page prove.

A verdict that rests on *a certificate* follows from the table of certificates alone, so you need not trust our
solvers. One that rests on *our own exhaustive search* can be run again, but has no such check. `dflp evaluate` checks
a plan. Methods have the names that the paper gives them. For P01 to P08, we have not read which other method is best.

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
    listed = (entry for entry in published().values() if entry.source.startswith("QAPLIB"))
    entries = [entry for entry in listed if entry.departments <= 50]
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
    proofs = {name: solve(read(name), time_limit=_proof_seconds(name), threads=2) for name in FIFTEENS}
    certificates = {name: _certificate_row(name) for name in FIFTEENS}
    parts["proofs"] = [_proof_row(name, result) for name, result in proofs.items()]
    parts["certificates"] = list(certificates.values())

    audit = [row for row in tables["audit"] if row["instance"] not in proofs]
    for name, proof in proofs.items():
        evidence = Evidence(proof.cost, proof.lower_bound, proof.bound_method, certificates[name]["proves"])
        audit += audit_rows(Entry(name, read(name), problem=name), evidence)
    parts["audit"] = [row for row in audit if not row["source"].startswith("catalogue")]
    write_file(docs / "results.md", _RESULTS_PAGE.format(**{key: as_markdown(rows) for key, rows in parts.items()}))


def _proof_seconds(name: str) -> float:
    return float(published()[name].proof.split()[-1])


def _proof_row(name: str, result: Result) -> Row:
    figures = {key: getattr(result, key) for key in ("status", "cost", "lower_bound")}
    return {"instance": name, **figures, "seconds": round(result.seconds), "command": published()[name].proof}


def _certificate_row(name: str) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "certificate.npz")
        bound(read(name), time_limit=_CERTIFICATE_SECONDS, threads=2, certificate=path)
        checked = verify(read(name), path)
        size = path.stat().st_size
    claim = paper_rows()[name].paper_cost
    figures = {
        "proves": checked.lower_bound,
        "the paper's cost": claim,
        "bytes": size,
        "check_seconds": checked.seconds,
    }
    return {"instance": name} | figures
