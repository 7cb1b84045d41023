"""What the cells of a table hold: figures, closeness ratings, or words."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any, Literal

from dflp.files.sheets.cells.numbers import is_figure, readings

Content = Literal["figures", "ratings", "words", "nothing"]

_REASONS = r"[0-9]{1,2}(?:\s*[,;/&+. ]\s*[0-9]{1,2})*"
_RATING = re.compile(rf"(?:{_REASONS}\s*/\s*)?([AEIOU]|XX?)(?:\s*[-/:,;]?\s*[(\[]?{_REASONS}[)\]]?)?", re.IGNORECASE)
_SPOILT_FIGURE = re.compile(r"=\(|#[A-Z]|[0-9]")


def rating_of(value: Any) -> str | None:
    """A, E, I, O, U or X, from a cell such as 'A', 'e/2' or 'X (1, 4)'. The figures are codes for reasons."""
    match = _RATING.fullmatch(value) if isinstance(value, str) and len(value) < 40 else None
    return match[1][0].upper() if match else None


def is_entry(value: Any) -> bool:
    """Whether a cell is an entry, and no word. An error value or '30 pallets' was meant as a figure, and so counts."""
    return is_figure(value) or bool(isinstance(value, str) and (_SPOILT_FIGURE.match(value) or rating_of(value)))


def is_zero(value: Any) -> bool:
    return value is None or value == 0 or (isinstance(value, str) and 0 in readings(value).values())


def content_of(cells: Iterable[Any]) -> Content:
    kinds: Counter[str] = Counter()
    for value, count in Counter(cells).items():
        if not is_zero(value):
            kinds[rating_of(value) or ("figures" if is_entry(value) else "words")] += count
    figures = kinds.pop("figures", 0)
    words = kinds.pop("words", 0)
    if kinds.keys() - {"X"} and kinds.total() >= max(figures, words):  # X alone may be a tick, or cross cells out
        return "ratings"
    words += kinds.total()
    return "words" if words > 2 * figures else "figures" if figures else "nothing"
