"""JSON that is no instance file, but rows: a list of records or of lists, or an object that holds lists of records."""

import re
from pathlib import Path
from typing import Any

from dflp.files.raw.text import decode, json_value
from dflp.files.sheets.cells.sheet import Sheet, check_extent, tidy
from dflp.problem.errors import InputError, brief
from dflp.problem.limits import MAX_SHEETS, check_limit

_ROWS = re.compile(r"\s*\[\s*[\[{]")
_NAMED_RECORDS = re.compile(r'"(flows|edges|links|arcs|routings|distances)"\s*:\s*\[\s*\{')


def holds_rows(text: str) -> bool:
    """An instance file is an object, and has no list of objects."""
    return bool(_ROWS.match(text) or (text.lstrip().startswith("{") and _NAMED_RECORDS.search(text)))


def json_sheets(path: Path, content: bytes, encoding: str | None) -> list[Sheet]:
    """Nothing for any other text. Each key of an object becomes a sheet, and its plain values are the settings."""
    if b"[" not in content or not holds_rows(text := decode(content, encoding)[0]):
        return []
    if isinstance(document := json_value(text), list):
        return [Sheet(path, path.stem, str(path), _rows(document), delimiter=",")]
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    if settings := [[key, value] for key, value in document.items() if key not in lists]:
        lists["settings"] = settings
    check_limit("lists", len(lists), MAX_SHEETS)
    return [Sheet(path, key, f"{path}, key {key!r}", _rows(value), delimiter=",") for key, value in lists.items()]


def _rows(entries: list[Any]) -> list[list[Any]]:
    keys = list(dict.fromkeys(key for entry in entries if isinstance(entry, dict) for key in entry))
    check_extent(len(entries), max([len(keys), *(len(entry) for entry in entries if isinstance(entry, list))]))
    if keys and not all(isinstance(entry, dict) for entry in entries):
        raise InputError("a list of objects may hold nothing else")
    rows = [keys, *([entry.get(key) for key in keys] for entry in entries)] if keys else entries
    return [tidy(list(map(_cell, row if isinstance(row, list) else [row]))) for row in rows]


def _cell(value: Any) -> Any:
    """A list in a record is a route."""
    if isinstance(value, list) and not any(isinstance(stop, list | dict) for stop in value):
        return " > ".join(map(str, value))
    is_too_large = isinstance(value, int) and value.bit_length() > 128
    return brief(value) if is_too_large or isinstance(value, list | dict) else value
