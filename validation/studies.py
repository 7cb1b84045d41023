"""The three studies, as Python and the commands call them. They tell the logger `dflp` what happens on the way."""

import logging
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from dflp.data.catalogue import data_directory
from dflp.data.generators import small_hall, small_instance
from dflp.data.lookup import read
from dflp.files.sheets.plant.options import PathLike
from dflp.models.sizes import PROOF_LOCATIONS
from dflp.problem import checks
from dflp.problem.errors import InputError, brief
from dflp.problem.kinds import EitherInstance
from dflp.problem.limits import MAX_RUNS
from dflp.problem.rectangles.instance import HallInstance
from dflp.report.tables import Row
from dflp.solving.methods import Choice, record_of
from dflp.solving.solver import thread_count
from dflp.validation import checking
from dflp.validation.campaign import Campaign, complete_checked
from dflp.validation.checking import Tell
from dflp.validation.cluster import on_cluster
from dflp.validation.compare import compare_all
from dflp.validation.crosscheck import Protocol
from dflp.validation.entries import entries_of
from dflp.validation.executors import on_local_cores
from dflp.validation.failures import FAILURES_FOLDER
from dflp.validation.outputs import check_summary_files, save_summary
from dflp.validation.summary import run_rows, summarize
from dflp.validation.tasks import Effort
from dflp.validation.variants import BOUND, chosen_methods, listed

_log = logging.getLogger("dflp")


class Rows(list[Row]):
    """A study's main table. `tables` has its others by name, and `passed` says whether nothing failed."""

    def __init__(
        self, rows: Iterable[Row] = (), tables: Mapping[str, list[Row]] | None = None, passed: bool = True
    ) -> None:
        super().__init__(rows)
        self.tables = dict(tables or {})
        self.passed = passed


def validate(
    instances: Any = None,
    methods: Any = None,
    *,
    count: int = 22,
    departments: Any = None,
    plain: bool = False,
    mixed: bool = False,
    halls: bool = False,
    runs: int = 5,
    time_limit: float = 0.2,
    proof_time: float = 60,
    max_gap: float | None = None,
    seed: int = 0,
    failures: PathLike = FAILURES_FOLDER,
    progress: Tell | None = None,
) -> Rows:
    """Check methods against proven optima, on your small instances or on `count` seeded ones, which may be `halls`.

    Returns a row for each instance and method. Instances that fail are saved in the folder `failures`.

    >>> def stay(instance, *, seed, time_limit):
    ...     return [range(instance.n_departments)] * instance.n_periods
    >>> [(row["method"], row["verdict"]) for row in validate(methods=[stay], count=1, plain=True)]
    [('stay', 'passed'), ('dp', 'passed')]
    """
    instances = None if instances is None else listed(instances)
    if methods is None and any(map(callable, instances or ())):  # as in validate(my_search)
        methods = instances
        instances = None
    seed = checks.whole_number("seed", seed, 0)
    runs = checks.whole_number("runs", runs, 1, MAX_RUNS)
    max_gap = None if max_gap is None else checks.amount("max_gap", max_gap)
    time_limit = checks.amount("time_limit", time_limit, positive=True)
    proof_time = checks.amount("proof_time", proof_time, positive=True)
    seeded = _seeded(count, departments, seed, plain=plain, mixed=mixed, halls=halls)
    plants = list(seeded) if instances is None else _instances(instances)
    with chosen_methods(Protocol.methods if methods is None else methods, also=[BOUND]) as chosen:
        protocol = Protocol(_with_a_proof(chosen), runs, time_limit, proof_time, max_gap, seed)
        done = checking.run_checks(plants, protocol, Path(failures), progress or _silent)
        checking.shrink_failures(done, protocol, Path(failures), progress or _silent)
    tables = {"heuristics": checking.heuristic_summary(done), "checks": list(map(checking.instance_row, done))}
    rows = (row for check in done for row in checking.method_rows(check, protocol))
    return Rows(rows, tables, checking.has_passed(done, protocol))


def compare(
    instances: Any,
    methods: Any = None,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    runs: int = 1,
    threads: int | None = None,
    proof_time: float = 10,
    failures: PathLike = FAILURES_FOLDER,
    progress: Tell | None = None,
) -> Rows:
    """Run methods side by side. Returns a row for each instance and method, with its cost, bound, gap and time.

    Where none of them proves the optimum of a small instance, the bounds get `proof_time` seconds for it.
    """
    limits = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "runs": runs, "threads": threads}
    rows = compare_all(_instances(instances), methods, Path(failures), progress or _silent, proof_time, **limits)
    if rows[-1]["status"] == "interrupted":
        raise KeyboardInterrupt
    return Rows(rows, passed=all(row["status"] != "failed" for row in rows))


def bench(
    instances: Any = "quick",
    methods: Any = None,
    *,
    runs: int = 5,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    bound_time: float = 5,
    target_gap: float = 1,
    out: PathLike | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    files: PathLike | None = None,
    mapping: PathLike | None = None,
    floor: Any = None,
    data: PathLike | None = None,
    validate: bool = True,
    progress: Tell | None = None,
) -> Rows:
    """Run every method on every instance with every seed. Returns a row for each instance and method.

    The folder `out` keeps the runs, tables and plots, and the same call resumes from it.
    """
    effort = Effort.checked(1.0 if time_limit is None and iterations is None else time_limit, iterations, bound_time)
    seeds = range(checks.whole_number("seed", seed, 0), seed + checks.whole_number("runs", runs, 1, MAX_RUNS))
    target_gap = checks.amount("target_gap", target_gap)
    executor = partial(on_local_cores, workers=thread_count(threads))
    if scheduler:
        executor = partial(on_cluster, scheduler=scheduler, notes=_log.warning)
    entries = entries_of(listed(instances), data_directory(data), files=files, mapping=mapping, floor=floor)
    usual = (
        "dp-heuristic,hybrid" if any(isinstance(entry.instance, HallInstance) for entry in entries) else "tabu,hybrid"
    )
    with chosen_methods(usual if methods is None else methods) as chosen, ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()) if out is None else out)
        campaign = Campaign(folder, entries, chosen, seeds, effort, Path(FAILURES_FOLDER) if out is None else None)
        check_summary_files(folder)
        complete_checked(campaign, executor, progress or _silent, validate=validate)
        tables = summarize(campaign, by_run := run_rows(campaign, target_gap))
        if out is not None:
            save_summary(campaign, tables, by_run, target_gap)
    return Rows(tables["results"], tables | {"runs": by_run}, not tables["failures"])


def _silent(_fraction: float, _words: str) -> None:
    pass


def _instances(given: Any) -> list[EitherInstance]:
    if not (entries := listed(given)):
        raise InputError("the list of instances is empty")
    return [entry if isinstance(entry, EitherInstance) else read(entry) for entry in entries]


def _seeded(
    count: int, departments: Any, seed: int, *, plain: bool, mixed: bool, halls: bool
) -> Iterator[EitherInstance]:
    if plain and mixed:
        raise InputError("give --plain or --mixed, not both")
    if halls and mixed:
        raise InputError("--mixed is for equal locations, not for --halls")
    sizes = ((2, 4) if halls else (2, 5)) if departments is None else _size_range(departments)
    seeds = range(seed, seed + checks.whole_number("count", count, 1))
    if halls:
        return (small_hall(own_seed, sizes, plain=plain) for own_seed in seeds)
    return (small_instance(own_seed, sizes, plain=plain, mixed=mixed) for own_seed in seeds)


def _size_range(given: Any) -> tuple[int, int]:
    parts = given.split("-") if isinstance(given, str) else list(map(str, listed(given)))
    is_range = 1 <= len(parts) <= 2 and all(part.isdecimal() and len(part) < 3 for part in parts)
    if not (is_range and 1 <= int(parts[0]) <= int(parts[-1]) <= PROOF_LOCATIONS):
        raise InputError(
            f"--departments must be a range within 1-{PROOF_LOCATIONS}, such as 4-8, not {brief('-'.join(parts))}"
        )
    return int(parts[0]), int(parts[-1])


def _with_a_proof(methods: tuple[Choice, ...]) -> tuple[Choice, ...]:
    """Heuristics alone would have nothing to be held against."""
    can_prove = any(method == BOUND or record_of(method).is_exact for method in methods)
    return methods if can_prove else (*methods, "dp")
