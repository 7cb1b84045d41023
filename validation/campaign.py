"""Benchmark campaigns: every method on every instance with every seed, each run saved as it ends.

A campaign is a folder. campaign.json holds its settings, and runs/ holds one result file a run.
"""

import hashlib
import re
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from dflp.files.raw.atomic import check_outputs, make_folder, write_file
from dflp.files.raw.text import check_format, json_text, parse_json, read_text
from dflp.files.result_json import result_from_json, result_to_json
from dflp.problem import checks
from dflp.problem.cost import evaluate
from dflp.problem.errors import InputError, TooLargeError, located
from dflp.problem.instance import Instance, fingerprint
from dflp.problem.result import Result
from dflp.solving.methods import METHODS
from dflp.solving.solver import prove_bound
from dflp.validation.variants import BOUND, solve_variant

FORMAT = 1


@dataclass(frozen=True, eq=False)
class Entry:
    """A row of a campaign's tables. `problem` is its name in the catalogue, if it has one."""

    name: str
    instance: Instance | None
    problem: str | None = None
    note: str = ""  # why it has no instance


@dataclass(frozen=True)
class Effort:
    """What must stay the same for runs to belong together."""

    time_limit: float | None
    iterations: int | None
    bound_time: float

    def __post_init__(self) -> None:
        checks.amount("time_limit", 1 if self.time_limit is None else self.time_limit, positive=True)
        checks.whole_number("iterations", self.iterations or 0, 0)
        checks.amount("bound_time", self.bound_time)


@dataclass(frozen=True, eq=False)
class Task:
    """All that a worker needs, so that it needs no shared disk."""

    name: str
    instance: Instance
    method: str
    seed: int
    effort: Effort

    @property
    def file_name(self) -> str:
        stem = re.sub(r"[^a-z0-9-]", "_", self.name)[:80]
        unique = stem if stem == self.name else f"{stem}-{hashlib.sha256(self.name.encode()).hexdigest()[:8]}"
        return f"{unique}.{self.method}.{self.seed}.json"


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
    except TooLargeError as error:
        return {"format": FORMAT, "refused": str(error), "fingerprint": fingerprint(task.instance)}


class Campaign:
    def __init__(
        self, folder: Path, entries: Sequence[Entry], methods: Sequence[str], seeds: range, effort: Effort
    ) -> None:
        self.folder, self.entries, self.methods, self.seeds, self.effort = folder, entries, methods, seeds, effort
        self.results: dict[tuple[str, str], dict[int, Result]] = {}  # by entry and method, then by seed
        self.tasks = [
            Task(entry.name, entry.instance, method, seed, effort)
            for entry in entries
            if entry.instance
            for method in [*methods, *([BOUND] if effort.bound_time else [])]
            for seed in ([0] if method == BOUND else seeds[:1] if METHODS[method].is_exact else seeds)
        ]

    def resume(self) -> list[Task]:
        """Take up the runs that the folder holds, and return those still to do."""
        make_folder(self.folder / "runs")
        self._settle_settings()
        waiting = []
        for task in self.tasks:
            if (path := self._path(task)).exists():
                with located(path):
                    self._record(task, parse_json(read_text(path)))
            else:
                waiting.append(task)
        return waiting

    def complete(self, waiting: Sequence[Task], executor: Executor, on_run: Callable[[], None] = lambda: None) -> None:
        if not waiting:
            return
        with closing(executor(waiting)) as outcomes:  # closing ends the workers
            for task, document in outcomes:
                self._record(task, document)
                write_file(self._path(task), json_text(document))
                on_run()

    def runs_of(self, entry: Entry, method: str) -> list[Result]:
        return [result for _, result in sorted(self.results.get((entry.name, method), {}).items())]

    def _path(self, task: Task) -> Path:
        return self.folder / "runs" / task.file_name

    def _record(self, task: Task, document: dict[str, Any]) -> None:
        check_format(document, FORMAT)
        if document.get("fingerprint") != fingerprint(task.instance):
            raise InputError(
                f"this run was made on other figures than {task.name} has now; choose another folder with --out"
            )
        if "refused" not in document:
            result = result_from_json(document)
            cost = evaluate(task.instance, result.layouts).cost
            if abs(cost - result.cost) > (1e-12 * cost if isinstance(cost, float) else 0):
                raise InputError(f"the run states a cost of {result.cost}, but its plan costs {cost}")
            self.results.setdefault((task.name, task.method), {})[task.seed] = result

    def _settle_settings(self) -> None:
        """More methods, seeds or instances may join a campaign. Other limits may not: the tables would mix them."""
        path, limits = self.folder / "campaign.json", asdict(self.effort)
        check_outputs([path])
        if path.exists():
            with located(path):
                check_format(stored := parse_json(read_text(path)), FORMAT)
                for key, value in limits.items():
                    if stored.get(key) != value:
                        raise InputError(
                            f"this campaign has {key} {stored.get(key)}, not {value}; choose another folder with --out"
                        )
        scope = {
            "methods": list(self.methods),
            "seeds": list(self.seeds),
            "instances": [entry.name for entry in self.entries],
        }
        write_file(path, json_text({"format": FORMAT, **limits, **scope}))
