"""Rows of figures as text, Markdown, LaTeX and CSV."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from rich.cells import cell_len

from dflp.problem.result import money, printable

Row = dict[str, Any]
Rows = Sequence[Mapping[str, Any]]

_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    # At the start of a row, these signs would belong to the line break before it.
    **{sign: f"{{{sign}}}" for sign in "[*"},
    **{sign: f"${sign}$" for sign in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
}


def _heading(key: str) -> str:
    """Only the last word is ours; those before it may be the name of a user's method."""
    group, space, word = key.rpartition(" ")
    short = word.replace("_percent", " %").replace("seconds", "s").replace("_", " ")
    return key if key == "seconds" else printable(group) + space + short


def _shown(key: str, value: Any) -> str:
    if value is None or isinstance(value, str):
        return printable(value or "")
    if key.endswith(("percent", "effect_size")) or "seconds" in key.rpartition(" ")[2]:
        return f"{value:z.3f}"
    return f"{value:,.1f}" if isinstance(value, float) and value >= 1000 else money(value)


def shown_keys(rows: Rows) -> list[str]:
    """The columns that hold anything."""
    keys = dict.fromkeys(key for row in rows for key in row)
    return [key for key in keys if any(row.get(key) not in (None, "") for row in rows)]


def _columns(rows: Rows) -> dict[str, tuple[list[str], bool]]:
    """For each column that is shown: its heading and its cells, and whether they are figures."""
    columns = {key: [row.get(key) for row in rows] for key in shown_keys(rows)}
    return {
        key: ([_heading(key), *(_shown(key, cell) for cell in cells)], not any(isinstance(cell, str) for cell in cells))
        for key, cells in columns.items()
    }


def as_text(rows: Rows) -> str:
    """Never wrapped or cut, so that no figure is lost in a narrow terminal or a log."""
    columns = []
    for cells, is_numeric in _columns(rows).values():
        width = max(map(cell_len, cells))
        padded = [
            " " * (width - cell_len(cell)) + cell if is_numeric else cell + " " * (width - cell_len(cell))
            for cell in cells
        ]
        columns.append([padded[0], "-" * min(width, 60) + " " * (width - 60), *padded[1:]])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def as_markdown(rows: Rows) -> str:
    columns = []
    for cells, is_numeric in _columns(rows).values():
        escaped = list(map(markdown_escaped, cells))
        columns.append([escaped[0], "---:" if is_numeric else "---", *escaped[1:]])
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*columns, strict=True))


def markdown_escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", text)


def as_latex(rows: Rows, note: str = "", legend: Sequence[str] = ()) -> str:
    """A tabular that needs no package. Columns whose keys differ only in the last word share a heading.

    The note is a comment in the source, and the legend's lines are printed under the table.
    """
    columns = _columns(rows)
    groups = [key.rpartition(" ")[0] for key in columns]
    spans = [
        rf"\multicolumn{{{len(list(run))}}}{{c}}{{{latex_escaped(printable(name))}}}" for name, run in groupby(groups)
    ]
    body = [
        [
            latex_escaped(_heading(key.rpartition(" ")[2])),
            *(cell.replace("-", "$-$") if is_numeric else latex_escaped(cell) for cell in cells[1:]),
        ]
        for key, (cells, is_numeric) in columns.items()
    ]
    heading, *lines = (" & ".join(line) + r" \\" for line in zip(*body, strict=True))
    alignment = "".join("r" if is_numeric else "l" for _, is_numeric in columns.values())
    head = [*([" & ".join(spans) + r" \\"] if any(groups) else []), heading]
    foot = [rf"\multicolumn{{{len(columns)}}}{{l}}{{\footnotesize {latex_escaped(line)}}} \\" for line in legend]
    ruled = [r"\hline", *head, r"\hline", *lines, r"\hline"]
    table = [rf"\begin{{tabular}}{{{alignment}}}", *ruled, *foot, r"\end{tabular}"]
    return "\n".join([*(f"% {line}" for line in note.splitlines()), *table]) + "\n"


def latex_escaped(text: str) -> str:
    return "".join(_LATEX.get(sign, sign) for sign in text)


def as_csv(rows: Rows) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def guarded(value: Any) -> Any:
        return re.sub(r"^(?=\s*[=+\-@])", "'", printable(value)) if isinstance(value, str) else value

    file = io.StringIO()
    writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: guarded(value) for key, value in row.items()} for row in rows)
    return file.getvalue()
