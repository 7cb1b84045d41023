"""The command for benchmark campaigns."""

import re
from functools import partial
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from dflp.cli.options import AsJson, DataDirectory, Iterations, Methods, Runs, Seed
from dflp.cli.studies import TABLE_SUFFIXES, Tables, run_checks, save_tables
from dflp.cli.terminal import answer, answer_json, progress_bar, say
from dflp.problem.errors import DflpError

if TYPE_CHECKING:
    from dflp.validation.campaign import Campaign, Executor

_SETS = "quick, generated, dynamic, qaplib, published, balakrishnan-cheng or lacksonen-enscore"


def bench(
    source: Annotated[
        str, Argument(metavar="[SET]", help=f"{_SETS}; a folder; or instances, with commas between.")
    ] = "quick",
    methods: Methods = None,
    runs: Runs = 5,
    seed: Seed = 0,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds for each run; 1 if no limit is given.")
    ] = None,
    iterations: Iterations = None,
    bound_time: Annotated[float, Option(metavar="S", help="Seconds for each instance's lower bound; 0 for none.")] = 5,
    out: Annotated[
        Path | None,
        Option("--out", "--output", "-o", metavar="DIR", help="The campaign's folder; bench-SET if not given."),
    ] = None,
    threads: Annotated[
        int | None,
        Option("--threads", "--workers", metavar="K", help="Runs at a time; one for each core, if not given."),
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    files: Annotated[
        Path | None, Option(metavar="DIR", help="Your own copies of the set's problems, named P01, P02, ...")
    ] = None,
    mapping: Annotated[
        Path | None,
        Option("--map", metavar="FILE", help="A CSV file of problem and file, for copies with other names."),
    ] = None,
    floor: Annotated[str | None, Option(metavar="RxC", help="The floor, for files that have no distances.")] = None,
    data: DataDirectory = None,
    validate: Annotated[bool, Option(help="First check the methods against the exact ones.")] = True,
    as_json: AsJson = False,
) -> None:
    """Run methods (tabu and hybrid, if none are given) over a set.

    The same command resumes a campaign that was cut short.
    """
    from dflp.data.catalogue import data_directory
    from dflp.problem import checks
    from dflp.problem.limits import MAX_RUNS
    from dflp.report.tables import as_sections
    from dflp.solving.solver import thread_count
    from dflp.validation.campaign import Campaign, Effort
    from dflp.validation.cluster import on_cluster
    from dflp.validation.entries import find_entries
    from dflp.validation.executors import on_local_cores
    from dflp.validation.summary import TITLES, summarize
    from dflp.validation.variants import checked_variants

    effort = Effort(1.0 if time_limit is None and iterations is None else time_limit, iterations, bound_time)
    seeds = range(checks.whole_number("seed", seed, 0), seed + checks.whole_number("runs", runs, 1, MAX_RUNS))
    if scheduler:
        executor = partial(on_cluster, scheduler=scheduler, notes=say)
    else:
        executor = partial(on_local_cores, workers=thread_count(threads))
    folder = out or Path("bench-" + re.sub(r"[^\w-]+", "-", Path(source).resolve().name)[:60])
    names = checked_variants(methods or ["tabu,hybrid"])
    entries = find_entries(source, data_directory(data), files=files, mapping=mapping, floor=floor)
    campaign = Campaign(folder, entries, names, seeds, effort)
    _complete(campaign, executor, validate=validate)
    tables = summarize(campaign)
    _save_summary(campaign, tables)
    answer_json({"format": 1, **tables}) if as_json else answer(as_sections(tables, TITLES))
    say(f"The plans, tables and plots are in {folder}")


def _complete(campaign: "Campaign", executor: "Executor", *, validate: bool) -> None:
    waiting = campaign.resume()
    done = count(len(campaign.tasks) - len(waiting) + 1)
    if len(waiting) < len(campaign.tasks):
        say(f"Resuming: {len(campaign.tasks) - len(waiting)} of {len(campaign.tasks)} runs are done.")
    try:
        if waiting and validate:
            _validate_briefly(campaign)
        with progress_bar() as update:
            campaign.complete(
                waiting,
                executor,
                lambda: update((number := next(done)) / len(campaign.tasks), f"{number} of {len(campaign.tasks)} runs"),
            )
    except KeyboardInterrupt:
        say(f"Interrupted. The finished runs are in {campaign.folder}; the same command resumes.")
        raise Exit(130) from None


def _validate_briefly(campaign: "Campaign") -> None:
    from dflp.data.generators import small_instance
    from dflp.validation.crosscheck import Protocol

    instances = [small_instance(seed, (3, 5), plain=True) for seed in range(4)]
    protocol = Protocol(tuple(dict.fromkeys(("dp", "mip", *campaign.methods))), runs=2)
    if any(check.failures for check in run_checks(instances, protocol, campaign.folder / "failures")):
        raise DflpError("the validation against the exact methods failed, so the campaign was not started")
    say(f"Validated against the exact methods on {len(instances)} small instances.")


def _save_summary(campaign: "Campaign", tables: Tables) -> None:
    from dflp.files.raw.atomic import write_file
    from dflp.report.plots import plot_as_image, plot_convergence, plot_gaps
    from dflp.validation.summary import TITLES, convergence_runs

    for suffix in TABLE_SUFFIXES:
        save_tables(campaign.folder / f"summary{suffix}", tables, TITLES)
    if tables["audit"]:
        save_tables(campaign.folder / "audit.csv", {"audit": tables["audit"]}, TITLES)
    if tables["results"]:
        write_file(
            campaign.folder / "convergence.png", plot_as_image("png", plot_convergence, convergence_runs(campaign))
        )
        write_file(campaign.folder / "gaps.png", plot_as_image("png", plot_gaps, tables["results"]))
