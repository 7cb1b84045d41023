"""The commands that move data in and out: template, convert, generate, fetch and export."""

import csv
import io
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import dflp
from dflp.cli.options import AsJson, DataDirectory, Reading, Seed, Source
from dflp.cli.terminal import answer, answer_json, progress_bar, say
from dflp.problem.errors import InputError, brief, suggestion
from dflp.problem.result import money

if TYPE_CHECKING:
    from dflp.problem.kinds import EitherInstance

Target = Annotated[Path | None, Argument(metavar="[FILE]", help="The same as --output.", show_default=False)]
InstanceOutput = Annotated[
    Path | None,
    Option("--output", "-o", metavar="FILE", help="The .json or .xlsx file; without it, JSON is printed."),
]


def template(
    target: Target = None,
    output: Annotated[
        Path | None,
        Option(
            "--output", "-o", metavar="FILE", help="A .xlsx file, or a folder for CSV files; plant.xlsx if not given."
        ),
    ] = None,
    hall: Annotated[bool, Option("--hall", help="For departments of unequal area, in a hall.")] = False,
    force: Annotated[bool, Option("--force", help="Replace what is there.")] = False,
    as_json: AsJson = False,
) -> None:
    """Write a filled-in workbook to start from. It solves as it is, and explains itself."""
    from dflp.data.halls.example import hall_template_sheets
    from dflp.data.template import template_sheets
    from dflp.files.raw.atomic import make_folder, write_file
    from dflp.report.workbook import plant_workbook

    path = output or target or Path("plant.xlsx")
    sheets = hall_template_sheets() if hall else template_sheets()
    if path.suffix.lower() not in (".xlsx", ""):
        raise InputError(f"{path}: the name must end in .xlsx, or be a folder's")
    files = [path] if path.suffix else [path / f"{title}.csv" for title in sheets]
    if not force and (taken := [file for file in files if file.exists()]):
        raise InputError(f"{taken[0]}: exists already; choose another name, or give --force")
    if path.suffix:
        write_file(path, plant_workbook(sheets))
    else:
        make_folder(path)
        for file, rows in zip(files, sheets.values(), strict=True):
            csv.writer(text := io.StringIO()).writerows(rows)
            write_file(file, text.getvalue())
    _report_written(path, as_json, f". Next: dflp solve {path} --report plan.html")


def convert(
    source: Source, target: Target = None, *, output: InstanceOutput = None, as_json: AsJson = False, reading: Reading
) -> None:
    """Write any instance as JSON, or as a workbook that is laid out as the template."""
    _write_instance(reading.read(source), output or target, as_json, reading.files(source))


def generate(
    departments: Annotated[int, Option("--departments", "-n", metavar="N", help="How many departments.")] = 12,
    periods: Annotated[int, Option("--periods", "-t", metavar="T", help="How many periods.")] = 5,
    kind: Annotated[
        str,
        Option(
            metavar="dense|sparse|lines",
            help="Dense with changing heavy departments, sparse from product routings, or lines around a hidden plan.",
        ),
    ] = "dense",
    move_cost: Annotated[float, Option(metavar="FACTOR", help="How dear moves are, against the usual.")] = 1,
    floor: Annotated[str | None, Option(metavar="RxC", help="The floor; a larger one leaves locations spare.")] = None,
    routes: Annotated[int | None, Option(metavar="K", help="Lines: how many products; N / 2 if not given.")] = None,
    strays: Annotated[float, Option(metavar="SHARE", help="Lines: the steps that lead up to four cells away.")] = 0,
    change: Annotated[float, Option(metavar="SHARE", help="Lines: the departments that move in each period.")] = 0,
    hidden: Annotated[Path | None, Option(metavar="FILE", help="Lines: write the hidden plan there, as JSON.")] = None,
    fill: Annotated[float | None, Option(metavar="SHARE", help="Unequal areas, which fill so much of a hall.")] = None,
    obstacles: Annotated[int, Option(metavar="K", help="In a hall: how many obstacles.")] = 0,
    rules: Annotated[bool, Option("--rules", help="In a hall: an aisle, pillars, zones and the other rules.")] = False,
    aisle_width: Annotated[
        float | None, Option(metavar="W", help="In a hall: drive along aisles so wide. A department is about 10 wide.")
    ] = None,
    seed: Seed = 0,
    output: InstanceOutput = None,
    as_json: AsJson = False,
) -> None:
    """Make a seeded random instance."""
    from dflp.files.raw.atomic import check_outputs, write_file
    from dflp.files.raw.text import json_text

    more: dict[str, Any] = {"routes": routes, "strays": strays, "change": change}
    more |= {"fill": fill, "obstacles": obstacles, "rules": rules, "aisle_width": aisle_width}
    instance = dflp.generate(departments, periods, kind=kind, move_cost=move_cost, floor=floor, seed=seed, **more)
    check_outputs([path for path in (output, hidden) if path], [])
    plan = dflp.hidden_plan(instance) if hidden or kind == "lines" else None
    _write_instance(instance, output, as_json, [])
    if plan:
        cost = dflp.evaluate(instance, plan).cost
        say(f"The hidden plan costs {money(cost)}; {'a better one may exist' if strays or change else 'it is optimal'}")
        if hidden:
            write_file(hidden, json_text({"instance": instance.name, "cost": cost, "layouts": plan}))


def _write_instance(instance: "EitherInstance", path: Path | None, as_json: bool, inputs: list[Path]) -> None:
    from dflp.files.instance_json import instance_to_json
    from dflp.files.raw.atomic import check_outputs

    if path is None:
        answer_json(instance_to_json(instance))
        return
    check_outputs([path], inputs)
    dflp.save(path, instance)
    _report_written(path, as_json)


def _report_written(path: Path, as_json: bool, advice: str = "") -> None:
    say(f"Wrote {path}{advice}")
    if as_json:
        answer_json({"output": str(path)})


def fetch(
    names: Annotated[
        list[str] | None, Argument(metavar="[NAME]...", help="Instances or sets; all that can be had, if not given.")
    ] = None,
    data: DataDirectory = None,
    mirror: Annotated[
        str | None,
        Option(metavar="URL", envvar="DFLP_MIRROR", help="A server that is laid out like the data directory."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Download published instances, and check them against their checksums."""
    from dflp.data import catalogue, download

    directory = catalogue.data_directory(data)
    sets = catalogue.sets()
    wanted = dict.fromkeys(
        member for name in names or ["published", "halls", "double-rows"] for member in sets.get(name, [name])
    )
    for name in (name for name in names or [] if name not in sets and not download.is_downloadable(name)):
        if name in catalogue.published() or name in catalogue.paper_rows():
            raise InputError(f"{brief(name)}: {catalogue.how_to_get(name, directory)}")
        raise InputError(f"{brief(name)}: not in the catalogue.{suggestion(name, [*sets, *catalogue.published()])}")
    available = list(filter(download.is_downloadable, wanted))
    with progress_bar() as update:
        for number, name in enumerate(available):
            update(number / len(available), name)
            download.fetch(name, directory, mirror)
    others = [name for name in wanted if name not in available and not name.startswith("gen-")]
    if as_json:
        answer_json({"data": str(directory), "fetched": available, "not_available": others})
    else:
        remark = f" No download exists for {', '.join(others)}." if others else ""
        answer(f"{len(available)} instances are in {directory}.{remark}")


def export(
    source: Source,
    target: Target = None,
    *,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="The .lp or .mps file to write.")
    ] = None,
    formulation: Annotated[
        str, Option(metavar="auto|rlt|compact|quadratic", help="The paper's model is 'quadratic'.")
    ] = "auto",
    as_json: AsJson = False,
    reading: Reading,
) -> None:
    """Write the model as LP or MPS, for other solvers."""
    from dflp.files.raw.atomic import check_outputs

    if not (path := output or target):
        raise InputError("name the file to write: -o model.lp or -o model.mps")
    instance = reading.read(source)
    check_outputs([path], reading.files(source))
    from dflp.solving.modelling import export_model

    export_model(instance, path, formulation)
    _report_written(path, as_json)
