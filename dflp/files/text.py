"""Reads files as bytes, text and JSON, within the limits."""

import codecs
import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from dflp.problem.errors import InputError, TooLargeError, brief
from dflp.problem.limits import MAX_FILE_BYTES, MAX_NESTING, check_limit

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1256", "cp1253", "cp1255")
_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        check_limit("bytes in one file", size := path.stat().st_size, limit)
        with path.open("rb") as file:
            content = file.read(size + 1 if path.is_file() else limit + 1)  # a pipe has no size to check
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    check_limit("bytes in one file", len(content), limit)
    return content


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the code page if one had to be guessed."""
    chosen = next((name for mark, name in _MARKS if content.startswith(mark)), encoding) or _unmarked_utf16(content)
    try:
        text, guessed = content.decode(chosen or "utf-8"), None
    except LookupError:
        raise InputError(f"there is no encoding {brief(encoding)}") from None
    except UnicodeError:
        if chosen:
            raise InputError(f"the file is not valid {chosen} text") from None
        guessed = _likeliest_code_page(content)
        text = content.decode(guessed, errors="replace")
    if "\0" in text:
        raise InputError("the file is not text, nor a workbook")
    return text.lstrip("\ufeff").rstrip("\x1a"), guessed


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) * 8 <= len(content[:2000]):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _likeliest_code_page(content: bytes) -> str:
    """Western, unless whole words lie outside ASCII or Western would put symbols inside words."""
    words = re.findall(
        rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", b" ".join(w[:40] for w in content[:100_000].split())
    )[:500]
    foreign = [word for word in words if len(word) > 2 and min(word) >= 0x80]
    if 2 * len(foreign) < len(words):
        return max(_CODE_PAGES[:2], key=lambda page: sum(word.decode(page, "replace").isalpha() for word in words))

    def plausibility(page: str) -> int:
        texts = [word.decode(page, "replace") for word in foreign]
        return sum(
            text.isalpha() and text[1:] in (text[1:].lower(), text.upper()[1:]) and _is_one_script(text)
            for text in texts
        )

    return max(_CODE_PAGES[2:], key=plausibility)


def _is_one_script(word: str) -> bool:
    return len({ord(letter) >> 8 for letter in word}) == 1 and ord(word[0]) > 0xFF


def read_text(path: Path) -> str:
    return decode(read_bytes(path))[0]


def parse_json(text: str) -> dict[str, Any]:
    _check_nesting(text)
    try:
        value = json.loads(text, object_pairs_hook=_without_duplicates)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except ValueError:
        raise TooLargeError("a number has too many digits") from None
    if not isinstance(value, dict):
        raise InputError(f"expected a JSON object, not {brief(value)}")
    return value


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
        raise InputError(f"format must be {newest}, not {brief(version)}")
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
