"""Plots of a campaign. Like the others, they draw on the axes given or on a figure of their own."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dflp.problem.checks import Array
from dflp.problem.result import Result, printable
from dflp.report.plots import axes_for, literal_text, new_figure
from dflp.report.tables import Rows

# The lines differ in their dashes, so that a print in grey can be read.
_DASHES = ("-", "--", "-.", ":")
# The legend stands beside the plot, since the steps may lie anywhere within it.
_BESIDE = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}
# Shorter times are noise, and a ratio to 0 has no meaning.
_SHORTEST_SECONDS = 1e-3


def plot_convergence(curves: Mapping[str, Sequence[tuple[Result, float]]], ax: Axes | None = None) -> Axes:
    """For each method, the mean excess of its runs over their reference costs, from when each of them has a plan."""
    ax = axes_for(ax)
    end = max((result.seconds for runs in curves.values() for result, _ in runs), default=1)
    times = np.geomspace(max(end, 1e-3) / 1000, 1.1 * max(end, 1e-3), 120)
    for number, (method, runs) in enumerate(curves.items()):
        if runs:
            excesses = [100 * (cost_at(result, times) / (best or 1) - bool(best)) for result, best in runs]
            ax.plot(times, np.mean(excesses, axis=0), **_line(number, method))
    ax.set(xscale="log", xlabel="Seconds", ylabel="Mean cost above the best found (%)")
    ax.set_yscale("symlog", linthresh=0.01)
    ax.set_ylim(bottom=-0.001)
    ax.yaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    ax.grid(alpha=0.3)
    _legend(ax)
    return ax


def cost_at(result: Result, seconds: Any) -> Any:
    """NaN before the first plan."""
    times, costs = np.array([(0, math.nan), *(result.history or [(0, result.cost)])], dtype=float).T
    return costs[np.searchsorted(times, seconds, side="right") - 1]


def plot_gaps(rows: Rows, ax: Axes | None = None) -> Axes:
    """Each method's proven gap on each instance; without bounds, its distance from the best found."""
    is_proven = all(row["proven_gap_percent"] is not None for row in rows)
    names = _distinct(rows, "instance")
    methods = _distinct(rows, "method")
    ax = axes_for(ax, (7, 1.5 + 0.14 * len(names) * (len(methods) + 1)))
    for number, method in enumerate(methods):
        its_rows = [row for row in rows if row["method"] == method]
        places = [names.index(row["instance"]) + (number + 0.5) * 0.8 / len(methods) - 0.4 for row in its_rows]
        gaps = [row["proven_gap_percent" if is_proven else "above_best_percent"] for row in its_rows]
        ax.barh(places, gaps, 0.8 / len(methods), label=_label(method))
    ax.set_yticks(range(len(names)), map(printable, names), **literal_text())
    ax.set(xlabel="Proven gap (%)" if is_proven else "Above the best found (%)", ylim=(len(names) - 0.5, -0.5))
    _legend(ax)
    return ax


def plot_time_to_target(runs: Rows, ax: Axes | None = None, *, target_gap: float) -> Axes:
    """The share of each method's runs that has reached the target, against time. A failed run never does."""
    ax = axes_for(ax, (8, 4))
    methods = _distinct(runs, "method")
    times = [np.array([_time_of(run) for run in runs if run["method"] == method]) for method in methods]
    first = min((figures.min() for figures in times if np.isfinite(figures).any()), default=_SHORTEST_SECONDS) / 1.5
    last = max([2 * first, *(run["seconds"] for run in runs if run["seconds"])])
    _draw_shares(ax, dict(zip(methods, times, strict=True)), first, 1.1 * last)
    ax.set(xscale="log", xlabel=f"Seconds to {_target_text(target_gap)}", ylabel="Share of the runs")
    _legend(ax, **_BESIDE)
    return ax


def plot_profiles(runs: Rows, *, target_gap: float) -> Figure:
    """Dolan and Moré's performance profiles: how often each method is within a factor of the best."""
    figure = new_figure((11, 4))
    by_cost, by_time = figure.subplots(1, 2, sharey=True)
    for ax, ratios in (
        (by_cost, performance_ratios(runs, lambda run: math.inf if run["cost"] is None else run["cost"])),
        (by_time, performance_ratios(runs, _time_of)),
    ):
        widest = max((figures[np.isfinite(figures)].max(initial=1) for figures in ratios.values()), default=1)
        _draw_shares(ax, ratios, 1, max(widest**1.1, 1.001 if ax is by_cost else 2))
    by_cost.set(xlabel="Median cost, as a factor of the best method's", ylabel="Share of the instances")
    by_cost.ticklabel_format(axis="x", useOffset=False)
    by_time.set_xscale("log", base=2)
    by_time.xaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    by_time.set_xlabel(f"Median time to {_target_text(target_gap)},\nas a factor of the best method's")
    _legend(by_time, **_BESIDE)
    return figure


def performance_ratios(runs: Rows, measure: Callable[[Mapping[str, Any]], float]) -> dict[str, Array]:
    """For each method and instance, the median of its runs over the lowest median. Without runs it is infinite."""
    methods = _distinct(runs, "method")
    instances = _distinct(runs, "instance")
    values: dict[tuple[str, str], list[float]] = {}
    for run in runs:
        values.setdefault((run["method"], run["instance"]), []).append(measure(run))
    medians = np.array([[np.median(values.get((method, name), math.inf)) for name in instances] for method in methods])
    lowest = medians.min(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where(np.isinf(medians), math.inf, np.where(medians == lowest, 1, medians / lowest))
    return dict(zip(methods, ratios, strict=True))


def _draw_shares(ax: Axes, values: Mapping[str, Array], first: float, last: float) -> None:
    for number, (method, figures) in enumerate(values.items()):
        steps = np.sort([first, *figures[np.isfinite(figures)], last])
        shares = np.searchsorted(np.sort(figures), steps, side="right") / len(figures)
        ax.step(steps, shares, where="post", **_line(number, method))
    ax.set(xlim=(first, last), ylim=(-0.02, 1.02))
    ax.grid(alpha=0.3)


def _time_of(run: Mapping[str, Any]) -> float:
    return math.inf if run["seconds_to_target"] is None else float(max(run["seconds_to_target"], _SHORTEST_SECONDS))


def _target_text(gap: float) -> str:
    return f"within {gap:g} % of the best found" if gap else "the best found"


def _distinct(rows: Rows, key: str) -> list[str]:
    return list(dict.fromkeys(row[key] for row in rows))


def _line(number: int, method: str) -> dict[str, Any]:
    return {"color": f"C{number}", "linestyle": _DASHES[number % len(_DASHES)], "label": _label(method)}


def _label(method: str) -> str:
    """Matplotlib leaves out a label that starts with an underscore."""
    return f" {printable(method)}"


def _legend(ax: Axes, **place: Any) -> None:
    for text in ax.legend(**place).get_texts():
        text.set(**literal_text())
