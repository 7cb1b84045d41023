"""Writes the studies' tables and plots."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from dflp.files.raw.atomic import check_outputs, write_each, write_file
from dflp.files.raw.text import json_text
from dflp.report.tables import Row, Rows, as_csv, latex_escaped
from dflp.validation import printing
from dflp.validation.campaign import Campaign
from dflp.validation.papers import results_table
from dflp.validation.summary import convergence_runs

Writer = Callable[[Path], None]
TABLE_SUFFIXES = (".csv", ".json", ".md", ".tex", ".txt")

_SUMMARY_FILES = (
    *("summary.csv", "summary.json", "summary.md", "summary.txt", "audit.csv", "runs.csv"),
    *("table-paper.tex", "table-results.tex", "table-tests.tex", "table-friedman.tex", "table-ranks.tex"),
    *("setup.tex", "convergence.png", "gaps.png"),
    *("time-to-target.png", "time-to-target.pdf", "performance-profile.png", "performance-profile.pdf"),
)
_LATEX_NOTES = {
    "paper": "TS-NM and 'best other' are from Bozorgi and Abedzadeh (2015), model-transcribed; their times are from "
    "their machine.\nCost is the best of the runs, and seconds their mean. Each verdict is that of the audit.",
    "results": "The best and the mean cost of the runs, and their mean seconds to their best plan.",
    **{name: printing.TITLES[name] for name in ("tests", "friedman", "ranks")},
}


def save_comparison(path: Path, rows: Rows) -> None:
    kind = path.suffix.lower()
    if kind == ".csv":
        write_file(path, as_csv(rows))
    elif kind == ".json":
        write_file(path, json_text({"format": 1, "rows": rows}))
    elif kind == ".tex":
        write_file(path, printing.table_latex(rows, printing.COMPARE_FORMULAS))
    else:
        table = printing.table_text(rows, printing.COMPARE_FORMULAS, markdown=kind == ".md")
        write_file(path, printing.section_text("Comparison", table, markdown=kind == ".md") + "\n")


def check_summary_files(folder: Path) -> None:
    """Before the runs, for those files that an earlier campaign has left. One may still be open."""
    check_outputs(folder / name for name in _SUMMARY_FILES if (folder / name).exists())


def save_summary(campaign: Campaign, tables: Mapping[str, list[Row]], runs: list[Row], target_gap: float) -> None:
    texts = {
        "summary.csv": as_csv(tables["results"]),
        "summary.json": json_text({"format": 1, **tables}),
        "summary.md": printing.summary_text(tables, markdown=True),
        "summary.txt": printing.summary_text(tables),
    }
    writers: dict[str, Writer] = {name: partial(write_file, content=text) for name, text in texts.items()}
    writers["setup.tex"] = _writer(lambda text: f"{latex_escaped(text)}\n", printing.setup_sentences(tables["setup"]))
    for name, rows in (("audit", tables["audit"]), ("runs", runs)):
        writers[f"{name}.csv"] = _writer(as_csv, rows)
    in_latex = {
        "paper": list(map(printing.paper_row_for_print, tables["paper"])),
        "results": results_table(campaign.entries, tables["results"]),
        **{name: tables[name] for name in ("tests", "friedman", "ranks")},
    }
    # No file is called paper.tex, since that may well be the user's paper.
    for name, rows in in_latex.items():
        render = partial(printing.table_latex, formulas=printing.BENCH_FORMULAS, note=_LATEX_NOTES[name])
        writers[f"table-{name}.tex"] = _writer(render, rows)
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
