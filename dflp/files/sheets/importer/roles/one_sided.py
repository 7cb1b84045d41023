"""A label that stands on one side of a chart only is a department for a good reason, or else a question."""

import difflib
import re
from collections.abc import Iterator

from dflp.files.sheets.cells.entries import is_zero, rating_of
from dflp.files.sheets.cells.labels import Label, key_of
from dflp.files.sheets.cells.options import IGNORE, column_options
from dflp.files.sheets.importer.roles.verdicts import Findings, Unused
from dflp.files.sheets.importer.tables.chart import Chart
from dflp.files.sheets.importer.tables.second_look import keys_in
from dflp.files.sheets.importer.tables.side_tables import SideTable
from dflp.files.sheets.importer.tables.table import Table
from dflp.files.sheets.schema.declared import Kind
from dflp.files.sheets.schema.tables import Matrix
from dflp.problem.errors import InputError, brief, suggestion

# Two labels that are this much alike may be one name, spelt twice.
_ALIKE = 0.8
# A question names at most this many labels.
_MOST_NAMED = 4


def ask_about_one_sided_labels(findings: Findings) -> None:
    used = [verdict.table for verdict in findings.verdicts if verdict.role != Unused.LEFT_OUT]
    lopsided = [table for table in used if isinstance(table, Chart) and _is_lopsided(table.matrix)]
    named = set(_named_beyond_doubt(used)) if lopsided else set()
    has_roster = bool(findings.records_of(Kind.DEPARTMENTS, is_named=True))
    for chart in lopsided:
        rows, columns = (
            [label for label in labels if label.key not in named and not chart.sheet.told(label.text)]
            for labels in _one_sided(chart.matrix)
        )
        if (rows or columns) and not _has_a_good_reason(chart.matrix):
            findings.questions.append(_question(chart, rows, columns, has_roster=has_roster))


def _is_lopsided(chart: Matrix) -> bool:
    """A label that stands twice is a fault of its own, which is told when the chart is read."""
    sides = (chart.row_labels, chart.column_labels)
    return any(_one_sided(chart)) and all(len({label.key for label in labels}) == len(labels) for labels in sides)


def _one_sided(chart: Matrix) -> tuple[list[Label], list[Label]]:
    rows, columns = ({label.key for label in labels} for labels in (chart.row_labels, chart.column_labels))
    only_rows = [label for label in chart.row_labels if label.key not in columns]
    return only_rows, [label for label in chart.column_labels if label.key not in rows]


def _named_beyond_doubt(tables: list[Table]) -> Iterator[str]:
    """The best reason is that another table names it: a list, a floor, or a chart on both of its sides."""
    yield from keys_in([table for table in tables if not isinstance(table, Chart)])
    for table in tables:
        if isinstance(table, Chart):
            yield from {label.key for label in table.matrix.row_labels} & {
                label.key for label in table.matrix.column_labels
            }
        elif isinstance(table, SideTable) and table.kind == Kind.FLOOR:
            yield from (key_of(cell) for row in table.sheet.rows for cell in row)
        elif isinstance(table, SideTable) and table.records:
            yield from table.records.keys("department") | table.records.keys("location")


def _has_a_good_reason(chart: Matrix) -> bool:
    rows, columns = _one_sided(chart)
    if not (rows and columns):
        return _goes_on_a_series(chart) or chart.content == "ratings"
    has_a_slip = any(_are_alike(row, column) for row in rows[:50] for column in columns[:50])
    return len(rows) == len(columns) and not has_a_slip and (_has_sources_and_sinks(chart) or _is_a_pivot_table(chart))


def _goes_on_a_series(chart: Matrix) -> bool:
    """Whether all labels are single letters, or differ only in a number."""
    keys = [label.key for label in (*chart.row_labels, *chart.column_labels)]
    return (
        all(len(key) == 1 and key.isalpha() for key in keys) or len({re.sub("[0-9]+", "0", key) for key in keys}) == 1
    )


def _has_sources_and_sinks(chart: Matrix) -> bool:
    """Whether the first rows have no column and the last columns no row. A lower triangle has the reverse."""
    rows, columns = _one_sided(chart)
    count = len(rows)
    if rows == chart.row_labels[:count] and columns == chart.column_labels[-count:]:
        return True
    is_lower = all(is_zero(cell) for i, line in enumerate(chart.entries) for cell in line[i + 1 :])
    return is_lower and rows == chart.row_labels[-count:] and columns == chart.column_labels[:count]


def _is_a_pivot_table(chart: Matrix) -> bool:
    """Whether both sides are sorted, and figures on the diagonal show that rows and columns do not pair up."""
    sides = ([label.key for label in labels] for labels in (chart.row_labels, chart.column_labels))
    is_sorted = all(keys == sorted(keys, key=lambda key: key.zfill(9) if key.isdigit() else key) for keys in sides)
    diagonal = (line[i] for i, line in enumerate(chart.entries))
    return is_sorted and any(not is_zero(cell) and not rating_of(cell) for cell in diagonal)


def _are_alike(one: Label, other: Label) -> bool:
    """Whether one is the other misspelt or shortened. Names that differ only in a number are not."""
    if re.sub("[0-9]+", "0", one.key) == re.sub("[0-9]+", "0", other.key):
        return False
    short, full = sorted((one.key.rstrip("."), other.key.rstrip(".")), key=len)
    letters = iter(full)
    is_shortened = short[:1] == full[:1] and all(letter in letters for letter in short)
    return is_shortened or difflib.SequenceMatcher(None, short, full).ratio() >= _ALIKE


def _is_full(chart: Matrix, label: Label) -> bool:
    """Whether its row or its column has a figure for every department, as one of areas would."""
    if label in chart.row_labels:
        return not any(map(is_zero, chart.entries[chart.row_labels.index(label)]))
    column = chart.column_labels.index(label)
    return not any(is_zero(line[column]) for line in chart.entries)


def _question(chart: Chart, rows: list[Label], columns: list[Label], *, has_roster: bool) -> InputError:
    """The option that is printed is the likelier one, and the other is named."""
    matrix = chart.matrix
    labels = [*rows, *columns]
    facts = [f"{brief(label.text)} is only a {'row' if label in rows else 'column'}" for label in labels[:_MOST_NAMED]]
    others = [label.text for label in (*matrix.row_labels, *matrix.column_labels) if label.key != labels[0].key]
    hint = suggestion(labels[0].text, others, closeness=_ALIKE)
    is_like_a_property = chart.properties or all(_is_full(matrix, label) for label in labels)
    is_plausible = not has_roster and ((rows and columns) or not is_like_a_property)
    meaning = "department" if is_plausible else IGNORE
    other = "the meaning ignore leaves one out" if is_plausible else "the meaning department keeps one"
    return InputError(
        f"{labels[0].place}: {', and '.join(facts)}.{hint} If that is a slip, mend it. Otherwise say what is meant "
        f"({other}): "
        f"{column_options({label.text: meaning for label in labels})}"
    )
