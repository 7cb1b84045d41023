"""What a run learns beside its plans and its bounds. It becomes the result's fields of the same names."""

from dataclasses import dataclass, field
from typing import Any


@dataclass
class Notes:
    """A run shares this record with its child runs. `Result` says what each field means."""

    no_proof: str | None = None
    setbacks: list[str] = field(default_factory=list)
    own_constraints: bool = False
    never_moving: list[Any] | None = None
