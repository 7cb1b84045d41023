"""Shows how a file is read: each table in it, the role that it gets, and why."""

from dataclasses import fields
from typing import Any

from dflp.data.lookup import read_source
from dflp.files.sheets.plant.options import PathLike, ReadOptions
from dflp.files.sheets.plant.remarks import summary
from dflp.files.sheets.roles.verdicts import Findings, Role
from dflp.files.sheets.tables.table import Measure
from dflp.problem.errors import DflpError, InputError, brief, suggestion


def inspect(source: PathLike, *, data: PathLike | None = None, **options: Any) -> dict[str, Any]:
    """Say what `read` finds in a file, even if it cannot make an instance of it yet.

    Parameters
    ----------
    source
        A path or a name, as for `read`.
    data
        The folder of the published instances.
    **options
        Any options of `read`, such as `floor` or `flows`.

    Returns
    -------
    dict
        `tables` has a row for each table of a spreadsheet, with its `sheet`, `cells`, `name`, `form`, `role`, `period`
        and `why`. `notes` has sentences on what was read. `problem` says why it cannot be read yet, or is None.

    Raises
    ------
    InputError
        If an option is unknown, or the file cannot be read and holds no table to show.

    Examples
    --------
    >>> inspect("example")["problem"] is None
    True
    """
    known = [field.name for field in fields(ReadOptions)]
    for key in options.keys() - known:
        raise InputError(f"there is no option {brief(key)}.{suggestion(key, known)}")
    tables: list[dict[str, Any]] = []
    notes: list[str] = []
    try:
        instance = read_source(source, ReadOptions(**options), data, notes.append, lambda it: tables.extend(_rows(it)))
    except DflpError as error:
        if not tables:
            raise
        # Showing why a file cannot be read is this function's job, and no failure.
        return {"tables": tables, "notes": notes, "problem": str(error)}
    return {"tables": tables, "notes": notes if tables else [*notes, summary(instance)], "problem": None}


def _rows(findings: Findings) -> list[dict[str, Any]]:
    """`name` is what --flows and its like take."""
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
