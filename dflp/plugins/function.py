"""A user's function, in a form that travels to other processes and machines without being run."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, eq=False)
class OwnFunction:
    name: str  # Tables and messages use this.
    digest: str  # A campaign notices a change in the code by this.
    load: Callable[[], Any]  # This gives the function. Only its own process calls it.
    token: str = field(default_factory=secrets.token_hex)  # This keeps processes from being shared with a later call.

    def __str__(self) -> str:
        return self.name
