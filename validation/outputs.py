"""Writes the studies' tables and plots."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from dflp.files.raw.atomic import write_file
from dflp.files.raw.text import json_text
from dflp.report.tables import Rows, as_csv, as_latex, as_sections
from dflp.validation.campaign import Campaign
from dflp.validation.papers import for_print, results_table
from dflp.validation.summary import TITLES, convergence_runs

Tables = Mapping[str, Rows]
TABLE_SUFFIXES = (".csv", ".json", ".md", ".tex", ".txt")

_LATEX_NOTES = {
    "paper": "TS-NM and 'best other' are from Bozorgi and Abedzadeh (2015), model-transcribed; their times are from "
    "their machine.\nA cost is the best of the runs, s their mean time, and deviation 100 (best other - cost) / cost.",
    "results": "The best and the mean cost of the runs, and their mean seconds to their best plan.",
    "tests": TITLES["tests"],
}


def save_tables(path: Path, tables: Tables, titles: Mapping[str, str]) -> None:
    """A CSV or LaTeX file takes the first table."""
    kind, first = path.suffix.lower(), next(iter(tables.values()))
    if kind in (".csv", ".tex"):
        write_file(path, as_csv(first) if kind == ".csv" else as_latex(first))
    elif kind == ".json":
        write_file(path, json_text({"format": 1, **tables}))
    else:
        write_file(path, as_sections(tables, titles, markdown=kind == ".md"))


def save_summary(campaign: Campaign, tables: Tables, runs: Rows, target_gap: float) -> None:
    folder = campaign.folder
    for suffix in (".csv", ".json", ".md", ".txt"):
        save_tables(folder / f"summary{suffix}", tables, TITLES)
    in_latex: Tables = {
        "paper": [for_print(dict(row)) for row in tables["paper"]],
        "results": results_table(campaign.entries, list(map(dict, tables["results"]))),
        "tests": tables["tests"],
    }
    files = {f"table-{key}.tex": rows and as_latex(rows, _LATEX_NOTES[key]) for key, rows in in_latex.items()}
    files |= {"audit.csv": tables["audit"] and as_csv(tables["audit"]), "runs.csv": runs and as_csv(runs)}
    for name, content in (files | _plots(campaign, tables, runs, target_gap)).items():
        if isinstance(content, str | bytes):
            write_file(folder / name, content)


def _plots(campaign: Campaign, tables: Tables, runs: Rows, target_gap: float) -> dict[str, bytes | None]:
    from dflp.report import study_plots
    from dflp.report.plots import plot_as_image

    priced = [row for row in tables["results"] if row["best"] is not None]
    plots: dict[str, tuple[Callable[..., Any], Any]] = {
        "convergence.png": (study_plots.plot_convergence, convergence_runs(campaign)),
        "gaps.png": (study_plots.plot_gaps, priced),
    }
    for kind in ("png", "pdf"):
        plots[f"time-to-target.{kind}"] = (partial(study_plots.plot_time_to_target, target_gap=target_gap), runs)
        plots[f"performance-profile.{kind}"] = (partial(study_plots.plot_profiles, target_gap=target_gap), runs)
    return {name: plot_as_image(name[-3:], *plot) if priced else None for name, plot in plots.items()}
