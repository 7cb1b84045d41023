"""The commands about one plant: solve, evaluate, bound, verify and report."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

import dflp
from dflp.cli.options import AsJson, Iterations, Reading, Runs, Seed, Source, Threads, TimeLimit
from dflp.cli.outputs import ignore_signals, save_outputs
from dflp.cli.terminal import answer, answer_json, say, search_progress, show
from dflp.problem.errors import InfeasibleError, InputError, located
from dflp.problem.result import Interrupted, money
from dflp.problem.violations import Violation

if TYPE_CHECKING:
    from dflp.problem.kinds import EitherInstance

Outputs = Annotated[
    list[Path] | None,
    Option("--output", "-o", metavar="FILE", help="Save as .json, .xlsx, .csv, .html, .png, .svg or .dxf. Repeatable."),
]

Checkpoint = Annotated[
    Path | None, Option(metavar="FILE", help="Keep a long proof in this file. The same command goes on from it.")
]


@dataclass(frozen=True)
class Effort:
    time_limit: TimeLimit = None
    iterations: Iterations = None
    stagnation: Annotated[int | None, Option(metavar="K", help="Stop after K iterations without a better plan.")] = None
    target: Annotated[float | None, Option(metavar="COST", help="Stop at this cost or below.")] = None
    seed: Seed = 0
    runs: Runs = 1
    threads: Threads = None


def _tabu(text: str, *names: str) -> Any:
    return Option(
        *names,
        help=text,
        rich_help_panel="The paper's tabu search (defaults scale with the instance)",
        show_default=False,
    )


@dataclass(frozen=True)
class Tabu:
    tenure_min: Annotated[float | None, _tabu("LB, the shortest tenure.")] = None
    tenure_max: Annotated[float | None, _tabu("UB, the tenure after a gain of alpha or more.")] = None
    alpha: Annotated[float | None, _tabu("The gain, in percent, from which the tenure is UB.")] = None
    beta: Annotated[float | None, _tabu("The gain, in percent, from which the tenure is 2NT.")] = None
    penalty_weight: Annotated[float | None, _tabu("a, the penalty for each time that a swap was taken.")] = None
    penalty: Annotated[bool, _tabu("Penalize frequent swaps.")] = True
    dynamic_tenure: Annotated[bool, _tabu("Without it, the tenure is midway between LB and UB.")] = True


def _exact(text: str, *names: str, metavar: str | None = None) -> Any:
    return Option(*names, metavar=metavar, help=text, rich_help_panel="The dynamic program and the MIP")


@dataclass(frozen=True)
class Exact:
    candidates: Annotated[
        str | None,
        _exact(
            "dp as a heuristic: over K good layouts a period (in a hall, up to 30), or the 'layouts' of a JSON file.",
            metavar="K|FILE",
        ),
    ] = None
    formulation: Annotated[str, _exact("The MIP's linearization.", metavar="auto|rlt|compact")] = "auto"
    warm_start: Annotated[bool, _exact("Start the MIP from a short hybrid search.", "--warm-start")] = False

    @property
    def candidate_file(self) -> Path | None:
        return None if self.candidates is None or self.candidates.lstrip("-").isdecimal() else Path(self.candidates)


def solve(
    source: Source,
    *,
    method: Annotated[
        str,
        Option(
            metavar="NAME",
            help="auto (exact where that is quick, else hybrid, then a proof or a bound), hybrid, tabu, dp or mip; "
            "or your own, as file.py:function. It may have arguments, as in 'tabu(tenure_min=2)'.",
        ),
    ] = "auto",
    effort: Effort,
    start: Annotated[Path | None, Option(metavar="PLAN", help="A plan to start from. It is never made worse.")] = None,
    checkpoint: Checkpoint = None,
    outputs: Outputs = None,
    page: Annotated[Path | None, Option("--report", metavar="FILE", help="Write the report, an HTML page.")] = None,
    as_json: AsJson = False,
    reading: Reading,
    tabu: Tabu,
    exact: Exact,
) -> None:
    """Find a plan. With no limit given, a search ends within about 10 s."""
    from dflp.files.raw.atomic import check_outputs
    from dflp.files.result_json import result_to_json
    from dflp.report.text import outcome_text, plan_text
    from dflp.saving.results import check_result_paths

    instance = reading.read(source)
    outputs = outputs or []
    check_result_paths(outputs, instance)
    check_outputs([*outputs, page, checkpoint], [*reading.files(source), exact.candidate_file, start])
    arguments: dict[str, Any] = asdict(effort) | {
        "start": start and _checked_plan(start, instance),
        "options": _method_options(method, tabu, exact, instance),
    }
    try:
        with search_progress() as progress, located(source, only=dflp.TooLargeError):
            result = dflp.solve(instance, method, progress=progress, checkpoint=checkpoint, **arguments)
    except Interrupted as interruption:
        result = interruption.result
        ignore_signals()
    wanted = getattr(arguments["options"], "candidates", None) or result.settings.get("arguments", {}).get("candidates")
    if isinstance(used := result.settings.get("candidates"), int) and used < (wanted or 0):
        say(f"In a hall, --candidates takes at most {used} layouts a period.")
    # The files come first, in case nobody reads the output. The plan is printed even if they fail.
    try:
        save_outputs(instance, result, outputs, page, rescue=True)
    finally:
        if as_json:
            answer_json(result_to_json(result))
        else:
            show(lambda width: chain(plan_text(instance, result.layouts, width), outcome_text(result)))
    if result.status == "interrupted":
        raise Exit(130)


def _method_options(method: str, tabu: Tabu, exact: Exact, instance: "EitherInstance") -> Any:
    from dflp.files.plans import read_plan

    given = {
        "tabu": tabu != Tabu(),
        "dp": exact.candidates is not None,
        "mip": exact.formulation != "auto" or exact.warm_start,
    }
    if unused := [name for name, is_given in given.items() if is_given and name != method]:
        raise InputError(f"an option for --method {unused[0]} was given, but the method is {method}")
    if method == "dp" and exact.candidates is not None:
        return dflp.DpOptions(
            candidates=read_plan(exact.candidate_file, instance) if exact.candidate_file else int(exact.candidates[:30])
        )
    if method == "mip":
        return dflp.MipOptions(formulation=exact.formulation, warm_start=exact.warm_start)
    return dflp.TabuOptions(**asdict(tabu)) if method == "tabu" else None


def _checked_plan(path: Path, instance: "EitherInstance") -> Any:
    from dflp.files.plans import read_plan
    from dflp.problem.kinds import problem_of

    layouts = read_plan(path, instance, say)
    problem = problem_of(instance)
    with located(path):
        plan, _ = problem.checked(layouts)
    return problem.as_layouts(plan)


def evaluate(
    source: Source,
    plan: Annotated[
        Path,
        Argument(metavar="PLAN", help="JSON with 'layouts', a workbook or CSV file from dflp, or a QAPLIB .sln file."),
    ],
    *,
    as_json: AsJson = False,
    reading: Reading,
) -> None:
    """Check a plan against the rules, and price it. Every rule that it breaks is listed."""
    from dflp.report.text import plan_text

    instance = reading.read(source)
    try:
        layouts = _checked_plan(plan, instance)
    except InfeasibleError as error:
        if not error.violations:
            raise
        _tell_violations(plan, instance, error.violations, as_json=as_json)
        raise Exit(1) from None
    if as_json:
        answer_json(asdict(dflp.evaluate(instance, layouts)))
    else:
        show(lambda width: plan_text(instance, layouts, width))


def _tell_violations(path: Path, instance: "EitherInstance", violations: Sequence[Violation], *, as_json: bool) -> None:
    from dflp.problem.plant import violation_words

    for violation in violations:
        say(f"dflp: {path}: {violation_words(instance, violation)}")
    if as_json:
        answer_json({"violations": [asdict(violation) for violation in violations]})


def bound(
    source: Source,
    *,
    time_limit: Annotated[float, Option(metavar="S", help="Seconds; more time gives a better bound.")] = 10,
    threads: Threads = None,
    checkpoint: Checkpoint = None,
    certificate: Annotated[
        Path | None, Option(metavar="FILE", help="Also write the semidefinite bound's certificate, for dflp verify.")
    ] = None,
    as_json: AsJson = False,
    reading: Reading,
) -> None:
    """Prove a cost that no plan can go below. It ends as soon as it meets a plan."""
    from dflp.files.raw.atomic import check_outputs
    from dflp.solving.solver import bound_of

    instance = reading.read(source)
    files: dict[str, Any] = {"checkpoint": checkpoint, "certificate": certificate}
    check_outputs(files.values(), reading.files(source))
    status = "done"
    try:
        with search_progress(with_cost=False) as progress, located(source, only=dflp.TooLargeError):
            found = dflp.bound(instance, time_limit=time_limit, threads=threads, progress=progress, **files)
    except Interrupted as interruption:
        found = bound_of(interruption.result)
        status = "interrupted"
    if as_json:
        answer_json(asdict(found) | {"status": status})
    else:
        answer(
            f"Lower bound: {money(found.lower_bound)} (method: {found.method}; {status} after {found.seconds:.1f} s)"
        )
        if found.cost == found.lower_bound:
            answer("A plan meets it, so this is the optimum.")
        if certificate and found.method != "semidefinite":
            answer("The certificate is that of the semidefinite bound, and may prove less.")
    if status == "interrupted":
        raise Exit(130)


def verify(
    source: Source,
    certificate: Annotated[Path, Argument(metavar="FILE", help="A certificate from dflp bound --certificate.")],
    *,
    as_json: AsJson = False,
    reading: Reading,
) -> None:
    """Check a certificate in exact integers, and give the lower bound that it proves for this instance."""
    instance = reading.read(source)
    with located(source, only=dflp.TooLargeError):
        found = dflp.verify(instance, certificate)
    if as_json:
        answer_json({"lower_bound": found.lower_bound, "method": found.method, "seconds": found.seconds})
    else:
        answer(f"Lower bound: {money(found.lower_bound)} (proven by the certificate; checked in {found.seconds:.1f} s)")


def report(
    files: Annotated[
        list[str],
        Argument(metavar="[INSTANCE] RESULT", help="A result saved with -o; or an instance, and any result or plan."),
    ],
    *,
    outputs: Outputs = None,
    reading: Reading,
) -> None:
    """Write the report for a saved result; by default beside it, as .html."""
    from dflp.files.raw.atomic import check_outputs
    from dflp.saving.results import check_result_paths, given_plan, is_result_file

    if len(files) > 2:
        raise InputError("give a result, or an instance and a result")
    path = Path(files[-1])
    instance = reading.read(files[0]) if len(files) == 2 else None
    if instance is None and path.suffix.lower() in (".xlsx", ".csv"):
        raise InputError(f"{path}: a plan in a spreadsheet needs its plant: dflp report PLANT {path}")
    if instance is None or is_result_file(path):
        instance, result = dflp.load_result(path, instance)
    else:
        result = given_plan(instance, _checked_plan(path, instance))
    outputs = outputs or [path.with_suffix(".html")]
    check_result_paths(outputs, instance)
    check_outputs(outputs, [path, *reading.files(*files[:-1])])
    save_outputs(instance, result, outputs)
