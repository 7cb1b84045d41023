"""The studies' tables as people read them. Under each table stands the formula of every percentage in it."""

from collections.abc import Mapping, Sequence

from dflp.report.tables import Row, Rows, as_latex, as_markdown, as_text, markdown_escaped, shown_keys
from dflp.validation.significance import LEVEL
from dflp.validation.summary import KNOWN_FIGURES

Tables = Mapping[str, Rows]

TITLES = {
    "results": "Results",
    "known": "Against the catalogue's best known costs, each of which has a plan",
    "methods": "Methods, with each percentage and time as a mean over the instances",
    "friedman": f"Friedman's test of cost, over all methods, at a level of {LEVEL}",
    "ranks": "Mean ranks, where 1 is the cheapest",
    "tests": f"Wilcoxon signed-rank tests of cost, with Holm's correction, at a level of {LEVEL}",
    "paper": "Beside the paper's tables",
    "audit": "Audit of published costs, for this copy of the data",
    "notes": "Notes on published costs",
    "other_data": "Copies that hold other data, and are compared with no published cost",
    "failures": "Failed runs",
    "missing": "Missing",
}

# Each study explains its columns by the last word of their keys. `gap_percent` differs between the first two.
VALIDATE_FORMULAS = dict.fromkeys(
    ("mean_gap_percent", "worst_gap_percent"),
    "gap % = 100 (cost - optimum) / optimum, which compare and bench call above best found %",
)
COMPARE_FORMULAS = {
    "gap_percent": "gap % = 100 (cost - reference) / cost",
    "proven_gap_percent": "proven gap % = 100 (cost - best lower bound) / cost",
    "above_best_found_percent": "above best found % = 100 (cost - best found here) / best found here",
}
BENCH_FORMULAS = {
    "above_best_found_percent": "above best found % = 100 (best - best found here) / best found here",
    "proven_gap_percent": "proven gap % = 100 (best - lower bound) / best",
    "above_best_known_percent": "above best known % = 100 (best - best known) / best known",
    "mean_above_best_known_percent": "mean above best known % = 100 (mean - best known) / best known",
    "best_dev_percent": "best dev % = 100 (best - best known) / best known",
    "mean_dev_percent": "mean dev % = 100 (mean - best known) / best known",
    "hits": "hits = the runs that reach the best known cost",
    "deviation_percent": "deviation % = 100 (best other - cost) / cost",
    "effect_size": "effect size = rank-biserial correlation: 1 if the method wins all pairs that differ, -1 if none",
}

# The results are too wide for one table, so the known costs get their own. The deviation stands in the paper's table.
_NOT_WITH_RESULTS = (*KNOWN_FIGURES, "deviation_percent", "best_other_verdict")
# In print, "best" alone would leave open whether the best found or the best known is meant.
_SPELT_OUT = dict.fromkeys(("above_best_percent", "mean_above_best_percent"), "above_best_found_percent")


def table_text(rows: Rows, formulas: Mapping[str, str], *, markdown: bool = False) -> str:
    rows = _spelt_out(rows)
    legend = _legend(rows, formulas)
    if markdown:
        return "\n\n".join(filter(None, [as_markdown(rows), "\n".join(f"- {line}" for line in legend)]))
    return "\n".join([as_text(rows), *legend])


def table_latex(rows: Rows, formulas: Mapping[str, str], note: str = "") -> str:
    rows = _spelt_out(rows)
    return as_latex(rows, note, _legend(rows, formulas))


def summary_text(tables: Tables, *, markdown: bool = False) -> str:
    """A campaign's tables, and the sentence on where it ran."""
    results = tables["results"]
    known = [row for row in results if row["best_known"] is not None]
    shown = {
        **tables,
        "results": [{key: row[key] for key in row if key not in _NOT_WITH_RESULTS} for row in results],
        "known": [{key: row[key] for key in ("instance", "method", "runs", "best", *KNOWN_FIGURES)} for row in known],
        "paper": list(map(paper_row_for_print, tables["paper"])),
    }
    sections = {
        title: table_text(shown[key], BENCH_FORMULAS, markdown=markdown) for key, title in TITLES.items() if shown[key]
    }
    if sentences := setup_sentences(tables["setup"]):
        sections["Setup"] = markdown_escaped(sentences) if markdown else sentences
    return "\n\n".join(section_text(title, text, markdown=markdown) for title, text in sections.items()) + "\n"


def section_text(title: str, text: str, *, markdown: bool) -> str:
    return f"## {title}\n\n{text}" if markdown else f"{title}\n{text}"


def setup_sentences(setups: Rows) -> str:
    return " ".join(setup["sentence"] for setup in setups)


def paper_row_for_print(row: Mapping[str, object]) -> Row:
    """The paper's method becomes a group of columns like the others. Its verdict stands for its standing."""
    short = {"departments": "N", "periods": "T"}
    return {
        key if " " in key else short.get(key, key.replace("paper_", "TS-NM ")): value
        for key, value in row.items()
        if " " in key or not key.startswith(("our_", "paper_standing"))
    }


def _spelt_out(rows: Rows) -> list[Row]:
    return [{_SPELT_OUT.get(key, key): value for key, value in row.items()} for row in rows]


def _legend(rows: Rows, formulas: Mapping[str, str]) -> Sequence[str]:
    columns = (key.rpartition(" ")[2] for key in shown_keys(rows))
    return list(dict.fromkeys(formulas[column] for column in columns if column in formulas))
