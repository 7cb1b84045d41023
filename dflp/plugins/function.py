"""A user's function, in a form that travels to other processes and machines without being run."""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, eq=False)
class OwnFunction:
    name: str  # Tables and messages use this.
    target: str  # This is the function as it was named, without a label or arguments.
    digest: str  # A campaign notices a change in the code by this.
    load: Callable[[], Any]  # This gives the function. Only its own process calls it.
    arguments: Mapping[str, Any] = field(default_factory=dict)
    token: str = field(default_factory=secrets.token_hex)  # This keeps processes from being shared with a later call.

    def __str__(self) -> str:
        return self.name
