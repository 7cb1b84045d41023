"""Benchmark campaigns: every method on every instance with every seed, each run saved as it ends.

A campaign is a folder. campaign.json holds its settings, and runs/ holds one file a run. Names of methods in those
files are only ever text: nothing is loaded on their account.
"""

import logging
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path
from typing import Any

from dflp.files.raw.atomic import check_outputs, make_folder, write_file
from dflp.files.raw.text import check_format, json_text, parse_json, read_text
from dflp.files.result_json import FORMAT as RUN_FORMAT
from dflp.files.result_json import result_from_json
from dflp.plugins.function import OwnFunction
from dflp.problem import checks
from dflp.problem.errors import DflpError, FailedRunError, InputError, located
from dflp.problem.kinds import EitherInstance, evaluate
from dflp.problem.plant import fingerprint
from dflp.problem.result import Result, printable
from dflp.solving.methods import SEARCH_SECONDS, Choice, record_of
from dflp.solving.stored_claims import with_claims_checked
from dflp.validation.checking import Tell, run_checks
from dflp.validation.crosscheck import Protocol
from dflp.validation.failures import file_stem, instance_path, save_cause, save_instance
from dflp.validation.kinds import STUDYING
from dflp.validation.tasks import Effort, Executor, Task
from dflp.validation.variants import BOUND

# This is the format of a campaign's folder.
FORMAT = 1
_log = logging.getLogger("dflp")


@dataclass(frozen=True, eq=False)
class Entry:
    """A row of a campaign's tables. `problem` is its name in the catalogue, if it has one."""

    name: str
    instance: EitherInstance | None
    problem: str | None = None
    note: str = ""  # This tells why it has no instance.
    other_data: str = ""  # This tells why its figures cannot be those of `problem`.

    @property
    def published_as(self) -> str:
        """The name under which published costs apply to it, or nothing."""
        return "" if self.other_data else self.problem or ""


class Campaign:
    def __init__(
        self,
        folder: Path,
        entries: Sequence[Entry],
        methods: Sequence[Choice],
        seeds: range,
        effort: Effort,
        failures_folder: Path | None = None,
    ) -> None:
        self.folder = folder
        self.entries = entries
        self.seeds = seeds
        self.effort = effort
        self.choices = methods
        self.methods = list(map(str, methods))
        self.failures_folder = failures_folder or folder / "failures"
        # These are kept by entry and method, and then by seed.
        self.results: dict[tuple[str, str], dict[int, Result]] = {}
        self.failures: dict[tuple[str, str], dict[int, str]] = {}  # The causes are kept likewise.
        self.tasks = [
            Task(entry.name, entry.instance, method, seed, effort)
            for entry in entries
            if entry.instance
            for method in [*methods, *([BOUND] if effort.bound_time else [])]
            for seed in ([0] if method == BOUND else seeds[:1] if record_of(method).is_exact else seeds)
        ]

    def resume(self) -> list[Task]:
        """Take up the runs that the folder holds, and return those still to do."""
        make_folder(self.folder / "runs")
        self._check_settings()
        waiting = []
        mended = set()
        for task in self.tasks:
            with located(path := self._path(task)):
                if not path.exists():
                    waiting.append(task)
                elif self._is_current(task, document := _checked(task, parse_json(read_text(path)))):
                    self._record(task, document)
                else:
                    waiting.append(task)
                    mended.add(str(task.method))
        for method in sorted(mended):
            _log.warning(printable(f"{method} has changed since its runs failed, so they are made again."))
        self._save_settings()
        return waiting

    def complete(self, waiting: Sequence[Task], executor: Executor, on_run: Callable[[], None] = lambda: None) -> None:
        if not waiting:
            return
        # Closing the generator ends the workers.
        with closing(executor(waiting)) as outcomes:
            for task, document in outcomes:
                self._record(task, _checked(task, document))
                if "failed" in document:
                    self._save_failure(task, document)
                write_file(self._path(task), json_text(document))
                on_run()

    def runs_of(self, entry: Entry, method: str) -> list[Result]:
        return [result for _, result in sorted(self.results.get((entry.name, method), {}).items())]

    def failures_of(self, entry: Entry, method: str) -> dict[int, str]:
        return dict(sorted(self.failures.get((entry.name, method), {}).items()))

    def _path(self, task: Task) -> Path:
        return self.folder / "runs" / task.file_name

    def _is_current(self, task: Task, document: dict[str, Any]) -> bool:
        """A failure of older code is worth nothing. Its results are, so they are neither mixed in nor overwritten."""
        settings = document.get("settings")
        if task.code is None or (isinstance(settings, dict) and settings.get("code") == task.code):
            return True
        if "failed" in document:
            return False
        runs = self.folder / "runs" / f"*.{file_stem(str(task.method))}.*"
        raise InputError(
            f"{task.method} has changed since this run was made; choose another folder with --out, or delete {runs}"
        )

    def _record(self, task: Task, document: dict[str, Any]) -> None:
        key = task.name, str(task.method)
        if "failed" in document:
            self.failures.setdefault(key, {})[task.seed] = checks.text("failed", document["failed"])
        elif "refused" not in document:
            result = result_from_json(document)
            cost = evaluate(task.instance, result.layouts).cost
            if abs(cost - result.cost) > (1e-12 * cost if isinstance(cost, float) else 0):
                raise InputError(f"the run states a cost of {result.cost}, but its plan costs {cost}")
            self.results.setdefault(key, {})[task.seed] = with_claims_checked(task.instance, result, self._path(task))

    def _save_failure(self, task: Task, document: dict[str, Any]) -> None:
        if not (path := instance_path(self.failures_folder, task.instance)).exists():
            save_instance(path, task.instance)
        error = FailedRunError(
            document["failed"], "", document["details"], task.seed, document["settings"]["time_limit"]
        )
        save_cause(path, str(task.method), error)
        if len(self.failures[task.name, str(task.method)]) == 1:
            _log.warning(printable(f"{task.name}: FAILED: {error}"))

    def _check_settings(self) -> None:
        """More methods, seeds or instances may join a campaign. Other limits may not: the tables would mix them."""
        check_outputs([path := self.folder / "campaign.json"])
        if path.exists():
            with located(path):
                check_format(stored := parse_json(read_text(path)), FORMAT)
                for key, value in asdict(self.effort).items():
                    if stored.get(key) != value:
                        raise InputError(
                            f"this campaign has {key} {stored.get(key)}, not {value}; choose another folder with --out"
                        )

    def _save_settings(self) -> None:
        scope = {
            "methods": self.methods,
            "seeds": list(self.seeds),
            "instances": [entry.name for entry in self.entries],
        }
        write_file(self.folder / "campaign.json", json_text({"format": FORMAT, **asdict(self.effort), **scope}))


def _checked(task: Task, document: dict[str, Any]) -> dict[str, Any]:
    """A run's file, from the folder or from a worker."""
    check_format(document, RUN_FORMAT)
    if document.get("fingerprint") != fingerprint(task.instance):
        raise InputError(
            f"this run was made on other figures than {task.name} has now; choose another folder with --out"
        )
    return document


def complete_checked(campaign: Campaign, executor: Executor, tell: Tell, *, validate: bool) -> None:
    """Resumes, validates briefly if there is work left, and does that work."""
    waiting = campaign.resume()
    total = len(campaign.tasks)
    done = count(total - len(waiting) + 1)
    if len(waiting) < total:
        _log.info(f"Resuming: {total - len(waiting)} of {total} runs are done.")
    if campaign.effort.time_limit is None and any(task.code for task in waiting):
        _log.info(f"--iterations does not apply to your own functions; each of their runs has {SEARCH_SECONDS:g} s.")
    if waiting and validate:
        _validate_briefly(campaign, tell)
    campaign.complete(waiting, executor, lambda: tell((number := next(done)) / total, f"{number} of {total} runs"))


def _validate_briefly(campaign: Campaign, tell: Tell) -> None:
    """A fault of ours spoils the campaign. That of a user's function costs only its own runs."""
    kinds = STUDYING.among(entry.instance for entry in campaign.entries if entry.instance)
    instances = [kind.trial_instance(seed) for kind in kinds for seed in range(4)]
    exact = [method for kind in kinds for method in kind.exact_methods]
    protocol = Protocol(tuple(dict.fromkeys([*exact, *campaign.choices])), runs=2)
    checked = run_checks(instances, protocol, campaign.failures_folder, tell)
    faulty = {fault.method for check in checked for fault in check.faults}
    if faulty - {choice.name for choice in campaign.choices if isinstance(choice, OwnFunction)}:
        raise DflpError("the validation against the exact methods failed, so the campaign was not started")
    if faulty:
        _log.warning(printable(f"{', '.join(sorted(map(str, faulty)))} failed the validation; the campaign goes on."))
    else:
        _log.info(f"Validated against the exact methods on {len(instances)} small instances.")
