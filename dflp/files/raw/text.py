"""Reads files as bytes and as JSON, within the limits."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from dflp.files.raw.encodings import decode
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, TooLargeError, brief
from dflp.problem.limits import MAX_FILE_BYTES, MAX_NESTING, check_limit

_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        check_limit("bytes in one file", size := path.stat().st_size, limit)
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            content = file.read(size + 1 if path.is_file() else limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    check_limit("bytes in one file", len(content), limit)
    return content


def read_text(path: Path) -> str:
    return decode(read_bytes(path))[0]


def parse_json(text: str) -> dict[str, Any]:
    if not isinstance(value := json_value(text), dict):
        raise InputError(f"expected a JSON object, not {brief(value)}")
    return value


def json_value(text: str) -> Any:
    _check_nesting(text)
    try:
        return json.loads(text, object_pairs_hook=_without_duplicates)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except ValueError:
        raise TooLargeError("a number has too many digits") from None


def _check_nesting(text: str) -> None:
    brackets = _JSON_STRING.sub("", text).encode(errors="replace").translate(None, _NOT_BRACKETS)
    depth = 0
    for start in range(0, len(brackets), 2**20):
        opens = np.isin(np.frombuffer(brackets[start : start + 2**20], np.uint8), list(b"[{"))
        depths = depth + np.cumsum(2 * opens - 1)
        check_limit("levels of nesting", int(depths.max()), MAX_NESTING)
        depth = int(depths[-1])


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    value: dict[str, Any] = {}
    for key, entry in pairs:
        if key in value:
            raise InputError(f"the key {brief(key)} appears twice")
        value[key] = entry
    return value


def check_format(document: dict[str, Any], newest: int) -> None:
    version = document.get("format", newest)
    if type(version) not in (int, float) or not 1 <= version < 10**9 or version != int(version):
        raise InputError(f"format must be a whole number from 1 to {newest}, not {brief(version)}")
    if version > newest:
        raise InputError(f"the file has format {version}, and this dflp reads up to format {newest}; upgrade dflp")


def json_text(document: dict[str, Any]) -> str:
    """JSON with one row of numbers a line."""
    return _indented(document, "") + "\n"


def _indented(value: Any, indent: str) -> str:
    inner = indent + " "
    if isinstance(value, dict) and value:
        lines = (
            f"{inner}{json.dumps(key, ensure_ascii=False)}: {_indented(entry, inner)}" for key, entry in value.items()
        )
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list | tuple) and value and isinstance(value[0], list | tuple | dict):
        return "[\n" + ",\n".join(inner + _indented(entry, inner) for entry in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def shortest_form(table: Array) -> Any:
    """A table by period and department, as JSON holds it: None if all is 0, and one row if all periods are alike."""
    if not table.any():
        return None
    return table[0] if (table == table[0]).all() else table
