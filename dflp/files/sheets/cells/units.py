"""The units that a heading may name."""

import re

from dflp.files.sheets.cells.labels import key_of, words_of
from dflp.problem.units import LENGTH_UNITS

_CURRENCY = re.compile(r"[$€£¥₹₺]|\b(USD|EUR|GBP|CHF|JPY|CNY|INR|BRL|MXN|CAD|AUD|SEK|NOK|DKK|PLN|CZK|TRY|TL)\b")


def length_unit_in(title: str) -> str | None:
    last = words_of(title).rpartition(" ")[2]
    return next((unit for unit, spellings in LENGTH_UNITS.items() if re.fullmatch(spellings, last)), None)


def square_unit_in(title: str) -> str | None:
    """The unit of length whose square a title names, as in 'Area (sq ft)'."""
    square = re.search(r"\b(?:(m|ft)2|sq\.? ?(m|ft))\b", key_of(title))
    return square[1] or square[2] if square else None


def currency_in(text: str) -> str | None:
    return match[0] if (match := _CURRENCY.search(text)) else None
