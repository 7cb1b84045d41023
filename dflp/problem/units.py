"""Units of length, as people spell them."""

import re

import numpy as np

# Each unit's symbol, with a pattern for its spellings in lower case.
LENGTH_UNITS = {
    "m": "m|metres?|meters?|metros",
    "ft": "ft|feet",
    "km": "km",
    "cm": "cm",
    "mm": "mm",
    "yd": "yd|yards",
}
# These name a unit only where nothing else can be meant, as in the setting for the unit.
_FURTHER_SPELLINGS = {
    "m": "metro",
    "ft": "foot|'",
    "km": "kilomet(re|er)s?",
    "cm": "centimet(re|er)s?",
    "mm": "millimet(re|er)s?",
    "yd": "yds|yard",
    "in": 'in|inch|inches|"',
}


def length_symbol(unit: str) -> str | None:
    """
    >>> length_symbol("Metres"), length_symbol("ft."), length_symbol("steps")
    ('m', 'ft', None)
    """
    word = unit.strip().rstrip(".").lower()
    spellings = (*LENGTH_UNITS.items(), *_FURTHER_SPELLINGS.items())
    return next((symbol for symbol, pattern in spellings if re.fullmatch(pattern, word)), None)


def figure_text(figure: float, least_decimals: int = 0) -> str:
    """All of a figure's digits, without an exponent.

    >>> figure_text(12.5, 2), figure_text(6.324556, 2), figure_text(1200.0)
    ('12.50', '6.324556', '1200')
    """
    return np.format_float_positional(figure, min_digits=least_decimals, trim="k" if least_decimals else "-")
