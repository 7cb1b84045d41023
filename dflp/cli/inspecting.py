"""The command that shows how a file is read: inspect."""

from typing import TYPE_CHECKING, Any

from dflp.cli.options import AsJson, Reading, Source
from dflp.cli.terminal import answer, answer_json
from dflp.problem.errors import DflpError
from dflp.problem.result import printable

if TYPE_CHECKING:
    from dflp.files.sheets.roles.verdicts import Findings


def inspect(source: Source, *, as_json: AsJson = False, reading: Reading) -> None:
    """Show each table in a file, the role that it gets, and why."""
    from dflp.files.sheets.plant.remarks import summary
    from dflp.report.tables import as_text

    tables: list[dict[str, Any]] = []
    notes: list[str] = []
    problem = None
    try:
        instance = reading.read(source, notes.append, lambda findings: tables.extend(_rows(findings)))
        notes += [] if tables else [summary(instance)]
    except DflpError as error:
        if not tables:
            raise
        # Showing why a file cannot be read is this command's job, and no failure.
        problem = str(error)
    if as_json:
        answer_json({"tables": tables, "notes": notes, "problem": problem})
        return
    if tables:
        answer(as_text(tables) + "\n")
    for line in [*notes, *([f"It cannot be read yet: {problem}"] if problem else [])]:
        answer(printable(line))


def _rows(findings: "Findings") -> list[dict[str, Any]]:
    """`name` is what --flows and its like take."""
    from dflp.files.sheets.roles.verdicts import Role
    from dflp.files.sheets.tables.table import Measure

    has_sheets = len({verdict.table.sheet.place for verdict in findings.verdicts}) > 1
    return [
        {
            "sheet": verdict.table.sheet.name if has_sheets else None,
            "cells": verdict.table.cells,
            "name": findings.name(verdict) if isinstance(verdict.table, Measure) else None,
            "form": verdict.table.form,
            "role": str(verdict.role),
            "period": verdict.period.text if verdict.period and verdict.role == Role.FLOWS else None,
            "why": verdict.why,
        }
        for verdict in findings.verdicts
    ]
