"""Relationship charts, which become weights and the rule `apart`, and the sheet Apart."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from dflp.files.sheets.cells.entries import is_zero, rating_of
from dflp.files.sheets.cells.labels import Label, Register, heading_of, text_of
from dflp.files.sheets.cells.numbers import FigureReader, is_figure
from dflp.files.sheets.cells.sheet import Sheet
from dflp.files.sheets.tables.chart import Chart
from dflp.files.sheets.tables.lists import Column
from dflp.files.sheets.tables.records import make_records
from dflp.files.sheets.tables.table import Measure
from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, brief
from dflp.problem.result import Cost

SCALE: dict[str, Cost] = {"A": 4, "E": 3, "I": 2, "O": 1, "U": 0}


class Rating(NamedTuple):
    one: Label
    other: Label
    value: str | Cost  # a letter, or a score as it was given
    place: str


def checked_scale(given: Any) -> dict[str, Cost]:
    """From text such as 'A=16, E=8', or from a mapping. The other letters keep their usual weights."""
    if isinstance(given, str):
        part = r"([A-Za-z])\s*[=:]\s*(-?[0-9]{1,18}(?:[.,][0-9]{1,9})?)"
        if re.sub(rf"{part}|[\s,;]", "", given):
            raise InputError(f"a rating scale looks like A=16,E=8,I=4,O=1,U=0, not {brief(given)}")
        given = {letter: float(weight.replace(",", ".")) for letter, weight in re.findall(part, given)}
    if not isinstance(given, Mapping | None):
        raise InputError(f"a rating scale maps letters to weights, and is not {brief(given)}")
    scale = dict(SCALE)
    for letter, weight in (given or {}).items():
        if str(letter).upper() not in SCALE:
            raise InputError(
                f"the rating scale has weights for A, E, I, O and U, not for {brief(letter)}. "
                "X has none: it keeps two departments apart, as far as --apart-distance says"
            )
        scale[letter.upper()] = checks.shaped(f"the weight of {letter}", weight, (), "a weight").item()
    return scale


def read_ratings(tables: list[Measure]) -> list[Rating]:
    """A letter is for a pair, so it counts once however often it is given. Scores count as flows do."""
    ratings: dict[object, Rating] = {}
    for rating in (rating for table in tables for rating in _ratings_in(table)):
        pair = rating.one.key, rating.other.key
        first = ratings.setdefault(frozenset(pair) if isinstance(rating.value, str) else pair, rating)
        if first.value != rating.value:
            raise InputError(
                f"{rating.place}: {brief(rating.one.text)} and {brief(rating.other.text)} are rated {rating.value} "
                f"here, but {first.value} in {first.place}. Mend one, or name the table that counts with --ratings"
            )
    return list(ratings.values())


def _ratings_in(table: Measure) -> Iterator[Rating]:
    sheet, cells = table.sheet, list(_cells_of(table))
    reader = FigureReader(sheet, (cell for *_, cell in cells))
    for one, other, (row, column), cell in cells:
        if letter := rating_of(cell):
            yield Rating(one, other, letter, sheet.at(row, column))
        elif table.content == "figures":
            score = reader.read(row, column, signed=True)
            yield Rating(one, other, "X" if score < 0 else score, sheet.at(row, column))
        elif not (
            isinstance(table, Chart) and re.fullmatch(r"[0-9,;/. ]+", text_of(cell))
        ):  # reasons, in the other half
            raise sheet.error(row, column, f"{brief(cell)} is no rating; write A, E, I, O, U or X")


def _cells_of(table: Measure) -> Iterator[tuple[Label, Label, tuple[int, int], Any]]:
    if isinstance(table, Column):
        records = table.ways.records
        for row in records.rows:
            if not is_zero(cell := records.sheet.cell(row, table.number)):
                yield records.label(row, "from"), records.label(row, "to"), (row, table.number), cell
    elif isinstance(table, Chart):
        numbered = [Label(f"D{number}", table.place) for number in range(1, len(table.rows) + 1)]
        for one, row, line in zip(table.row_labels or numbered, table.rows, table.entries, strict=True):
            for other, column, cell in zip(table.column_labels or numbered, table.columns, line, strict=True):
                if not is_zero(cell):
                    yield one, other, (row, column), cell


def rating_weights(ratings: list[Rating], departments: Register, scale: Mapping[str, Cost]) -> Array:
    weights = np.zeros((len(departments),) * 2)
    for one, other, value, _ in ratings:
        weights[departments.number(one), departments.number(other)] = (
            scale.get(value, 0) if isinstance(value, str) else value
        )
    return weights


def read_apart(sheet: Sheet, departments: Register) -> tuple[list[tuple[int, int, Cost | None]], list[str]]:
    """Two departments and a distance in each row, under any headings or none; and what was left out."""
    rows = [row for row in sheet.filled_rows() if len(sheet.rows[row]) - sheet.rows[row].count(None) > 1]
    if not rows:
        return [], []
    columns, cells = map(list, zip(*sheet.filled(rows[0]), strict=True))
    has_header = not any(text_of(cell) in departments or is_figure(cell) for cell in cells[:3])
    rest = columns[2:] if has_header else [columns[1] + 1]
    named = [k for k in rest if re.search("dist|apart|least|min", heading_of(sheet.cell(rows[0], k)))]
    figured = [k for k in rest if any(is_figure(sheet.cell(row, k)) for row in rows)]
    fields = dict(zip(("department", "other department", "distance"), [*columns[:2], *named, *figured], strict=False))
    records = make_records(sheet, rows[0] - (not has_header), fields, [])
    rules: list[tuple[int, int, Cost | None]] = []
    for row in records.rows:
        one, other = (departments.number(records.label(row, end)) for end in ("department", "other department"))
        if one == other:
            raise sheet.error(row, columns[1], "a department cannot be kept apart from itself")
        rules.append((one, other, None if records.value(row, "distance") is None else records.figure(row, "distance")))
    return rules, records.left_out + records.unused([k for k in rest if has_header and k not in fields.values()])
