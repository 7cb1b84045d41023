"""A label that stands on one side of a chart only is a department for a good reason, or else a question."""

import difflib
import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from dflp.files.sheets.cells.entries import is_zero, rating_of
from dflp.files.sheets.cells.labels import Label, key_of
from dflp.files.sheets.cells.options import IGNORE, column_options
from dflp.files.sheets.importer.roles.verdicts import Findings
from dflp.files.sheets.importer.tables.chart import Chart
from dflp.files.sheets.importer.tables.second_look import keys_in
from dflp.files.sheets.importer.tables.side_tables import SideTable
from dflp.files.sheets.importer.tables.table import Table
from dflp.files.sheets.schema.declared import Kind
from dflp.files.sheets.schema.tables import Matrix
from dflp.problem.errors import InputError, brief, suggestion

# Two labels that are this much alike may be one name, spelt twice.
_ALIKE = 0.8
# A sink takes at least this share of what the other departments receive and do not pass on.
_LEAST_TAKEN = 0.5
# A question names at most this many labels.
_MOST_NAMED = 4


def ask_about_one_sided_labels(findings: Findings, *, may_be_a_hall: bool) -> None:
    used = [verdict.table for verdict in findings.used]
    lopsided = [table for table in used if isinstance(table, Chart) and _is_lopsided(table.matrix)]
    named = set(_named_beyond_doubt(used)) if lopsided else set()
    likely_meaning = partial(
        _likely_meaning,
        has_roster=bool(findings.records_of(Kind.DEPARTMENTS, is_named=True)),
        lacks_areas=may_be_a_hall and not findings.of(Kind.DEPARTMENTS) + findings.of(Kind.TODAY),
    )
    for chart in lopsided:
        rows, columns = _one_sided(chart.matrix)
        labels = [label for label in rows + columns if label.key not in named and not chart.sheet.told(label.text)]
        if labels and not _has_a_good_reason(chart):
            meanings = {label: likely_meaning(chart, label) for label in labels}
            findings.questions.append(_question(chart.matrix, meanings))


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


def _has_a_good_reason(found: Chart) -> bool:
    chart = found.matrix
    rows, columns = _one_sided(chart)
    if not (rows and columns):
        return _goes_on_a_series(chart) or chart.content == "ratings" or _closes_the_balance(found)
    has_a_slip = any(_are_alike(row, column) for row in rows[:50] for column in columns[:50])
    return len(rows) == len(columns) and not has_a_slip and (_has_sources_and_sinks(chart) or _is_a_pivot_table(chart))


def _goes_on_a_series(chart: Matrix) -> bool:
    """Whether the labels are consecutive letters, or differ only in consecutive numbers."""
    keys = {label.key for label in (*chart.row_labels, *chart.column_labels)}
    numbered = [re.fullmatch("([^0-9]*)([0-9]{1,9})", key) for key in keys]
    if all(numbered) and len({match[1] for match in numbered if match}) == 1:
        numbers = [int(match[2]) for match in numbered if match]
    else:
        numbers = [ord(key) for key in keys if len(key) == 1]
    return len(numbers) == len(keys) == max(numbers) - min(numbers) + 1


def _closes_the_balance(chart: Chart) -> bool:
    """Whether the columns are sinks that take what would pile up elsewhere, or the rows sources of what would lack."""
    if not chart.square:
        return False
    names, flows = chart.square
    rows, columns = _one_sided(chart.matrix)
    flows = flows if columns else flows.T
    sinks = np.isin(np.arange(len(names)), list(map(names.number, rows + columns)))
    taken = flows[:, sinks].sum(axis=1)
    surplus = np.maximum(flows.sum(axis=0) - flows[:, ~sinks].sum(axis=1), 0) * ~sinks
    return bool((taken <= surplus).all() and taken.sum() >= _LEAST_TAKEN * surplus.sum() > 0)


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


def _likely_meaning(chart: Chart, label: Label, *, has_roster: bool, lacks_areas: bool) -> str:
    """A row or column whose figures run from its start without a gap is likelier a property than a department."""
    matrix = chart.matrix
    if label in matrix.row_labels:
        cells = matrix.entries[matrix.row_labels.index(label)]
    else:
        cells = [line[matrix.column_labels.index(label)] for line in matrix.entries]
    is_filled = [not is_zero(cell) for cell in cells]
    is_a_property = matrix.content == "figures" and sum(is_filled) > 1 and is_filled == sorted(is_filled, reverse=True)
    if lacks_areas and all(is_filled) and not chart.properties:
        return "area"
    return IGNORE if is_a_property or has_roster else "department"


def _question(chart: Matrix, meanings: dict[Label, str]) -> InputError:
    first = next(iter(meanings))
    sides = ((label, "row" if label in chart.row_labels else "column") for label in list(meanings)[:_MOST_NAMED])
    facts = ", and ".join(f"{brief(label.text)} is only a {side}" for label, side in sides)
    others = [label.text for label in (*chart.row_labels, *chart.column_labels) if label.key != first.key]
    options = column_options({label.text: meaning for label, meaning in meanings.items()})
    return InputError(
        f"{first.place}: {facts}.{suggestion(first.text, others, closeness=_ALIKE)} If that is a slip, mend it. "
        f"Otherwise say what is meant: a department, an area, or something to ignore. The likeliest is {options}"
    )
