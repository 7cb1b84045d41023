"""The command for benchmark campaigns."""

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import dflp
from dflp.cli.options import AsJson, DataDirectory, Iterations, Methods, Runs, Seed
from dflp.cli.terminal import answer, answer_json, progress_bar, say

_SETS = (
    "quick, generated, dynamic, qaplib, published, halls, dynamic-halls, double-rows, balakrishnan-cheng or "
    "lacksonen-enscore"
)


def bench(
    source: Annotated[
        str, Argument(metavar="[SET]", help=f"{_SETS}; a folder; or instances and sets, with commas between.")
    ] = "quick",
    methods: Methods = None,
    runs: Runs = 5,
    seed: Seed = 0,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds for each run; 1 if no limit is given.")
    ] = None,
    iterations: Iterations = None,
    bound_time: Annotated[
        float, Option(metavar="S", help="Seconds for each instance's lower bound; 0 for none. It may be raised later.")
    ] = 5,
    target_gap: Annotated[
        float, Option(metavar="PERCENT", help="The plots time each run until it is this near the best found.")
    ] = 1,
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
    from dflp.validation.printing import summary_text

    folder = out or _usual_folder(source)
    try:
        with progress_bar() as update:
            rows = dflp.bench(
                source,
                methods or None,
                runs=runs,
                seed=seed,
                time_limit=time_limit,
                iterations=iterations,
                bound_time=bound_time,
                target_gap=target_gap,
                out=folder,
                threads=threads,
                scheduler=scheduler,
                files=files,
                mapping=mapping,
                floor=floor,
                data=data,
                validate=validate,
                progress=update,
            )
    except KeyboardInterrupt:
        say(f"Interrupted. The finished runs are in {folder}; the same command resumes.")
        raise Exit(130) from None
    tables = {key: table for key, table in rows.tables.items() if key != "runs"}
    answer_json({"format": 1, **tables}) if as_json else answer(summary_text(tables))
    say(f"The plans, tables and plots are in {folder}")


def _usual_folder(source: str) -> Path:
    """It is named after the files' own names, so that it stays the same however their paths are spelt."""
    earlier = _folder_named(Path(source).resolve().name)
    if (earlier / "campaign.json").exists():
        # Earlier releases named a list after what follows its last slash.
        return earlier
    parts = [source] if Path(source).exists() else source.split(",")
    return _folder_named(",".join(Path(part).resolve().name for part in parts))


def _folder_named(name: str) -> Path:
    return Path("bench-" + re.sub(r"[^\w-]+", "-", name)[:60])
