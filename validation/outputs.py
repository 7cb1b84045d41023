"""Writes the studies' tables and plots."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from dflp.files.raw.atomic import check_outputs, write_each, write_file
from dflp.files.raw.text import json_text
from dflp.report.tables import Row, Rows, as_csv, as_latex, as_sections
from dflp.validation.campaign import Campaign
from dflp.validation.papers import for_print, results_table
from dflp.validation.summary import TITLES, convergence_runs

Tables = Mapping[str, Rows]
Writer = Callable[[Path], None]
TABLE_SUFFIXES = (".csv", ".json", ".md", ".tex", ".txt")

_SUMMARY_FILES = (
    *("summary.csv", "summary.json", "summary.md", "summary.txt", "audit.csv", "runs.csv"),
    *("table-paper.tex", "table-results.tex", "table-tests.tex", "convergence.png", "gaps.png"),
    *("time-to-target.png", "time-to-target.pdf", "performance-profile.png", "performance-profile.pdf"),
)
_LATEX_NOTES = {
    "paper": "TS-NM and 'best other' are from Bozorgi and Abedzadeh (2015), model-transcribed; their times are from "
    "their machine.\nCost is the best of the runs, seconds their mean, and deviation 100 (best other - cost) / cost.",
    "results": "The best and the mean cost of the runs, and their mean seconds to their best plan.",
    "tests": TITLES["tests"],
}


def save_tables(path: Path, tables: Tables, titles: Mapping[str, str]) -> None:
    """A CSV or LaTeX file takes the first table."""
    kind = path.suffix.lower()
    first = next(iter(tables.values()))
    if kind in (".csv", ".tex"):
        write_file(path, as_csv(first) if kind == ".csv" else as_latex(first))
    elif kind == ".json":
        write_file(path, json_text({"format": 1, **tables}))
    else:
        write_file(path, as_sections(tables, titles, markdown=kind == ".md"))


def check_summary_files(folder: Path) -> None:
    """Before the runs, for those files that an earlier campaign has left. One may still be open."""
    check_outputs(folder / name for name in _SUMMARY_FILES if (folder / name).exists())


def save_summary(campaign: Campaign, tables: Mapping[str, list[Row]], runs: list[Row], target_gap: float) -> None:
    writers: dict[str, Writer] = {
        f"summary{suffix}": partial(save_tables, tables=tables, titles=TITLES)
        for suffix in (".csv", ".json", ".md", ".txt")
    }
    for name, rows in (("audit", tables["audit"]), ("runs", runs)):
        writers[f"{name}.csv"] = _writer(as_csv, rows)
    in_latex = {
        "paper": list(map(for_print, tables["paper"])),
        "results": results_table(campaign.entries, tables["results"]),
        "tests": tables["tests"],
    }
    # No file is called paper.tex, since that may well be the user's paper.
    for name, rows in in_latex.items():
        writers[f"table-{name}.tex"] = _writer(partial(as_latex, note=_LATEX_NOTES[name]), rows)
    if priced := [row for row in tables["results"] if row["best"] is not None]:
        writers |= _plot_writers(campaign, priced, runs, target_gap)
    write_each({campaign.folder / name: writer for name, writer in writers.items()})


def _writer(render: Callable[[Any], bytes | str], content: Any) -> Writer:
    """Without content it writes nothing, unless the file is there with the figures of an earlier summary."""

    def write(path: Path) -> None:
        if content or path.exists():
            write_file(path, render(content) if content else "")

    return write


def _plot_writers(campaign: Campaign, results: Rows, runs: Rows, target_gap: float) -> dict[str, Writer]:
    from dflp.report import study_plots
    from dflp.report.plots import plot_as_image

    plots: dict[str, tuple[Callable[..., Any], Any]] = {
        "convergence.png": (study_plots.plot_convergence, convergence_runs(campaign)),
        "gaps.png": (study_plots.plot_gaps, results),
    }
    for kind in ("png", "pdf"):
        plots[f"time-to-target.{kind}"] = (partial(study_plots.plot_time_to_target, target_gap=target_gap), runs)
        plots[f"performance-profile.{kind}"] = (partial(study_plots.plot_profiles, target_gap=target_gap), runs)
    return {
        name: _writer(partial(plot_as_image, name.rpartition(".")[2], plot), figures)
        for name, (plot, figures) in plots.items()
    }
