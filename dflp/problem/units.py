"""Units of length, as people spell them."""

import re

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
