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
from dflp.solving.methods import Choice
from dflp.solving.solver import prove_bound
from dflp.validation.failures import file_stem
from dflp.validation.variants import BOUND, solve_variant

# A failed run is stored in this format, since format 1 knows none.
FAILURE_FORMAT = 2


@dataclass(frozen=True)
class Effort:
    """What must stay the same for runs to belong together."""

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


Outcomes = Generator[tuple[Task, dict[str, Any]], None, None]
Executor = Callable[[Sequence[Task]], Outcomes]


def perform(task: Task) -> dict[str, Any]:
    """One run on one thread, as the content of its file."""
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
