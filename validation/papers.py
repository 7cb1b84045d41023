"""A campaign's tables in the shape that papers print: a row for each instance, and a group of columns for each method.

A key's last word is its column, and the rest is its group.
"""

from collections.abc import Sequence

from dflp.data.catalogue import PaperRow, paper_rows
from dflp.problem.result import Cost
from dflp.report.tables import Row
from dflp.validation.audit import verdict_on
from dflp.validation.campaign import Entry


def deviation(best_other: Cost, cost: Cost) -> float | None:
    """The paper's column: above 0 where `cost` beats the methods that it compares with."""
    return 100 * (best_other - cost) / cost if cost else None


def paper_table(entries: Sequence[Entry], results: Sequence[Row], audit: Sequence[Row]) -> list[Row]:
    rows = []
    for entry in entries:
        its_rows = [row for row in results if row["instance"] == entry.name]
        if its_rows and (paper := paper_rows().get(entry.published_as)):
            best = min((row["best"] for row in its_rows if row["best"] is not None), default=None)
            ours = {"our_best": best, "our_deviation_percent": best and deviation(paper.best_other, best)}
            columns = {"cost": "best", "deviation_percent": "deviation_percent", "seconds": "mean_seconds"}
            rows.append(_published_columns(entry, paper, audit) | _by_method(its_rows, columns, results) | ours)
    return rows


def _published_columns(entry: Entry, paper: PaperRow, audit: Sequence[Row]) -> Row:
    verdict = verdict_on(audit, entry, paper.paper_cost)
    return {
        "instance": entry.name,
        "departments": paper.departments,
        "periods": paper.periods,
        "best_other": paper.best_other,
        "best_other_verdict": verdict_on(audit, entry, paper.best_other),
        "paper_cost": paper.paper_cost,
        "paper_deviation_percent": deviation(paper.best_other, paper.paper_cost),
        "paper_seconds": paper.mean_time,
        "paper_standing": verdict if verdict == "ruled out" else paper.standing,
        "paper_verdict": verdict,
        "scan": "uncertain" if paper.is_uncertain else None,
    }


def results_table(entries: Sequence[Entry], results: Sequence[Row]) -> list[Row]:
    rows = []
    # The headings are short, since each method repeats them.
    columns = {
        "best": "best",
        "mean": "mean",
        "best_dev_percent": "above_best_known_percent",
        "mean_dev_percent": "mean_above_best_known_percent",
        "hits": "runs_at_best_known",
        "seconds_to_best": "seconds_to_best",
    }
    for entry in entries:
        if entry.instance and (its_rows := [row for row in results if row["instance"] == entry.name]):
            name = f"{entry.name} (other data)" if entry.other_data else entry.name
            sizes = {"instance": name, "N": entry.instance.n_departments, "T": entry.instance.n_periods}
            references = {key: its_rows[0][key] for key in ("best_known", "lower_bound")}
            rows.append(sizes | references | _by_method(its_rows, columns, results))
    return rows


def _by_method(its_rows: Sequence[Row], columns: dict[str, str], results: Sequence[Row]) -> Row:
    """A method that failed anywhere gets a column that counts its failed runs."""
    failing = {row["method"] for row in results if row["failed"]}
    return {
        f"{row['method']} {column}": row[key]
        for row in its_rows
        for column, key in (columns | ({"failed": "failed"} if row["method"] in failing else {})).items()
    }
