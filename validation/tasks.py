"""One run of a campaign: what a worker is given, and the file that it answers with."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Any

from dflp.files.result_json import result_to_json
from dflp.plugins.function import OwnFunction
from dflp.problem import checks
from dflp.problem.errors import FailedRunError, TimeLimitError, TooLargeError, UnsuitedError
from dflp.problem.kinds import EitherInstance
from dflp.problem.plant import fingerprint
from dflp.solving.choosing import call_of
from dflp.solving.methods import BOUND, Choice
from dflp.solving.solver import prove_bound
from dflp.validation.failures import file_stem
from dflp.validation.variants import solve_variant

# A failed run is stored in this format, since format 1 knows none.
FAILURE_FORMAT = 2


@dataclass(frozen=True)
class Effort:
    """The limits of a campaign. Runs belong together only if all but the bound's are the same."""

    time_limit: float | None
    iterations: int | None
    bound_time: float

    @classmethod
    def checked(cls, time_limit: Any, iterations: Any, bound_time: Any) -> "Effort":
        return cls(
            None if time_limit is None else checks.amount("time_limit", time_limit, positive=True),
            None if iterations is None else checks.whole_number("iterations", iterations, 0),
            checks.amount("bound_time", bound_time),
        )


@dataclass(frozen=True, eq=False)
class Task:
    """All that a worker needs, so that it needs no shared disk."""

    name: str
    instance: EitherInstance
    method: Choice
    seed: int
    effort: Effort

    @property
    def file_name(self) -> str:
        return f"{file_stem(self.name)}.{file_stem(str(self.method))}.{self.seed}.json"

    @property
    def code(self) -> str | None:
        return self.method.digest if isinstance(self.method, OwnFunction) else None

    @property
    def call(self) -> str:
        """The method with its arguments. A file's path is left out, since `code` stands for the file."""
        call = call_of(self.method)
        return str(call._replace(target=call.target.rpartition(":")[2]))

    @property
    def has_arguments(self) -> bool:
        return bool(call_of(self.method).arguments)


Outcomes = Generator[tuple[Task, dict[str, Any]], None, None]
Executor = Callable[[Sequence[Task]], Outcomes]


def perform(task: Task) -> dict[str, Any]:
    """One run on one thread, as the content of its file."""
    document = _outcome(task)
    return document | {"settings": document.get("settings", {}) | {"call": task.call}}


def _outcome(task: Task) -> dict[str, Any]:
    effort = task.effort
    try:
        if task.method == BOUND:
            return result_to_json(prove_bound(task.instance, effort.bound_time, threads=1))
        limits = {"time_limit": effort.time_limit, "iterations": effort.iterations}
        return result_to_json(solve_variant(task.instance, task.method, seed=task.seed, threads=1, **limits))
    except (TooLargeError, UnsuitedError) as error:
        return {"format": 1, "refused": str(error), "fingerprint": fingerprint(task.instance)}
    except TimeLimitError as error:
        # The run still gets a row in the tables, so that no mean leaves it out.
        if task.method == BOUND:
            return {"format": 1, "refused": str(error), "fingerprint": fingerprint(task.instance)}
        return _failure(
            task, FailedRunError(f"{task.method} (seed {task.seed}): {error}", time_limit=effort.time_limit or 0)
        )
    except FailedRunError as error:
        return _failure(task, error)


def _failure(task: Task, error: FailedRunError) -> dict[str, Any]:
    return {
        "format": FAILURE_FORMAT,
        "method": str(task.method),
        "failed": str(error),
        "details": error.details,
        "seed": task.seed,
        "settings": {"time_limit": error.time_limit, "code": task.code},
        "fingerprint": fingerprint(task.instance),
    }
