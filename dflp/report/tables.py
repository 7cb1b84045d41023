"""Rows of figures as text, Markdown and CSV."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

from rich.cells import cell_len

from dflp.problem.result import money, printable

Rows = Sequence[Mapping[str, Any]]


def _heading(key: str) -> str:
    return key.replace("_percent", " %").replace("seconds", "s").replace("_", " ") if key != "seconds" else key


def _shown(key: str, value: Any) -> str:
    if value is None or isinstance(value, str):
        return printable(value or "")
    if key.endswith("percent") or "seconds" in key:
        return f"{value:.3f}"
    return f"{value:,.1f}" if isinstance(value, float) and value >= 1000 else money(value)


def _columns(rows: Rows) -> list[tuple[list[str], bool]]:
    """Each column that holds anything, with its heading, and whether it holds figures."""
    columns = {key: [row.get(key) for row in rows] for key in dict.fromkeys(key for row in rows for key in row)}
    return [
        ([_heading(key), *(_shown(key, cell) for cell in cells)], not any(isinstance(cell, str) for cell in cells))
        for key, cells in columns.items()
        if any(cell not in (None, "") for cell in cells)
    ]


def as_text(rows: Rows) -> str:
    """Never wrapped or cut, so that no figure is lost in a narrow terminal or a log."""
    columns = []
    for cells, is_numeric in _columns(rows):
        width = max(map(cell_len, cells))
        padded = [
            " " * (width - cell_len(cell)) + cell if is_numeric else cell + " " * (width - cell_len(cell))
            for cell in cells
        ]
        columns.append([padded[0], "-" * min(width, 60) + " " * (width - 60), *padded[1:]])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def as_markdown(rows: Rows) -> str:
    columns = []
    for (heading, *cells), is_numeric in _columns(rows):
        escaped = [re.sub(r"[\\`*_\[\]<>|$&~]", r"\\\g<0>", cell) for cell in cells]
        columns.append([heading, "---:" if is_numeric else "---", *escaped])
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*columns, strict=True))


def as_csv(rows: Rows) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def guarded(value: Any) -> Any:
        return re.sub(r"^(?=\s*[=+\-@])", "'", printable(value)) if isinstance(value, str) else value

    file = io.StringIO()
    writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: guarded(value) for key, value in row.items()} for row in rows)
    return file.getvalue()


def as_sections(tables: Mapping[str, Rows], titles: Mapping[str, str], *, markdown: bool = False) -> str:
    parts = [
        f"## {titles[key]}\n\n{as_markdown(rows)}" if markdown else f"{titles[key]}\n{as_text(rows)}"
        for key, rows in tables.items()
        if rows
    ]
    return "\n\n".join(parts) + "\n"
