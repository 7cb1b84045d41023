"""Reads the ratings in relationship charts, and the scale that weighs them."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from dflp.files.sheets.cells.entries import is_zero, rating_of
from dflp.files.sheets.cells.labels import Label, text_of
from dflp.files.sheets.cells.numbers import FigureReader
from dflp.files.sheets.tables.chart import Chart
from dflp.files.sheets.tables.lists import Column
from dflp.files.sheets.tables.table import Measure
from dflp.problem import checks
from dflp.problem.errors import InputError, brief
from dflp.problem.result import Cost

SCALE: dict[str, Cost] = {"A": 4, "E": 3, "I": 2, "O": 1, "U": 0}


class Rating(NamedTuple):
    one: Label
    other: Label
    value: str | Cost  # This is a letter, or a score as it was given.
    place: str


def checked_scale(given: Any) -> dict[str, Cost]:
    """A scale from text such as 'A=16, E=8', or from a mapping. The other letters keep their usual weights."""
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
    sheet = table.sheet
    cells = list(_cells_of(table))
    reader = FigureReader(sheet, (cell for *_, cell in cells))
    for one, other, (row, column), cell in cells:
        if letter := rating_of(cell):
            yield Rating(one, other, letter, sheet.at(row, column))
        elif table.content == "figures":
            score = reader.read(row, column, signed=True)
            yield Rating(one, other, "X" if score < 0 else score, sheet.at(row, column))
        elif not (isinstance(table, Chart) and re.fullmatch(r"[0-9,;/. ]+", text_of(cell))):
            # The other half of the chart holds the reasons.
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
