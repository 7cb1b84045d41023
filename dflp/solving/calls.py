"""Reads a method as users write it: `label=method(key=value, ...)`. The values are parsed, and never evaluated."""

import ast
import json
import os
import re
import warnings
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from dflp.problem.errors import InputError, brief

_LABEL = re.compile(r"([^=,(:]*)=(.*)", re.DOTALL)
# What stands before the arguments is one of our methods, or a function in a file or a module.
_TARGET = re.compile(r"[\w.-]+ *|.*:[\w.]+ *", re.DOTALL)
# Python's parser and `literal_eval` raise any of these on malformed text.
_MALFORMED = (SyntaxError, ValueError, TypeError, RecursionError, MemoryError)


class Call(NamedTuple):
    target: str  # This is a method's name, or file.py:function.
    arguments: Mapping[str, Any]
    label: str | None = None

    def __str__(self) -> str:
        """The call without its label, spelt the same however it was typed."""
        listed = ",".join(f"{key}={value!r}" for key, value in sorted(self.arguments.items()))
        return f"{self.target}({listed})" if listed else self.target


def parse_call(text: str) -> Call:
    """Take one method apart.

    >>> parse_call("short=tabu(tenure_min=2, tenure_max=4)")
    Call(target='tabu', arguments={'tenure_min': 2, 'tenure_max': 4}, label='short')
    """
    label, rest = _without_label(text)
    if parts := _target_and_arguments(rest):
        target, node = parts
        return Call(target, _literals(text, node), label)
    if any(_openings(rest)) and not _names_a_file(rest):
        raise InputError(f"{brief(text)}: the arguments cannot be read; write them as in tabu(tenure_min=2,alpha=0.5)")
    return Call(rest, {}, label)


def split_calls(text: str) -> list[str]:
    """The methods in a list with commas between. A comma may also stand among arguments, or in one file's path.

    >>> split_calls("a=tabu(alpha=1,beta=2), dp")
    ['a=tabu(alpha=1,beta=2)', 'dp']
    """
    if _names_a_file(_without_label(text)[1]):
        return [text]
    pieces = text.split(",")
    calls = []
    while pieces:
        count = _pieces_in_first_call(pieces)
        calls.append(",".join(pieces[:count]).strip())
        del pieces[:count]
    return [call for call in calls if call]


def _pieces_in_first_call(pieces: list[str]) -> int:
    first = _without_label(pieces[0].strip())[1]
    if not any(_openings(first)) or _names_a_file(first):
        return 1
    for count, last in enumerate(pieces, 1):
        if last.rstrip().endswith(")") and _target_and_arguments(",".join([first, *pieces[1:count]])):
            return count
    # The call is malformed, and `parse_call` will say so.
    return 1 if first.count("(") == first.count(")") else len(pieces)


def _without_label(text: str) -> tuple[str | None, str]:
    """The label and the rest. An equals sign in the path of a file that exists makes no label."""
    match = _LABEL.fullmatch(text)
    if match is None or _names_a_file(text):
        return None, text
    return match[1].strip(), match[2].strip()


def _names_a_file(text: str) -> bool:
    """Whether the whole text is one function in a file that exists, with or without arguments."""
    target, _ = _target_and_arguments(text) or (text, None)
    path, _, function = target.rpartition(":")
    return re.fullmatch(r"[\w.]*", function) is not None and os.path.isfile(os.path.expanduser(path))


def _openings(text: str) -> Iterator[int]:
    """The positions of the brackets that could open the arguments. A path may hold brackets too."""
    return (match.start() for match in re.finditer(r"\(", text) if _TARGET.fullmatch(text, 0, match.start()))


def _target_and_arguments(text: str) -> tuple[str, ast.Call] | None:
    for opening in _openings(text):
        try:
            with warnings.catch_warnings(action="ignore"):
                node = ast.parse(f"method{text[opening:]}", mode="eval").body
        except _MALFORMED:
            continue
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            return text[:opening].rstrip(), node
    return None


def _literals(text: str, node: ast.Call) -> dict[str, Any]:
    if node.args or any(keyword.arg is None for keyword in node.keywords):
        raise InputError(f"{brief(text)}: each argument needs its name, as in tabu(tenure_min=2)")
    arguments = {}
    for keyword in node.keywords:
        key = str(keyword.arg)
        if key in arguments:
            raise InputError(f"{brief(text)}: {key} is given twice")
        try:
            arguments[key] = ast.literal_eval(keyword.value)
            # The value is stored with each run, so JSON must be able to hold it.
            json.dumps(arguments[key], allow_nan=False, ensure_ascii=False).encode()
        except (*_MALFORMED, OverflowError):
            raise InputError(
                f"{brief(text)}: {key} must be a finite number, text in quotes, True, False, None, "
                "or a list or a dictionary of those; nothing is worked out"
            ) from None
    return arguments
