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
from dflp.data.halls.aisles import MOST_IN_A_TINY_HALL, tiny_hall_with_aisles
from dflp.data.lookup import read
from dflp.files.sheets.cells.options import PathLike
from dflp.models.sizes import PROOF_LOCATIONS
from dflp.problem import checks
from dflp.problem.errors import InputError, brief
from dflp.problem.kinds import EitherInstance
from dflp.problem.limits import MAX_RUNS
from dflp.report.tables import Row
from dflp.solving.methods import BOUND, Choice, record_of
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
from dflp.validation.kinds import STUDYING
from dflp.validation.outputs import check_summary_files, save_summary
from dflp.validation.summary import run_rows, summarize
from dflp.validation.tasks import Effort
from dflp.validation.variants import chosen_methods, listed

_log = logging.getLogger("dflp")


class Rows(list[Row]):
    """A study's main table: a list with a dictionary for each row.

    Attributes
    ----------
    tables
        The study's other tables, by name.
    passed
        Whether nothing failed.
    """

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
    aisles: bool = False,
    runs: int = 5,
    time_limit: float = 0.2,
    proof_time: float = 60,
    max_gap: float | None = None,
    seed: int = 0,
    failures: PathLike = FAILURES_FOLDER,
    progress: Tell | None = None,
) -> Rows:
    """Check methods against proven optima on small instances.

    Parameters
    ----------
    instances
        Instances, or their names or files. By default, seeded instances are generated.
    methods
        Names of methods, 'file.py:function', or your own functions. A name may have a label and arguments, as in
        'short=tabu(tenure_min=2)', and a dictionary gives labels too. By default, all of dflp's methods are checked.
        The dynamic program is added if none of them can prove an optimum.
    count
        How many instances to generate.
    departments
        The range of their sizes, such as '4-8'.
    plain
        Whether to generate them without rules such as budgets and pinned departments.
    mixed
        Whether to generate figures of very different magnitudes.
    halls
        Whether to generate halls, and not equal locations.
    aisles
        Whether to generate tiny halls with driven distances. A search must then match the best plan at whole
        coordinates, since no optimum can be proven.
    runs
        How many runs each heuristic gets on each instance.
    time_limit
        The seconds for each of those runs.
    proof_time
        The seconds for each exact method on each instance.
    max_gap
        A heuristic that misses the optimum by more percent than this fails. By default, a miss is only noted.
    seed
        The first seed of the instances and of the runs.
    failures
        The folder that receives each instance that fails, and a shrunk copy of it.
    progress
        A function that is called with the share that is done, and a few words.

    Returns
    -------
    Rows
        A row for each instance and method. Its `tables` are 'heuristics' and 'checks'.

    Raises
    ------
    InputError
        If an argument, an instance or a method cannot be used. A method that fails raises nothing; see `passed`.

    Examples
    --------
    >>> def stay(instance, *, seed, time_limit):
    ...     return [range(instance.n_departments)] * instance.n_periods
    >>> [(row["method"], row["verdict"]) for row in validate(methods=[stay], count=1, plain=True)]
    [('stay', 'passed'), ('dp', 'passed')]
    """
    instances = None if instances is None else listed(instances)
    if methods is None and any(map(callable, instances or ())):
        # This allows the short form validate(my_search).
        methods = instances
        instances = None
    seed = checks.whole_number("seed", seed, 0)
    runs = checks.whole_number("runs", runs, 1, MAX_RUNS)
    max_gap = None if max_gap is None else checks.amount("max_gap", max_gap)
    time_limit = checks.amount("time_limit", time_limit, positive=True)
    proof_time = checks.amount("proof_time", proof_time, positive=True)
    seeded = _seeded(count, departments, seed, plain=plain, mixed=mixed, halls=halls, aisles=aisles)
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
    """Run methods side by side.

    Parameters
    ----------
    instances
        One instance or several, or their names or files.
    methods
        Methods as for `validate`. By default, all that suit the floor run.
    time_limit
        The seconds for each run.
    iterations
        The iterations for each run.
    seed
        The first run's seed.
    runs
        How many runs each search gets. Its best counts.
    threads
        How many threads a method may use. By default, it uses all cores.
    proof_time
        The seconds that the bounds get, where no method proves the optimum.
    failures
        The folder that receives each instance on which a user's method fails.
    progress
        A function that is called with the share that is done, and a few words.

    Returns
    -------
    Rows
        A row for each instance and method, with its status, cost, bound, gap and time.

    Raises
    ------
    InputError
        If an argument, an instance or a method cannot be used. A method that refuses or fails only gets a row.
    InfeasibleError
        If an instance is shown to have no plan.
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
    """Run a campaign: every method on every instance with every seed.

    Parameters
    ----------
    instances
        Instances, their names or files, or the name of a set of published instances.
    methods
        Methods as for `validate`. By default, the hybrid search runs beside the tabu search, or beside dp-heuristic if
        there is a hall.
    runs
        How many seeds each method gets on each instance.
    seed
        The first of those seeds.
    time_limit
        The seconds for each run. With no limit at all, a run has 1 s.
    iterations
        The iterations for each run.
    bound_time
        The seconds for each instance's lower bound. A campaign that is resumed with more gets further bounds.
    target_gap
        The time to target is measured to this many percent above the best cost.
    out
        A folder that keeps the runs, the tables and the plots. The same call resumes from it.
    threads
        How many runs go at once. By default, there is one on each core.
    scheduler
        The address of a Dask scheduler, whose workers then make the runs.
    files
        A folder with your own copies of published instances.
    mapping
        A file that says which of those files is which instance.
    floor
        The grid, such as '5x6', for files that give no distances.
    data
        The folder that holds the published instances. By default, it is DFLP_DATA, or where `dflp fetch` puts them.
    validate
        Whether the methods are first checked on a few small instances.
    progress
        A function that is called with the share that is done, and a few words.

    Returns
    -------
    Rows
        A row for each instance and method. Its `tables` has the campaign's other tables, and 'runs'.

    Raises
    ------
    InputError
        If an argument, an instance, a method or the folder cannot be used.
    DflpError
        If one of dflp's own methods fails the first check.
    """
    effort = Effort.checked(1.0 if time_limit is None and iterations is None else time_limit, iterations, bound_time)
    seeds = range(checks.whole_number("seed", seed, 0), seed + checks.whole_number("runs", runs, 1, MAX_RUNS))
    target_gap = checks.amount("target_gap", target_gap)
    executor = partial(on_local_cores, workers=thread_count(threads))
    if scheduler:
        executor = partial(on_cluster, scheduler=scheduler, notes=_log.warning)
    entries = entries_of(listed(instances), data_directory(data), files=files, mapping=mapping, floor=floor)
    kinds = STUDYING.among(entry.instance for entry in entries if entry.instance)
    usual = "tabu,hybrid" if all("tabu" in kind.usual_comparison for kind in kinds) else "dp-heuristic,hybrid"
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
    count: int, departments: Any, seed: int, *, plain: bool, mixed: bool, halls: bool, aisles: bool
) -> Iterator[EitherInstance]:
    if plain and mixed:
        raise InputError("give --plain or --mixed, not both")
    if (halls or aisles) and mixed:
        raise InputError(f"--mixed is for equal locations, not for {'--halls' if halls else '--aisles'}")
    most = MOST_IN_A_TINY_HALL if aisles else 4 if halls else 5
    sizes = (2, most) if departments is None else _size_range(departments)
    seeds = range(seed, seed + checks.whole_number("count", count, 1))
    if aisles:
        return (tiny_hall_with_aisles(each, sizes, plain=plain) for each in seeds)
    if halls:
        return (small_hall(each, sizes, plain=plain) for each in seeds)
    return (small_instance(each, sizes, plain=plain, mixed=mixed) for each in seeds)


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
