"""A user's function, in a form that travels to other processes and machines without being run."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, eq=False)
class OwnFunction:
    name: str  # in tables and messages
    digest: str  # of its code, by which a campaign notices a change
    load: Callable[[], Any]  # gives the function; only its own process calls this
    token: str = field(default_factory=secrets.token_hex)  # processes are never shared with a later call of dflp

    def __str__(self) -> str:
        return self.name
