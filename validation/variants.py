"""Lets studies name any method of the table, variants included, and functions of the user's own."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

from dflp.plugins.function import OwnFunction
from dflp.plugins.pool import check_loads, release
from dflp.problem.errors import InputError, brief, suggestion
from dflp.problem.kinds import EitherInstance
from dflp.problem.result import Result
from dflp.solving.methods import METHODS, Choice, own_function
from dflp.solving.solver import solve

# This name stands where a method's would, and means the lower bounds.
BOUND = "bound"


@contextmanager
def chosen_methods(given: Any, also: Sequence[str] = ()) -> Iterator[tuple[Choice, ...]]:
    """The methods, each once and under a name of its own. The processes of users' functions end with the block."""
    known = [*METHODS, *also]
    chosen: dict[str, Choice] = {}
    for entry in _entries(given) or [""]:
        if function := own_function(entry):
            function = replace(function, name=free_name(function.name, [*METHODS, BOUND, *chosen]))
        elif not isinstance(entry, str) or entry not in known:
            raise InputError(
                f"there is no method {brief(entry)}; choose from {', '.join(known)}, "
                f"or name your own as file.py:function.{suggestion(str(entry), known)}"
            )
        chosen[str(function or entry)] = function or entry
    with ExitStack() as stack:
        for function in (choice for choice in chosen.values() if isinstance(choice, OwnFunction)):
            stack.callback(release, function)
            check_loads(function)
        yield tuple(chosen.values())


def listed(given: Any) -> list[Any]:
    """The studies take one instance or method, or several."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _entries(given: Any) -> list[Any]:
    """Text may hold several methods with commas between, unless the comma is part of a file's path."""
    entries: list[Any] = []
    for entry in listed(given):
        is_several = isinstance(entry, str) and not _is_one_file(entry)
        entries += filter(None, map(str.strip, entry.split(","))) if is_several else [entry]
    return [entry for number, entry in enumerate(entries) if entry not in entries[:number]]


def _is_one_file(text: str) -> bool:
    path, _, function = text.rpartition(":")
    return "," not in function and os.path.isfile(path)


def free_name(name: str, taken: Sequence[str]) -> str:
    names = (name, *(f"{name}-{number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)


def solve_variant(instance: EitherInstance, choice: Choice, **arguments: Any) -> Result:
    """An iteration limit is meant for our searches; HiGHS would take it for a limit on nodes."""
    if isinstance(choice, OwnFunction):
        arguments.pop("iterations", None)
        return solve(instance, choice, **arguments)
    method = METHODS[choice]
    arguments |= {"iterations": None} if method.is_exact else {}
    return solve(instance, method.variant_of or choice, options=method.options, **arguments)
