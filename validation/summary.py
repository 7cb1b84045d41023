"""A campaign's tables, the audit of published costs among them."""

import statistics
from typing import Any

from dflp.data.catalogue import paper_rows, published
from dflp.problem.proofs import Proof, claim_of, contradictions_in, judge, warn_of
from dflp.problem.result import Cost, Result, relative_gap
from dflp.validation.campaign import Campaign, Entry
from dflp.validation.variants import BOUND

Row = dict[str, Any]

TITLES = {
    "results": "Results",
    "methods": "Methods",
    "paper": "Beside the paper's tables (deviation = 100 (best other - own) / own)",
    "audit": "Audit of published costs, for this copy of the data",
    "missing": "Missing",
}


def summarize(campaign: Campaign) -> dict[str, list[Row]]:
    _warn_of_contradictions(campaign)
    held = [entry for entry in campaign.entries if any(campaign.runs_of(entry, method) for method in campaign.methods)]
    results = [row for entry in held for row in _result_rows(campaign, entry)]
    return {
        "results": results,
        "methods": [
            _method_row(method, own)
            for method in campaign.methods
            if (own := [row for row in results if row["method"] == method])
        ],
        "paper": [_paper_row(campaign, entry) for entry in held if entry.problem in paper_rows()],
        "audit": [row for entry in campaign.entries for row in _audit_rows(campaign, entry)],
        "missing": [
            {"instance": entry.name, "reason": entry.note or "too large for these methods"}
            for entry in campaign.entries
            if entry not in held
        ],
    }


def convergence_runs(campaign: Campaign) -> dict[str, list[tuple[Result, float]]]:
    """Each method's runs, each with the best cost that any run found on its instance."""
    best = {entry: _standing(campaign, entry)[0] or 0 for entry in campaign.entries}
    return {
        method: [(run, cost) for entry, cost in best.items() for run in campaign.runs_of(entry, method)]
        for method in campaign.methods
    }


def _standing(campaign: Campaign, entry: Entry) -> tuple[Cost | None, Cost | None]:
    """The best cost of the entry's methods, and the best bound that no plan disproves."""
    costs = [run.cost for method in campaign.methods for run in campaign.runs_of(entry, method)]
    return min(costs, default=None), _proof(campaign, entry).lower_bound


def _all_runs(campaign: Campaign, entry: Entry) -> dict[str, Result]:
    methods = (*campaign.methods, BOUND)
    return {f"{method} (seed {run.seed})": run for method in methods for run in campaign.runs_of(entry, method)}


def _proof(campaign: Campaign, entry: Entry) -> Proof:
    if entry.instance is None or not (runs := _all_runs(campaign, entry)):
        return Proof(None, None, False, {})
    claims = {name: claim_of(run) for name, run in runs.items()}
    return judge(entry.instance, min(run.cost for run in runs.values()), claims)


def _warn_of_contradictions(campaign: Campaign) -> None:
    """Those within a run too: it may have been made by a worker, whose warnings nobody sees."""
    for entry in campaign.entries:
        within = [words for run in _all_runs(campaign, entry).values() for words in contradictions_in(run)]
        warn_of([*within, *_proof(campaign, entry).contradictions.values()], entry.name)


def _result_rows(campaign: Campaign, entry: Entry) -> list[Row]:
    best, bound = _standing(campaign, entry)
    paper = paper_rows().get(entry.problem or "")
    rows = []
    for method in campaign.methods:
        if runs := campaign.runs_of(entry, method):
            own = min(run.cost for run in runs)
            rows.append(
                {"instance": entry.name, "method": method}
                | _statistics(runs)
                | {
                    "above_best_percent": 100 * (own - (best or 0)) / (best or own or 1),
                    "deviation_percent": _deviation(paper.best_other, own) if paper else None,
                    "lower_bound": bound,
                    "proven_gap_percent": None if bound is None else 100 * relative_gap(own, bound),
                }
            )
    return rows


def _statistics(runs: list[Result]) -> Row:
    costs = [run.cost for run in runs]
    return {
        "runs": len(runs),
        "best": min(costs),
        "mean": statistics.fmean(costs),
        "worst": max(costs),
        "spread": statistics.pstdev(map(float, costs)),
        "seconds_to_best": statistics.fmean(summary.seconds_to_best for run in runs for summary in run.runs),
        "mean_seconds": statistics.fmean(run.seconds for run in runs),
    }


def _deviation(best_other: Cost, own: Cost) -> float | None:
    """The paper's column: above 0 where `own` beats the methods that it compares with."""
    return 100 * (best_other - own) / own if own else None


def _method_row(method: str, rows: list[Row]) -> Row:
    return {
        "method": method,
        "instances": len(rows),
        "best_results": sum(row["above_best_percent"] < 1e-10 for row in rows),
        "mean_above_best_percent": statistics.fmean(row["above_best_percent"] for row in rows),
        "mean_seconds_to_best": statistics.fmean(row["seconds_to_best"] for row in rows),
    }


def _paper_row(campaign: Campaign, entry: Entry) -> Row:
    paper, best = paper_rows()[entry.problem or ""], _standing(campaign, entry)[0] or 0
    return {
        "instance": entry.name,
        "departments": paper.departments,
        "periods": paper.periods,
        "best_other": paper.best_other,
        "paper_cost": paper.paper_cost,
        "paper_deviation_percent": _deviation(paper.best_other, paper.paper_cost),
        "our_best": best,
        "our_deviation_percent": _deviation(paper.best_other, best),
    }


def verdict(claim: Cost, best: Cost | None, bound: Cost | None) -> str:
    if best is not None and best <= claim:
        return "reproduced" if best == claim else "beaten"
    return "ruled out" if bound is not None and bound > claim else "open"


def _audit_rows(campaign: Campaign, entry: Entry) -> list[Row]:
    """Verdicts rest on this campaign's own plans and bounds, never on the catalogue's standing."""
    if entry.instance is None:
        return []
    claims = []
    if paper := paper_rows().get(entry.problem or ""):
        doubt = " (uncertain in the scan)" if paper.standing.startswith("uncertain") else ""
        claims += [
            (f"the paper's tabu search{doubt}", paper.paper_cost),
            (f"the paper's best other method{doubt}", paper.best_other),
        ]
    if (known := published().get(entry.problem or "")) and known.cost is not None:
        claims.append((f"catalogue: {known.standing}", known.cost))
    best, bound = _standing(campaign, entry)
    return [
        {
            "instance": entry.name,
            "source": source,
            "published": cost,
            "our_best": best,
            "lower_bound": bound,
            "verdict": verdict(cost, best, bound),
        }
        for source, cost in claims
    ]
