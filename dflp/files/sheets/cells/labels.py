"""Names as people type them: when two are the same, and what headings mean."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

from dflp.problem.errors import InputError, brief, suggestion

# Eastern digits, the Arabic forms of two Persian letters, typographic punctuation, and marks that do not print
_FOLDING = str.maketrans(
    "\u06f0\u06f1\u06f2\u06f3\u06f4\u06f5\u06f6\u06f7\u06f8\u06f9\u0660\u0661\u0662\u0663\u0664\u0665\u0666\u0667\u0668\u0669"
    "\u064a\u0643\u2019\u2013\u2014\u2212\u200c",
    "01234567890123456789\u06cc\u06a9'--- ",
    "\u200b\u200e\u200f\u202a\u202b\u202c\ufeff",
)
_TOTAL = re.compile(
    r"((grand|row|column) )?(totals?|sum|summe|gesamt|totale|totaal|suma|soma|toplam|\u03c3|\u2211"
    r"|\u0438\u0442\u043e\u0433\u043e|\u062c\u0645\u0639( \u06a9\u0644)?"
    r"|(\u0627\u0644)?\u0645\u062c\u0645\u0648\u0639|\u5408\u8ba1)"
    r"( (in|out|from|to|flows?|inflow|outflow|trips|loads))?:?"
)


class Label(NamedTuple):
    text: str
    place: str

    @property
    def key(self) -> str:
        return key_of(self.text)


def text_of(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    text = "" if value is None else " ".join(str(value).split())
    # A year that went through floats has gained a '.0'.
    return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text


@lru_cache(maxsize=2**16)
def folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_FOLDING)


def key_of(value: Any) -> str:
    """What is left of a name without letter case, stray spaces and variant forms."""
    return " ".join(folded(text_of(value)).casefold().split())


def heading_key(value: Any) -> str:
    """The key by which --column knows a heading. That of a row may end in a colon."""
    return key_of(value).removesuffix(":")


def heading_of(value: Any) -> str:
    """A heading's words, without a unit in brackets."""
    return " ".join(re.sub(r"[(\[][^()\[\]]*[)\]]|[_:?]", " ", key_of(value)).split())


def words_of(title: str) -> str:
    """Plain lower-case words and numbers: 'FlowMatrix_2 (año)' gives 'flow matrix 2 ano'."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", title[:200]).replace("&", " and ").replace("\u0131", "i")
    bare = "".join(sign for sign in unicodedata.normalize("NFD", key_of(spaced)) if not unicodedata.combining(sign))
    return " ".join(re.findall(r"[^\W\d_]+|\d+|[%*\u00d7]", bare))


def is_total(value: Any) -> bool:
    return isinstance(value, str) and _says_total(value)


@lru_cache(maxsize=2**12)
def _says_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(heading_of(text)))


class Register:
    """Numbers names in the order met. Once closed, it refuses new ones."""

    def __init__(self, kind: str, labels: Iterable[Label] = (), listed_in: str | None = None) -> None:
        self.kind = kind
        self.listed_in = listed_in
        self.names: list[str] = []
        self._numbers: dict[str, int] = {}
        for label in labels:
            if label.key in self._numbers:
                raise InputError(f"{label.place}: the {kind} {brief(label.text)} appears twice")
            self._add(label)

    def __len__(self) -> int:
        return len(self.names)

    def __contains__(self, name: str) -> bool:
        return key_of(name) in self._numbers

    def number(self, label: Label) -> int:
        if label.key not in self._numbers:
            if self.listed_in:
                raise InputError(
                    f"{label.place}: {brief(label.text)} is not a {self.kind} in "
                    f"{self.listed_in}.{suggestion(label.text, self.names)}"
                )
            self._add(label)
        return self._numbers[label.key]

    def _add(self, label: Label) -> None:
        self._numbers[label.key] = len(self.names)
        self.names.append(label.text)
