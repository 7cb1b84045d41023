"""What a file leaves open, or a user says outright."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

PathLike = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """docs/spreadsheets.md explains each."""

    floor: Any = None
    hall: Any = None
    max_aspect: Any = None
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
