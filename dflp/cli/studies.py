"""The commands that hold methods against each other: compare and validate."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

import dflp
from dflp.cli.options import AsJson, Iterations, Methods, Reading, Runs, Seed, Threads, TimeLimit
from dflp.cli.terminal import answer, answer_json, progress_bar, say
from dflp.problem.errors import InputError

if TYPE_CHECKING:
    from dflp.problem.instance import Instance
    from dflp.validation.crosscheck import Check, Protocol

TableOutputs = Annotated[
    list[Path] | None,
    Option("--output", "-o", metavar="FILE", help="Save the table as .csv, .json, .md or .txt. May be repeated."),
]
Tables = Mapping[str, Sequence[Mapping[str, Any]]]
TABLE_SUFFIXES = (".csv", ".json", ".md", ".txt")


def check_table_outputs(outputs: list[Path] | None, inputs: Iterable[Path]) -> None:
    from dflp.files.raw.atomic import check_outputs
    from dflp.saving.results import check_suffixes

    check_suffixes(outputs or [], TABLE_SUFFIXES)
    check_outputs(outputs or [], inputs)


def save_tables(path: Path, tables: Tables, titles: Mapping[str, str]) -> None:
    """A CSV file takes the first table."""
    from dflp.files.raw.atomic import write_file
    from dflp.files.raw.text import json_text
    from dflp.report.tables import as_csv, as_sections

    kind = path.suffix.lower()
    if kind in (".csv", ".json"):
        write_file(path, as_csv(next(iter(tables.values()))) if kind == ".csv" else json_text({"format": 1, **tables}))
    else:
        write_file(path, as_sections(tables, titles, markdown=kind == ".md"))


def compare(
    sources: Annotated[list[str], Argument(metavar="INSTANCE...", help="Files, folders or names.", show_default=False)],
    *,
    methods: Methods = None,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    runs: Runs = 1,
    threads: Threads = None,
    outputs: TableOutputs = None,
    as_json: AsJson = False,
    reading: Reading,
) -> None:
    """Run methods side by side (tabu, hybrid, dp and mip, 10 s each, if none are given): cost, bound, gap and time."""
    from dflp.report.tables import as_text
    from dflp.validation import compare as comparison
    from dflp.validation.variants import checked_variants

    names, instances = checked_variants(methods or ["tabu,hybrid,dp,mip"]), [reading.read(source) for source in sources]
    check_table_outputs(outputs, reading.files(*sources))
    limits = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "runs": runs, "threads": threads}
    rows: list[dict[str, Any]] = []
    with progress_bar() as update:
        for number, instance in enumerate(instances):
            update(number / len(instances), instance.name)
            rows += comparison.compare(instance, names, **limits)
            if rows[-1]["status"] == "interrupted":
                break
    for path in outputs or []:
        save_tables(path, {"rows": rows}, {"rows": "Comparison"})
    for row in (row for row in rows if row["note"]):
        say(f"{row['instance']}, {row['method']}: {row['note']}")
    answer_json({"rows": rows}) if as_json else answer(as_text([row | {"note": None} for row in rows]))
    if rows[-1]["status"] == "interrupted":
        raise Exit(130)


def validate(
    sources: Annotated[
        list[str] | None, Argument(metavar="[INSTANCE]...", help="Your own small instances; seeded ones, if not given.")
    ] = None,
    *,
    count: Annotated[int, Option("--count", "--instances", min=1, metavar="K", help="How many seeded instances.")] = 22,
    departments: Annotated[str, Option(metavar="LOW-HIGH", help="Their range of sizes.")] = "2-5",
    plain: Annotated[
        bool, Option("--plain", help="Seed only the paper's problem, without the further features.")
    ] = False,
    mixed: Annotated[
        bool, Option("--mixed", help="Give every seeded instance figures of very different size, not one in three.")
    ] = False,
    methods: Methods = None,
    runs: Runs = 5,
    time_limit: Annotated[float, Option(metavar="S", help="Seconds for each run of a search.")] = 0.2,
    proof_time: Annotated[float, Option(metavar="S", help="Seconds for each exact method.")] = 60,
    max_gap: Annotated[
        float | None, Option(min=0, metavar="PERCENT", help="Fail where a search misses the optimum by more.")
    ] = None,
    seed: Seed = 0,
    failures: Annotated[Path, Option(metavar="DIR", help="Where instances that fail are saved.")] = Path(
        "dflp-failures"
    ),
    as_json: AsJson = False,
    reading: Reading,
) -> None:
    """Check the searches and the bounds against enumeration, the dynamic program and the MIP.

    Exits with 1 if a check fails, if no optimum is proven at all, or if --max-gap cannot be checked.
    """
    from dflp.data.generators import small_instance
    from dflp.problem.checks import whole_number
    from dflp.validation.crosscheck import Protocol, has_passed
    from dflp.validation.variants import BOUND, checked_variants

    if plain and mixed:
        raise InputError("give --plain or --mixed, not both")
    names = checked_variants(methods or Protocol.methods, also=[BOUND])
    protocol = Protocol(names, runs, time_limit, proof_time, max_gap, whole_number("seed", seed, 0))
    seeded = (
        small_instance(seed + number, _size_range(departments), plain=plain, mixed=mixed) for number in range(count)
    )
    checks = run_checks([reading.read(source) for source in sources] if sources else list(seeded), protocol, failures)
    passed = has_passed(checks, protocol)
    _tell_outcome(checks, passed=passed, as_json=as_json)
    if not passed:
        raise Exit(1)


def _tell_outcome(checks: list["Check"], *, passed: bool, as_json: bool) -> None:
    from dflp.report.tables import as_text
    from dflp.validation.crosscheck import heuristic_summary

    proofs = Counter(method for check in checks for method in check.proofs)
    verdicts = Counter(check.verdict for check in checks)
    if as_json:
        keys = ("verdict", "optimum", "proofs", "failures", "notes")
        answer_json(
            {
                "passed": passed,
                "instances": len(checks),
                "inconclusive": verdicts["inconclusive"],
                "proofs": proofs,
                "heuristics": heuristic_summary(checks),
                "checks": [
                    {"instance": check.instance.name} | {key: getattr(check, key) for key in keys} for check in checks
                ],
            }
        )
        return
    answer(f"Optima proven: {', '.join(f'{method} {number}' for method, number in proofs.items()) or 'none'}\n")
    if rows := heuristic_summary(checks):
        answer(as_text(rows) + "\n")
    others = "".join(f", {verdicts[verdict]} {verdict}" for verdict in ("failed", "inconclusive") if verdicts[verdict])
    answer(f"{verdicts['passed']} of {len(checks)} instances passed{others}.")
    if verdicts["inconclusive"]:
        say("An instance is inconclusive until its optimum is proven; try a smaller one, or more --proof-time.")


def _size_range(text: str) -> tuple[int, int]:
    parts = text.split("-")
    is_range = len(parts) <= 2 and all(part.isdecimal() and len(part) < 3 for part in parts)
    if not (is_range and 1 <= int(parts[0]) <= int(parts[-1]) <= 10):
        raise InputError(f"--departments must be a range within 1-10, such as 4-8, not {text!r}")
    return int(parts[0]), int(parts[-1])


def run_checks(instances: list["Instance"], protocol: "Protocol", folder: Path) -> list["Check"]:
    """Each failure is told, and its instance saved, at once."""
    from dflp.files.raw.atomic import make_folder
    from dflp.problem.instance import fingerprint
    from dflp.validation.crosscheck import check_instance

    checks = []
    with progress_bar() as update:
        for number, instance in enumerate(instances):
            update(number / len(instances), f"Validating {instance.name}")
            checks.append(check := check_instance(instance, protocol))
            for remark in [*check.notes, *(f"FAILED: {failure}" for failure in check.failures)]:
                say(f"{instance.name}: {remark}")
            if check.failures:
                make_folder(folder)
                dflp.save(path := folder / f"{fingerprint(instance)}.json", instance)
                say(f"Saved the instance as {path}")
    return checks
