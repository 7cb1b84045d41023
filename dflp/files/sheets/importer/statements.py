"""Reads what --column and --table say, and checks it against the schema."""

import re
from collections.abc import Callable, Mapping

from dflp.files.sheets.cells.labels import heading_key, key_of, text_of
from dflp.files.sheets.cells.options import IGNORE
from dflp.files.sheets.importer.tables.headings import SPELLINGS, kind_named
from dflp.files.sheets.schema.declared import SETTINGS, SHEETS, Kind, split_dated
from dflp.problem.errors import InputError, brief, suggestion

# A step is a column of routings, which the importer joins to a route.
MEANINGS = sorted({*(name for form in SHEETS.values() for name in form.fields), *SETTINGS, "step", IGNORE})


def column_statements(given: object) -> dict[str, str]:
    """The meaning of each heading."""
    return _statements(given, "--column", "HEADING=MEANING", _meaning)


def table_statements(given: object) -> dict[str, str]:
    """The role of each sheet, file or table."""
    return _statements(given, "--table", "NAME=ROLE", _role)


def _statements(given: object, flag: str, form: str, checked: Callable[[str], str]) -> dict[str, str]:
    texts = [given] if isinstance(given, str) else given or []
    if not isinstance(texts, Mapping | list | tuple):
        raise InputError(f"{flag} takes texts such as {form}, or a dictionary, and not {brief(given)}")
    pairs = texts.items() if isinstance(texts, Mapping) else (str(text).rpartition("=")[::2] for text in texts)
    statements: dict[str, str] = {}
    keys: dict[str, str] = {}
    for name, said in ((text_of(name), text_of(said)) for name, said in pairs):
        if not heading_key(name) or not said or "\0" in name:
            raise InputError(f"{flag} takes {form}, not {brief(f'{name}={said}' if name else said)}")
        first = keys.setdefault(heading_key(name), name)
        if statements.setdefault(first, checked(said)) != checked(said):
            raise InputError(f"{flag} says two things of {brief(name)}")
    return statements


def _meaning(said: str) -> str:
    """One of the template's headings. A period in it keeps its letter case."""
    words = key_of(said.replace("_", " ").replace("-", " "))
    if words in MEANINGS or re.fullmatch("step [0-9]{1,9}", words):
        return words
    if spelt := next((name for name, pattern in SPELLINGS.items() if re.fullmatch(pattern, words)), None):
        return spelt
    if dated := split_dated(said):
        return " ".join(dated)
    raise _unknown("--column", "heading", said, MEANINGS)


def _role(said: str) -> str:
    """One of the template's sheets. The flows and the demand may be those of one period."""
    first, _, period = said.partition(" ")
    if kind := kind_named(said.replace("-", " ")):
        return str(kind)
    if key_of(said) == IGNORE:
        return IGNORE
    if key_of(first) in (Kind.FLOWS, Kind.DEMAND):
        return f"{key_of(first)} {period}"
    raise _unknown("--table", "sheet", said, [*map(str, Kind), IGNORE])


def _unknown(flag: str, what: str, said: str, known: list[str]) -> InputError:
    hint = suggestion(key_of(said), known, closeness=0.7)
    return InputError(f"{flag}: the template has no {what} {brief(said)}.{hint} The choices are {', '.join(known)}")
