"""Benchmark campaigns: every method on every instance with every seed, each run saved as it ends."""

import logging
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from dflp.files.result_json import result_from_json
from dflp.plugins.function import OwnFunction
from dflp.problem import checks
from dflp.problem.errors import DflpError, FailedRunError, InputError, located
from dflp.problem.kinds import EitherInstance, evaluate
from dflp.problem.result import Result, printable
from dflp.report.tables import Row
from dflp.solving.choosing import call_of
from dflp.solving.methods import BOUND, SEARCH_SECONDS, Choice, record_of
from dflp.solving.stored_claims import with_claims_checked
from dflp.validation.campaign_folder import CampaignFolder, StoredRun, check_run
from dflp.validation.checking import Tell, run_checks
from dflp.validation.crosscheck import Protocol
from dflp.validation.failures import instance_path, save_cause, save_instance
from dflp.validation.kinds import STUDYING
from dflp.validation.machines import setups_of
from dflp.validation.tasks import Effort, Executor, Task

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
        self.runs_done = 0

    @cached_property
    def _store(self) -> CampaignFolder:
        return CampaignFolder(self.folder, self.effort)

    def resume(self) -> list[Task]:
        """Take up the runs that the folder holds, and return those still to do."""
        tasks = [task for entry in self.entries for task in self._tasks_of(entry)]
        stored = self._store.find(tasks)
        done = [task for task in tasks if task in stored and self._take_up(task, stored[task])]
        for method in sorted({str(task.method) for task in stored.keys() - done}):
            _log.warning(printable(f"{method} has changed since its runs failed, so they are made again."))
        self._save_settings()
        needless = {*done, *self._needless_bounds(tasks, done)}
        return [task for task in tasks if task not in needless]

    def complete(self, waiting: Sequence[Task], executor: Executor, on_run: Callable[[], None] = lambda: None) -> None:
        if not waiting:
            return
        # Closing the generator ends the workers.
        with closing(executor(waiting)) as outcomes:
            for task, document in outcomes:
                check_run(task, document)
                self._record(task, StoredRun(self._store.path_of(task), document))
                if "failed" in document:
                    self._save_failure(task, document)
                self._store.save_run(task, document)
                on_run()
        self._save_settings()

    @property
    def setups(self) -> list[Row]:
        return setups_of(result for by_seed in self.results.values() for result in by_seed.values())

    def runs_of(self, entry: Entry, method: str) -> list[Result]:
        return [result for _, result in sorted(self.results.get((entry.name, method), {}).items())]

    def failures_of(self, entry: Entry, method: str) -> dict[int, str]:
        return dict(sorted(self.failures.get((entry.name, method), {}).items()))

    def _tasks_of(self, entry: Entry) -> list[Task]:
        """A bound has a task for each time limit that the campaign has ever had. Its seed is that limit's number."""
        if entry.instance is None:
            return []
        runs = [
            Task(entry.name, entry.instance, method, seed, self.effort)
            for method in self.choices
            for seed in (self.seeds[:1] if record_of(method).is_exact else self.seeds)
        ]
        bounds = [
            Task(entry.name, entry.instance, BOUND, number, replace(self.effort, bound_time=seconds))
            for number, seconds in enumerate(self._store.bound_times)
        ]
        return runs + bounds

    def _needless_bounds(self, tasks: Sequence[Task], done: Sequence[Task]) -> list[Task]:
        """A bound is sought for today's time limit alone, and not after a longer search or a proof."""
        seconds = self.effort.bound_time
        settled = {task.name for task in done if task.method == BOUND and task.effort.bound_time >= seconds}
        for entry in self.entries:
            if any(run.status == "optimal" for run in self.runs_of(entry, BOUND)):
                settled.add(entry.name)
        bounds = (task for task in tasks if task.method == BOUND)
        return [task for task in bounds if task.name in settled or task.effort.bound_time != seconds]

    def _take_up(self, task: Task, run: StoredRun) -> bool:
        """A failure of older code is worth nothing. Its results are, so they are neither mixed in nor overwritten."""
        with located(run.path):
            if run.is_run_of(task):
                self._record(task, run)
                return True
            if run.has_plan:
                raise self._store.changed_method(task, run)
        return False

    def _record(self, task: Task, run: StoredRun) -> None:
        key = task.name, str(task.method)
        if "failed" in run.document:
            self.failures.setdefault(key, {})[task.seed] = checks.text("failed", run.document["failed"])
        elif run.has_plan:
            result = result_from_json(run.document)
            cost = evaluate(task.instance, result.layouts).cost
            if abs(cost - result.cost) > (1e-12 * cost if isinstance(cost, float) else 0):
                raise InputError(f"the run states a cost of {result.cost}, but its plan costs {cost}")
            self.results.setdefault(key, {})[task.seed] = with_claims_checked(task.instance, result, run.path)
        self.runs_done += 1

    def _save_failure(self, task: Task, document: dict[str, Any]) -> None:
        if not (path := instance_path(self.failures_folder, task.instance)).exists():
            save_instance(path, task.instance)
        error = FailedRunError(
            document["failed"], "", document["details"], task.seed, document["settings"]["time_limit"]
        )
        save_cause(path, task.method, error)
        if len(self.failures[task.name, str(task.method)]) == 1:
            _log.warning(printable(f"{task.name}: FAILED: {error}"))

    def _save_settings(self) -> None:
        scope = {
            "methods": self.methods,
            "calls": {str(choice): str(call_of(choice)) for choice in self.choices},
            "seeds": list(self.seeds),
            "instances": [entry.name for entry in self.entries],
            "setups": self.setups,
        }
        self._store.save_settings(scope)


def complete_checked(campaign: Campaign, executor: Executor, tell: Tell, *, validate: bool) -> None:
    """Resumes, validates briefly if there is work left, and does that work."""
    waiting = campaign.resume()
    total = campaign.runs_done + len(waiting)
    if campaign.runs_done:
        _log.info(f"Resuming: {campaign.runs_done} of {total} runs are done.")
    if campaign.effort.time_limit is None and any(task.code for task in waiting):
        _log.info(f"--iterations does not apply to your own functions; each of their runs has {SEARCH_SECONDS:g} s.")
    if validate and any(task.method != BOUND for task in waiting):
        _validate_briefly(campaign, tell)

    def tell_progress() -> None:
        tell(campaign.runs_done / total, f"{campaign.runs_done} of {total} runs")

    campaign.complete(waiting, executor, tell_progress)


def _validate_briefly(campaign: Campaign, tell: Tell) -> None:
    """A fault of ours spoils the campaign. That of a user's function costs only its own runs."""
    kinds = STUDYING.among(entry.instance for entry in campaign.entries if entry.instance)
    instances = [kind.trial_instance(seed) for kind in kinds for seed in range(4)]
    exact = [method for kind in kinds for method in kind.exact_methods]
    protocol = Protocol(tuple(dict.fromkeys([*exact, *campaign.choices])), runs=2)
    with located("in the first check on small instances, which --no-validate skips", only=InputError):
        checked = run_checks(instances, protocol, campaign.failures_folder, tell)
    faulty = {fault.method for check in checked for fault in check.faults}
    if faulty - {choice.name for choice in campaign.choices if isinstance(choice, OwnFunction)}:
        raise DflpError("the validation against the exact methods failed, so the campaign was not started")
    if faulty:
        _log.warning(printable(f"{', '.join(sorted(map(str, faulty)))} failed the validation; the campaign goes on."))
    else:
        _log.info(f"Validated against the exact methods on {len(instances)} small instances.")
