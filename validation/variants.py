"""The methods of a study: any of the table, with or without arguments, and functions of the user's own."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

from dflp.plugins.function import OwnFunction
from dflp.plugins.pool import check_loads, release
from dflp.problem.errors import InputError, brief
from dflp.problem.kinds import EitherInstance
from dflp.problem.result import Result
from dflp.solving.calls import split_calls
from dflp.solving.choosing import call_of, choice_of
from dflp.solving.methods import BOUND, METHODS, Choice, record_of
from dflp.solving.solver import solve


@contextmanager
def chosen_methods(given: Any, also: Sequence[str] = ()) -> Iterator[tuple[Choice, ...]]:
    """The methods, each once and under a name of its own. The processes of users' functions end with the block."""
    chosen: dict[str, Choice] = {}
    for label, entry in _entries(given) or [(None, "")]:
        choice = choice_of(entry, label, also)
        if isinstance(choice, OwnFunction) and isinstance(entry, str):
            choice = _sharing_code(choice, chosen.values())
        elif isinstance(choice, OwnFunction) and label is None:
            choice = replace(choice, name=free_name(choice.name, [*METHODS, BOUND, *chosen]))
        if _what_runs(chosen.setdefault(str(choice), choice)) != _what_runs(choice):
            raise InputError(f"two different methods are called {brief(str(choice))}; give each a label of its own")
    with ExitStack() as stack:
        for function in (choice for choice in chosen.values() if isinstance(choice, OwnFunction)):
            stack.callback(release, function)
            check_loads(function)
        yield tuple(chosen.values())


def listed(given: Any) -> list[Any]:
    """The studies take one instance or method, or several."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _entries(given: Any) -> list[tuple[Any, Any]]:
    """Each method with the label that a dictionary gives it, or None. Text may hold several, with commas between."""
    entries: list[tuple[Any, Any]] = []
    for entry in [given] if isinstance(given, Mapping) else listed(given):
        if isinstance(entry, Mapping):
            entries += entry.items()
        elif isinstance(entry, str):
            entries += [(None, call) for call in split_calls(entry)]
        else:
            entries.append((None, entry))
    return [entry for number, entry in enumerate(entries) if entry not in entries[:number]]


def _what_runs(choice: Choice) -> tuple[str, str | None]:
    return str(call_of(choice)), choice.digest if isinstance(choice, OwnFunction) else None


def _sharing_code(function: OwnFunction, earlier: Iterable[Choice]) -> OwnFunction:
    """Settings of one function share one reading of its file, and its processes. So it is compiled only once."""
    for other in earlier:
        if isinstance(other, OwnFunction) and other.target == function.target:
            return replace(other, name=function.name, arguments=function.arguments)
    return function


def free_name(name: str, taken: Sequence[str]) -> str:
    names = (name, *(f"{name}-{number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)


def solve_variant(instance: EitherInstance, choice: Choice, **arguments: Any) -> Result:
    """An iteration limit is meant for our searches; HiGHS would take it for a limit on nodes."""
    if isinstance(choice, OwnFunction) or record_of(choice).is_exact:
        arguments.pop("iterations", None)
    return solve(instance, choice, **arguments)
