"""Figures as people type them, with either decimal mark."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from dflp.files.sheets.cells.labels import folded
from dflp.files.sheets.cells.sheet import Sheet
from dflp.problem.checks import is_number
from dflp.problem.errors import brief
from dflp.problem.result import Cost

_DASH = re.compile(r"[-\u2010-\u2015]+")
_CURRENCY = re.compile(r"^[$\u20ac\u00a3\u00a5\u20b9\u20ba] ?| ?[$\u20ac\u00a3\u00a5\u20b9\u20ba]$")
_GROUP_GAP = re.compile(r"(?<=[0-9])[ '\u066c](?=[0-9]{3}(?![0-9]))")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:(?:{group}[0-9]{{2}})*{group}[0-9]{{3}})+)(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][+-]?[0-9]{{1,3}})?"
    )
    for mark, point, group in ((".", r"\.", ","), (",", ",", r"\."))
}


@lru_cache(maxsize=2**16)
def readings(text: str) -> dict[str, Cost]:
    """The text's value under each decimal mark with which it makes sense."""
    plain = _GROUP_GAP.sub("", _CURRENCY.sub("", folded(text[:100]).removeprefix("'")))
    if _DASH.fullmatch(plain):
        return {".": 0, ",": 0}
    if len(text) > 60:
        return {}
    if "\u066b" in plain:
        # The Arabic decimal mark is never anything else.
        value = readings(plain.replace("\u066b", ".")).get(".")
        return {} if value is None else {".": value, ",": value}
    digits = {
        mark: plain.replace("," if mark == "." else ".", "").replace(",", ".")
        for mark, form in _FORMS.items()
        if form.fullmatch(plain)
    }
    return {mark: int(number) if number.lstrip("+-").isdigit() else float(number) for mark, number in digits.items()}


def is_figure(value: Any) -> bool:
    return is_number(value) or (isinstance(value, str) and bool(readings(value)))


class FigureReader:
    """Reads the figures of one table. Those that are clear about the decimal mark decide it for the others."""

    def __init__(self, sheet: Sheet, values: Iterable[Any]) -> None:
        self._sheet = sheet
        marks = {
            next(iter(found)) for value in set(values) if isinstance(value, str) and len(found := readings(value)) == 1
        }
        self._mark = sheet.decimal or (
            marks.pop() if len(marks) == 1 else "." if sheet.delimiter in (",", " ") and not marks else None
        )

    def read(self, row: int, column: int, *, signed: bool = False) -> Cost:
        """A blank or a dash is 0."""
        value = self._sheet.cell(row, column)
        figure = 0 if value is None else value if is_number(value) else self._parse(value, row, column)
        if not math.isfinite(figure) or (figure < 0 and not signed):
            raise self._sheet.error(row, column, f"{brief(value)} is {'negative' if figure < 0 else 'too large'}")
        return int(figure) if isinstance(figure, float) and figure.is_integer() and abs(figure) < 2**62 else figure

    def _parse(self, value: Any, row: int, column: int) -> Cost:
        found = readings(value) if isinstance(value, str) else {}
        if not found:
            raise self._sheet.error(
                row, column, f"{value if str(value).startswith('=(') else brief(value)} is not a number"
            )
        if self._mark in found:
            return found[self._mark]
        if self._mark:
            raise self._sheet.error(row, column, f"{brief(value)} is not a number with the decimal mark {self._mark!r}")
        if len(set(found.values())) > 1:
            cause = (
                f"{brief(value)} is ambiguous: it may be {found['.']} or {found[',']}. "
                "Give --decimal point or --decimal comma"
            )
            raise self._sheet.error(row, column, cause)
        return next(iter(found.values()))
