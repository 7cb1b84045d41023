"""Lets studies name any method of the table, variants included."""

from collections.abc import Sequence
from typing import Any

from dflp.problem.errors import InputError, brief, suggestion
from dflp.problem.instance import Instance
from dflp.problem.result import Result
from dflp.solving.methods import METHODS
from dflp.solving.solver import solve

BOUND = "bound"  # stands where a method's name would


def checked_variants(names: Sequence[str], also: Sequence[str] = ()) -> tuple[str, ...]:
    """The names, each once. An entry may hold several, separated by commas."""
    flat = [name.strip() for entry in names for name in entry.split(",") if name.strip()]
    known = [*METHODS, *also]
    for name in flat or [""]:
        if name not in known:
            raise InputError(
                f"there is no method {brief(name)}; choose from {', '.join(known)}.{suggestion(name, known)}"
            )
    return tuple(dict.fromkeys(flat))


def solve_variant(instance: Instance, name: str, **arguments: Any) -> Result:
    """An iteration limit is meant for the searches; HiGHS would take it for a limit on nodes."""
    method = METHODS[name]
    arguments |= {"iterations": None} if method.is_exact else {}
    return solve(instance, method.variant_of or name, options=method.options, **arguments)
