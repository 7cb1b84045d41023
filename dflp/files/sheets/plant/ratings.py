"""Reads the ratings in relationship charts, and the scale that weighs them."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from dflp.files.sheets.cells.entries import content_of, is_zero, rating_of
from dflp.files.sheets.cells.labels import Label, Register, text_of
from dflp.files.sheets.cells.numbers import FigureReader
from dflp.files.sheets.schema.tables import Listing, Matrix, PairSource
from dflp.problem import checks
from dflp.problem.errors import InputError, brief
from dflp.problem.result import Cost

SCALE: dict[str, Cost] = {"A": 4, "E": 3, "I": 2, "O": 1, "U": 0}


class Rating(NamedTuple):
    one: Label
    other: Label
    value: str | Cost  # This is a letter, or a score as it was given.
    place: str


class _Cell(NamedTuple):
    one: Label
    other: Label
    row: int
    column: int
    value: Any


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


def has_scores(table: PairSource) -> bool:
    """Whether the ratings are figures, and not letters."""
    content = table.content if isinstance(table, Matrix) else content_of(table.cells(table.fields["rating"]))
    return content == "figures"


def register_names(table: PairSource, departments: Register) -> None:
    if isinstance(table, Listing):
        table.pairs(departments)
    else:
        table.indices(departments)


def read_ratings(tables: list[PairSource]) -> list[Rating]:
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


def _ratings_in(table: PairSource) -> Iterator[Rating]:
    sheet = table.sheet
    cells = _listed_cells(table) if isinstance(table, Listing) else _charted_cells(table)
    reader = FigureReader(sheet, (cell.value for cell in cells))
    is_scored = has_scores(table)
    for one, other, row, column, value in cells:
        if letter := rating_of(value):
            yield Rating(one, other, letter, sheet.at(row, column))
        elif is_scored:
            score = reader.read(row, column, signed=True)
            yield Rating(one, other, "X" if score < 0 else score, sheet.at(row, column))
        elif not (isinstance(table, Matrix) and re.fullmatch(r"[0-9,;/. ]+", text_of(value))):
            # The other half of the chart holds the reasons.
            raise sheet.error(row, column, f"{brief(value)} is no rating; write A, E, I, O, U or X")


def _listed_cells(listing: Listing) -> list[_Cell]:
    return [
        _Cell(listing.label(row, "from"), listing.label(row, "to"), row, listing.fields["rating"], value)
        for row in listing.rows
        if not is_zero(value := listing.value(row, "rating"))
    ]


def _charted_cells(chart: Matrix) -> list[_Cell]:
    """A half of the chart that holds nothing but U is filler, if the other half has other letters."""
    numbered = [Label(f"D{number}", chart.sheet.place) for number in range(1, len(chart.rows) + 1)]
    sides = chart.row_labels or numbered
    cells = [
        _Cell(one, other, row, column, value)
        for one, row, line in zip(sides, chart.rows, chart.entries, strict=True)
        for other, column, value in zip(chart.column_labels or numbered, chart.columns, line, strict=True)
        if not is_zero(value)
    ]
    order = {label.key: position for position, label in enumerate(sides)}
    lower: list[_Cell] = []
    upper: list[_Cell] = []
    for cell in cells:
        (lower if order.get(cell.other.key, len(order)) < order[cell.one.key] else upper).append(cell)
    for filler, rated in ((lower, upper), (upper, lower)):
        is_filler = all(rating_of(cell.value) == "U" for cell in filler)
        if is_filler and any(rating_of(cell.value) not in (None, "U") for cell in rated):
            return rated
    return cells
