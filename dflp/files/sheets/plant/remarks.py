"""Tells the user what was read, what was left out, and what to check."""

import difflib
import re
from collections.abc import Iterator

import numpy as np

from dflp.files.sheets.cells.labels import key_of
from dflp.files.sheets.roles.naming import described
from dflp.files.sheets.roles.verdicts import Findings, Role, Strength
from dflp.files.sheets.tables.chart import Chart
from dflp.files.sheets.tables.table import Leftover
from dflp.problem.errors import brief
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.plant import material_flows
from dflp.problem.result import money

# A remark lists at most this many names, so that it stays one line.
_MOST_LISTED = 12


def summary(instance: EitherInstance) -> str:
    material = material_flows(instance)
    between = material * (1 - np.eye(instance.n_departments, dtype=int)) > 0
    is_both_ways = (between & between.transpose(0, 2, 1)).any()
    counting = (
        "pairs are given both ways, and both count" if is_both_ways else "each pair is given one way and counts once"
    )
    shown = ", ".join(instance.periods[:_MOST_LISTED]) + (", ..." if instance.n_periods > _MOST_LISTED else "")
    periods = "1 period" if instance.n_periods == 1 else f"{instance.n_periods} periods ({shown})"
    total = sum(table.sum().item() for table in material)
    flows = f"total flow {money(total)}; {counting}" if total or instance.ratings is None else "ratings, and no flows"
    return f"Read {instance.n_departments} departments, {problem_of(instance).floor_words()} and {periods}; {flows}."


def closing_remarks(instance: EitherInstance, findings: Findings, parts_left_out: list[str]) -> Iterator[str]:
    for verdict in findings.of(Role.DISTANCES):
        if verdict.strength < Strength.TITLED and not verdict.is_told:
            yield f"Took the distances from {described(verdict.table)}: {verdict.why}."
    yield summary(instance)
    unused = [v for v in findings.of(Role.LEFT_OUT) if not (isinstance(v.table, Leftover) and v.table.is_guide)]
    tables = [f"{described(verdict.table)} ({verdict.why})" for verdict in unused]
    used = [verdict.table for verdict in findings.verdicts if verdict.role != Role.LEFT_OUT]
    if left_out := list(
        dict.fromkeys([*tables, *(part for table in used for part in table.left_out), *parts_left_out])
    ):
        more = "; and more, which dflp inspect shows" * (len(left_out) > _MOST_LISTED)
        yield f"Left out: {'; '.join(left_out[:_MOST_LISTED])}{more}."
    may_move = instance.n_periods > 1 or instance.initial_layout is not None
    if may_move and problem_of(instance).has_free_moves:
        yield "No move costs are given, so moves are free. Give --move-cost."


def doubtful_names(names: list[str], findings: Findings) -> Iterator[str]:
    """Warnings about names that look alike. Without a list of the departments, a slip of the pen makes one more."""
    words = [name for name in names[:200] if len(name) > 3 and not re.search(r"[0-9]| \w$", name)]
    pairs = [
        (name, other)
        for position, name in enumerate(words)
        for other in difflib.get_close_matches(name, words[:position], n=1, cutoff=0.85)
    ]
    for name, other in pairs:
        yield f"Check: {brief(name)} and {brief(other)} were read as two departments."
    for chart in (verdict.table for verdict in findings.verdicts if verdict.role in (Role.FLOWS, Role.RATINGS)):
        yield from _one_sided(chart) if isinstance(chart, Chart) else ()


def _one_sided(chart: Chart) -> Iterator[str]:
    """A source is only a row and a sink only a column, but they seldom have the same place in the two orders."""
    rows, columns = ({label.key for label in labels} for labels in (chart.row_labels, chart.column_labels))
    only_rows = {at: label.text for at, label in enumerate(chart.row_labels) if label.key not in columns}
    only_columns = {at: label.text for at, label in enumerate(chart.column_labels) if label.key not in rows}
    for k, column in list(only_columns.items())[:_MOST_LISTED]:
        alike = (
            row for i, row in only_rows.items() if i == k or _abbreviates(column, row) or _abbreviates(row, column)
        )
        if row := next(alike, None):
            yield (
                f"Check: {brief(column)} is only a column and {brief(row)} only a row in {chart.place}, "
                "so they were read as two departments."
            )
        elif len(chart.rows) > 2 and not only_rows and all(line[k] for line in chart.entries):
            yield f"Check: {brief(column)} is only a column in {chart.place}, and was read as a department."


def _abbreviates(short: str, full: str) -> bool:
    letters = iter(key_of(full))
    return key_of(short)[0] == key_of(full)[0] and all(letter in letters for letter in key_of(short).rstrip("."))
