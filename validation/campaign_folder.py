"""A campaign's folder: campaign.json holds its settings, and runs/ holds one file a run.

Names of methods in those files are only ever text: nothing is loaded on their account.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from dflp.files.raw.atomic import check_outputs, make_folder, write_file
from dflp.files.raw.text import check_format, json_text, parse_json, read_text
from dflp.files.result_json import FORMAT as RUN_FORMAT
from dflp.problem import checks
from dflp.problem.errors import InputError, located
from dflp.problem.plant import fingerprint
from dflp.validation.failures import file_stem
from dflp.validation.tasks import Effort, Task

# This is the format of a campaign's folder.
FORMAT = 1


class StoredRun(NamedTuple):
    path: Path
    document: dict[str, Any]

    @property
    def settings(self) -> dict[str, Any]:
        settings = self.document.get("settings")
        return settings if isinstance(settings, dict) else {}

    @property
    def has_plan(self) -> bool:
        return not {"failed", "refused"} & self.document.keys()

    def is_run_of(self, task: Task) -> bool:
        """Whether the same code made it, with the same arguments. Older files name no call, and had no arguments."""
        call = self.settings.get("call", None if task.has_arguments else task.call)
        return (self.settings.get("code"), call) == (task.code, task.call)


class CampaignFolder:
    def __init__(self, path: Path, effort: Effort) -> None:
        self._settings_path = path / "campaign.json"
        self._runs = path / "runs"
        self._effort = effort
        make_folder(self._runs)
        # The bound's run number k had the time limit number k of this list.
        self.bound_times = self._checked_bound_times()
        if effort.bound_time and effort.bound_time not in self.bound_times:
            self.bound_times.append(effort.bound_time)

    def find(self, tasks: Iterable[Task]) -> dict[Task, StoredRun]:
        """The runs that the folder holds of these tasks, under any name for the instance or for the method."""
        paths = {task: self.path_of(task) for task in tasks}
        found = {task: _read_run(path, task) for task, path in paths.items() if path.exists()}
        others = _OtherRuns(self._runs, set(paths.values()))
        for task in paths:
            if task not in found and (run := others.take(task)):
                found[task] = run
        return found

    def path_of(self, task: Task) -> Path:
        return self._runs / task.file_name

    def changed_method(self, task: Task, run: StoredRun) -> InputError:
        earlier = run.settings.get("call")
        change = f", from {earlier} to {task.call}," if earlier not in (None, task.call) else ""
        files = self._runs / f"*.{file_stem(str(task.method))}.*"
        return InputError(
            f"{task.method} has changed{change} since this run was made; "
            f"give it another label, choose another folder with --out, or delete {files}"
        )

    def save_run(self, task: Task, document: dict[str, Any]) -> None:
        write_file(self.path_of(task), json_text(document))

    def save_settings(self, scope: Mapping[str, Any]) -> None:
        settings = {"format": FORMAT, **asdict(self._effort), "bound_times": self.bound_times, **scope}
        write_file(self._settings_path, json_text(settings))

    def _checked_bound_times(self) -> list[float]:
        """Methods, seeds, instances and bounds may join a campaign. Other limits may not: the tables would mix them."""
        check_outputs([self._settings_path])
        if not self._settings_path.exists():
            return []
        with located(self._settings_path):
            stored = parse_json(read_text(self._settings_path))
            check_format(stored, FORMAT)
            for key in ("time_limit", "iterations"):
                if stored.get(key) != (value := getattr(self._effort, key)):
                    raise InputError(
                        f"this campaign has {key} {stored.get(key)}, not {value}; choose another folder with --out"
                    )
            # An older campaign has only one time for its bounds.
            times = stored.get("bound_times", [stored.get("bound_time")])
            if not checks.is_list(times):
                raise InputError("bound_times must be a list of seconds")
            return [float(seconds) for seconds in times if checks.amount("bound_time", seconds)]


class _OtherRuns:
    """The files that no task has under its own name. They are read only if a task has none."""

    def __init__(self, folder: Path, claimed: set[Path]) -> None:
        self._folder = folder
        self._claimed = claimed

    def take(self, task: Task) -> StoredRun | None:
        """A run of the same figures and seed. Each file serves one task, so that no run is counted twice."""
        runs = self._by_figures_and_seed.get((fingerprint(task.instance), str(task.seed)), [])
        namesakes = [run for run in runs if run.path.name.split(".")[1] == file_stem(str(task.method))]
        relabelled = [run for run in runs if "call" in run.settings]
        current = [run for run in [*namesakes, *relabelled] if run.is_run_of(task)]
        # A namesake that is not current is taken too, so that the change is noticed.
        run = next(iter(current or namesakes), None)
        if run:
            runs.remove(run)
        return run

    @cached_property
    def _by_figures_and_seed(self) -> dict[tuple[str, str], list[StoredRun]]:
        runs: dict[tuple[str, str], list[StoredRun]] = {}
        for path in sorted(set(self._folder.glob("*.*.*.json")) - self._claimed):
            # A damaged file matters only to the task whose name it has.
            with suppress(InputError):
                document = parse_json(read_text(path))
                check_format(document, RUN_FORMAT)
                key = str(document.get("fingerprint")), path.name.split(".")[2]
                runs.setdefault(key, []).append(StoredRun(path, document))
        return runs


def _read_run(path: Path, task: Task) -> StoredRun:
    with located(path):
        document = parse_json(read_text(path))
        check_run(task, document)
    return StoredRun(path, document)


def check_run(task: Task, document: dict[str, Any]) -> None:
    """Check a run's file, from the folder or from a worker."""
    check_format(document, RUN_FORMAT)
    if document.get("fingerprint") != fingerprint(task.instance):
        raise InputError(
            f"this run was made on other figures than {task.name} has now; choose another folder with --out"
        )
