"""What all tables have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from dflp.files.sheets.cells.entries import Content
from dflp.files.sheets.cells.labels import Register, text_of
from dflp.files.sheets.cells.sheet import Sheet, Span
from dflp.problem.checks import Array
from dflp.problem.errors import InputError


@dataclass(eq=False, kw_only=True)
class Table:
    sheet: Sheet
    span: Span
    titles: list[str] = field(default_factory=list)  # These are its heading, its corner cell, or the line just above.
    # These titles stand further up, and may speak of other tables too.
    context: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # These words tell which parts of it are not read.

    @property
    def cells(self) -> str:
        return self.sheet.range_of(self.span)

    @property
    def place(self) -> str:
        return f"{self.sheet.place}, cells {self.cells}"

    @property
    def form(self) -> str:
        return "cells"

    def headings_read(self) -> list[str]:
        """The headings of the columns that count, if the table does."""
        return []

    def overlaps(self, other: "Table") -> bool:
        one = self.sheet
        two = other.sheet
        return one.name == two.name and self.span.overlaps(other.span) and one.file.samefile(two.file)


@dataclass(eq=False, kw_only=True)
class Leftover(Table):
    """Cells that cannot be read as a table. `fault` is raised only if the plant needs them."""

    why: str
    fault: InputError | None = None
    is_guide: bool = False  # Nobody needs to be told of a sheet such as the template's Read me.
    is_damaged: bool = False  # It has the signs of a table, but also a fault.
    is_a_list: bool = False  # Its only fault is that its headings are not known.
    is_dismissed: bool = False  # Its name, or the user, says that it does not count.


class Square(NamedTuple):
    names: Register
    figures: Array


@dataclass(eq=False, kw_only=True)
class Measure(Table, ABC):
    """Something given for pairs of names: a chart, or one column of a list. It may be flows, distances and so on."""

    @property
    @abstractmethod
    def content(self) -> Content: ...

    @abstractmethod
    def _figures(self, names: Register) -> Array: ...

    @abstractmethod
    def register_names(self, names: Register) -> None: ...

    @cached_property
    def square(self) -> Square | None:
        """The table's figures summed over any periods, as evidence for its role. None means that it has a fault."""
        names = Register("department")
        try:
            return Square(names, self._figures(names))
        except InputError:
            return None


def titles_above(sheet: Sheet, span: Span) -> list[str]:
    """The titles in the three rows above a table, the nearest first. A title may start a column left of it."""
    titles = []
    for row in range(span.top - 1, max(span.top - 4, -1), -1):
        cells = [text_of(cell) for column, cell in sheet.filled(row) if span.left - 1 <= column <= span.right]
        if len(cells) > 2:
            break
        titles.append(" ".join(cells))
    return [title for title in titles if title]


def cause_of(fault: InputError, sheet: Sheet) -> str:
    return str(fault).removeprefix(sheet.place).lstrip(",: ")
