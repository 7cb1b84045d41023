"""A campaign's tables."""

import math
import statistics
from typing import NamedTuple

from dflp.data.catalogue import paper_rows, published
from dflp.problem.kinds import problem_of
from dflp.problem.proofs import Proof, warn_of
from dflp.problem.result import Cost, Result, relative_excess, relative_gap
from dflp.report.tables import Row
from dflp.running.setbacks import tell_setbacks
from dflp.solving.methods import BOUND
from dflp.validation.audit import Evidence, audit_rows, verdict_on
from dflp.validation.campaign import Campaign, Entry
from dflp.validation.copies import checked_by_costs
from dflp.validation.failures import instance_path
from dflp.validation.papers import deviation, paper_table
from dflp.validation.significance import friedman_tests, mean_ranks, paired_tests

_FIGURES = (
    *("best", "mean", "worst", "spread", "seconds_to_best", "mean_seconds"),
    *("above_best_percent", "deviation_percent", "lower_bound", "proven_gap_percent"),
)
KNOWN_FIGURES = ("best_known", "above_best_known_percent", "mean_above_best_known_percent", "runs_at_best_known")
_RUN_FIGURES = ("cost", "best_found", "seconds", "seconds_to_best", "seconds_to_target", "cause")


def summarize(campaign: Campaign, runs: list[Row]) -> dict[str, list[Row]]:
    """`runs` are those of `run_rows`. An entry whose costs show that it holds other data is marked so."""
    _warn_of_contradictions(campaign)
    _warn_of_setbacks(campaign)
    campaign.entries = [checked_by_costs(entry, *_standing(campaign, entry)) for entry in campaign.entries]
    audit = [row for entry in campaign.entries for row in audit_rows(entry, _evidence(campaign, entry))]
    results = [row for entry in campaign.entries for row in _result_rows(campaign, entry, audit)]
    held = {row["instance"] for row in results}
    return {
        "results": results,
        "methods": [
            _method_row(method, its_rows)
            for method in campaign.methods
            if (its_rows := [row for row in results if row["method"] == method])
        ],
        "tests": paired_tests(runs),
        "friedman": friedman_tests(runs),
        "ranks": mean_ranks(runs),
        "paper": paper_table(campaign.entries, results, audit),
        "audit": audit,
        "notes": [
            {"instance": entry.name, "note": known.note}
            for entry in campaign.entries
            if entry.name in held and (known := published().get(entry.published_as)) and known.note
        ],
        "other_data": [
            {"instance": entry.name, "reason": entry.other_data} for entry in campaign.entries if entry.other_data
        ],
        "failures": [row for entry in campaign.entries for row in _failure_rows(campaign, entry)],
        "missing": [
            {"instance": entry.name, "reason": entry.note or "too large for these methods"}
            for entry in campaign.entries
            if entry.name not in held
        ],
        "setup": campaign.setups,
    }


def run_rows(campaign: Campaign, target_gap: float) -> list[Row]:
    """A row for each run. An instance's target is `target_gap` percent above the best that any of them found."""
    rows = []
    for entry in campaign.entries:
        best = _standing(campaign, entry).best
        target = (best or 0) * (1 + target_gap / 100) if target_gap else best or 0
        for method in campaign.methods:
            runs = {run.seed: _run_figures(run, target) for run in campaign.runs_of(entry, method)}
            runs |= {seed: {"cause": cause} for seed, cause in campaign.failures_of(entry, method).items()}
            names = {"instance": entry.name, "method": method}
            blank = dict.fromkeys(_RUN_FIGURES) | {"best_found": best}
            rows += [names | {"seed": seed} | blank | runs[seed] for seed in sorted(runs)]
    return rows


def _run_figures(run: Result, target: Cost) -> Row:
    history = run.history or ((run.seconds, run.cost),)
    # Equal plans may differ in the order of their sums.
    slack = 1e-12 * target if isinstance(target, float) else 0
    return {
        "cost": run.cost,
        "seconds": run.seconds,
        "seconds_to_best": history[-1][0],
        "seconds_to_target": next((seconds for seconds, cost in history if cost <= target + slack), None),
    }


def convergence_runs(campaign: Campaign) -> dict[str, list[tuple[Result, float]]]:
    """Each method's runs, each with the best cost that any run found on its instance."""
    best = {entry: _standing(campaign, entry).best or 0 for entry in campaign.entries}
    failing = {method for _, method in campaign.failures}
    return {
        f"{method} (without its failed runs)" if method in failing else method: [
            (run, cost) for entry, cost in best.items() for run in campaign.runs_of(entry, method)
        ]
        for method in campaign.methods
    }


class _Standing(NamedTuple):
    best: Cost | None
    bound: Cost | None


def _standing(campaign: Campaign, entry: Entry) -> _Standing:
    """The best cost of the entry's methods, and the best bound that no plan disproves."""
    costs = [run.cost for method in campaign.methods for run in campaign.runs_of(entry, method)]
    return _Standing(min(costs, default=None), _proof(campaign, entry).lower_bound)


def _all_runs(campaign: Campaign, entry: Entry) -> dict[str, Result]:
    runs = {
        f"{method} (seed {run.seed})": run for method in campaign.methods for run in campaign.runs_of(entry, method)
    }
    return runs | {f"{BOUND} (run {number})": run for number, run in enumerate(campaign.runs_of(entry, BOUND), 1)}


def _proof(campaign: Campaign, entry: Entry) -> Proof:
    if entry.instance is None or not (runs := _all_runs(campaign, entry)):
        return Proof(None, None, False, {})
    claims = {name: run.lower_bound for name, run in runs.items()}
    return problem_of(entry.instance).judge(min(run.cost for run in runs.values()), claims)


def _warn_of_contradictions(campaign: Campaign) -> None:
    """Those within a run too: it may have been made by a worker, whose warnings nobody sees."""
    for entry in campaign.entries:
        within = [words for run in _all_runs(campaign, entry).values() for words in run.contradictions]
        warn_of([*within, *_proof(campaign, entry).contradictions.values()], entry.name)


def _warn_of_setbacks(campaign: Campaign) -> None:
    """Such a run counts in the tables, so each summary names it."""
    for entry in campaign.entries:
        for name, run in _all_runs(campaign, entry).items():
            tell_setbacks(run, f"{entry.name}, {name}")


def _result_rows(campaign: Campaign, entry: Entry, audit: list[Row]) -> list[Row]:
    best, bound = _standing(campaign, entry)
    paper = paper_rows().get(entry.published_as)
    rows = []
    for method in campaign.methods:
        runs = campaign.runs_of(entry, method)
        failed = len(campaign.failures_of(entry, method))
        row: Row = {"instance": entry.name, "method": method, "runs": len(runs) + failed}
        row |= dict.fromkeys(_FIGURES) | {"lower_bound": bound, "failed": failed}
        row |= _against_best_known(entry, runs, failed)
        # The deviation is measured against this cost, which may be ruled out.
        row["best_other_verdict"] = verdict_on(audit, entry, paper.best_other) if paper and entry.instance else None
        if runs:
            its_best = min(run.cost for run in runs)
            row |= _statistics(runs, failed) | {
                "above_best_percent": 100 * relative_excess(its_best, best or 0),
                "deviation_percent": deviation(paper.best_other, its_best) if paper else None,
                "proven_gap_percent": None if bound is None else 100 * relative_gap(its_best, bound),
            }
        rows += [row] if row["runs"] else []
    return rows


def _against_best_known(entry: Entry, runs: list[Result], failed: int) -> Row:
    row: Row = dict.fromkeys(KNOWN_FIGURES)
    listed = published().get(entry.published_as)
    if entry.instance is None or listed is None or (known := listed.best_known) is None:
        return row
    costs = [run.cost for run in runs]
    slack = problem_of(entry.instance).tolerance * known
    row["best_known"] = known
    row["runs_at_best_known"] = sum(cost <= known + slack for cost in costs)
    if costs:
        row["above_best_known_percent"] = 100 * relative_excess(min(costs), known)
    if costs and not failed:
        row["mean_above_best_known_percent"] = 100 * relative_excess(statistics.fmean(costs), known)
    return row


def _statistics(runs: list[Result], failed: int) -> Row:
    """A mean of the runs that are left would flatter a method that fails."""
    costs = [run.cost for run in runs]
    if failed:
        return {"best": min(costs)}
    return {
        "best": min(costs),
        "mean": statistics.fmean(costs),
        "worst": max(costs),
        "spread": _spread(costs),
        "seconds_to_best": statistics.fmean(summary.seconds_to_best for run in runs for summary in run.runs),
        "mean_seconds": statistics.fmean(run.seconds for run in runs),
    }


def _method_row(method: str, rows: list[Row]) -> Row:
    excesses = [row["above_best_percent"] for row in rows]
    counts = [row["runs_at_best_known"] for row in rows]
    return {
        "method": method,
        "instances": len(rows),
        "best_results": sum(excess is not None and excess < 1e-10 for excess in excesses),
        "mean_above_best_percent": _mean_of(rows, "above_best_percent"),
        "mean_seconds_to_best": _mean_of(rows, "seconds_to_best"),
        "failed_runs": sum(row["failed"] for row in rows),
        "above_best_known_percent": _mean_of(rows, "above_best_known_percent"),
        "mean_above_best_known_percent": _mean_of(rows, "mean_above_best_known_percent"),
        "runs_at_best_known": None if None in counts else sum(counts),
    }


def _mean_of(rows: list[Row], key: str) -> float | None:
    """No row is left out of a mean, so there is none if any row lacks the figure."""
    figures = [row[key] for row in rows]
    return None if None in figures else statistics.fmean(figures)


def _failure_rows(campaign: Campaign, entry: Entry) -> list[Row]:
    """One for each method that failed, with its first cause. The others are in the runs' files."""
    return [
        {
            "instance": entry.name,
            "method": method,
            "failed_runs": len(causes),
            "saved": str(instance_path(campaign.failures_folder, entry.instance)),
            "cause": next(iter(causes.values())),
        }
        for method in campaign.methods
        if entry.instance and (causes := campaign.failures_of(entry, method))
    ]


def _spread(costs: list[Cost]) -> float:
    """Mirror images of a plan may differ in the last digit of their costs."""
    is_rounding = isinstance(costs[0], float) and math.isclose(min(costs), max(costs), rel_tol=1e-13)
    return 0.0 if is_rounding else statistics.pstdev(map(float, costs))


def _evidence(campaign: Campaign, entry: Entry) -> Evidence:
    proof = _proof(campaign, entry)
    prover = _all_runs(campaign, entry).get(proof.method or "")
    return Evidence(_standing(campaign, entry).best, proof.lower_bound, prover.bound_method if prover else None)
