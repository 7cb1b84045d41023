"""Reads files as bytes, as text and as JSON, within the limits."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.errors import InputError, TooLargeError, brief
from dflp.problem.limits import MAX_FILE_BYTES, MAX_NESTING, check_limit
from dflp.problem.loading import loading_code

_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
# chardet takes a short text for binary data if it holds a bell, an escape or the end mark of DOS.
_WITHOUT_CONTROLS = bytes.maketrans(b"\x07\x1a\x1b", b"   ")
_NO_TEXT = "the file is not text, nor a workbook. docs/formats.md describes what dflp reads"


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


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and a remark for the user if its code page had to be guessed."""
    chosen = encoding or _detected_encoding(content)
    try:
        text = content.decode(chosen)
    except LookupError:
        raise InputError(f"there is no encoding {brief(encoding)}") from None
    except ValueError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"line {line}: not valid {chosen} text; mend it, or give --encoding") from None
    if "\0" in text:
        raise InputError(_NO_TEXT)
    is_guessed = not (encoding or chosen.startswith("utf") or content.isascii())
    remark = f"is not UTF-8, and was read as {chosen}; if names look wrong, give --encoding." if is_guessed else ""
    return text.lstrip("\ufeff").rstrip("\x1a"), remark


def _detected_encoding(content: bytes) -> str:
    with loading_code():
        import chardet

    found = chardet.detect(
        content.translate(_WITHOUT_CONTROLS),
        encoding_era=chardet.EncodingEra.MODERN_WEB,
        max_bytes=MAX_FILE_BYTES,
        prefer_superset=True,
        compat_names=False,
    )
    if found["encoding"] is None:
        raise InputError(_NO_TEXT)
    return found["encoding"]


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
