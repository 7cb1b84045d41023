"""What a file leaves open, or a user says outright."""

import os
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

PathLike = str | os.PathLike[str]
# --column and --table give texts such as 'Breite=width'. A program may give a dictionary instead.
Statements = Mapping[str, str] | Sequence[str]
# This meaning, or this role, leaves a column or a table out.
IGNORE = "ignore"


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """docs/spreadsheets.md explains each."""

    floor: Any = None
    hall: Any = None
    max_aspect: Any = None
    aisle_width: Any = None
    rows: Any = None
    flows: PathLike | Sequence[PathLike] | None = None
    distances: PathLike | None = None
    unit_costs: PathLike | None = None
    ratings: PathLike | None = None
    rating_scale: Any = None
    rating_weight: Any = None
    apart_distance: Any = None
    move_cost: Any = None
    currency: str | None = None
    length_unit: str | None = None
    sheet: str | None = None
    cell_range: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    columns: Statements | None = None
    tables: Statements | None = None

    @property
    def names_tables(self) -> bool:
        """Whether the options say what any table or column is."""
        named = (self.flows, self.distances, self.unit_costs, self.ratings, self.columns, self.tables)
        return any(option is not None for option in named)


def as_option(flag: str, value: str) -> str:
    """An option as the user would type it. Double quotes are preferred, since they work in every shell."""
    if shlex.quote(value) == value and "=" not in value:
        return f"{flag} {value}"
    return f"{flag} {shlex.quote(value)}" if set(value) & set('"$`\\!') else f'{flag} "{value}"'


def column_options(meanings: Mapping[str, str]) -> str:
    return " ".join(as_option("--column", f"{heading}={meaning}") for heading, meaning in meanings.items())


def table_option(name: str, role: str) -> str:
    return as_option("--table", f"{name}={role}")
