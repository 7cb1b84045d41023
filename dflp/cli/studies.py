"""The commands that hold methods against each other: compare and validate."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

import dflp
from dflp.cli.options import AsJson, Iterations, Methods, Reading, Runs, Seed, Threads, TimeLimit
from dflp.cli.terminal import answer, answer_json, progress_bar, say

if TYPE_CHECKING:
    from dflp.validation.studies import Rows

TableOutputs = Annotated[
    list[Path] | None,
    Option("--output", "-o", metavar="FILE", help="Save the table as .csv, .json, .md, .tex or .txt. May be repeated."),
]
Failures = Annotated[Path, Option(metavar="DIR", help="Where instances that fail are saved.")]
_FAILURES = Path("dflp-failures")


def compare(
    sources: Annotated[list[str], Argument(metavar="INSTANCE...", help="Files, folders or names.", show_default=False)],
    *,
    methods: Methods = None,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    runs: Runs = 1,
    threads: Threads = None,
    proof_time: Annotated[
        float, Option(metavar="S", help="Seconds for a proof or a bound, if no method proves the optimum; 0 for none.")
    ] = 10,
    outputs: TableOutputs = None,
    failures: Failures = _FAILURES,
    as_json: AsJson = False,
    reading: Reading,
) -> None:
    """Run methods side by side (tabu, hybrid, dp and mip, 10 s each, if none are given): cost, bound, gap and time."""
    from dflp.files.raw.atomic import check_outputs, write_each
    from dflp.saving.results import check_suffixes
    from dflp.validation.compare import compare_all
    from dflp.validation.outputs import TABLE_SUFFIXES, save_comparison
    from dflp.validation.printing import COMPARE_FORMULAS, table_text

    instances = [reading.read(source) for source in sources]
    check_suffixes(outputs or [], TABLE_SUFFIXES)
    check_outputs(outputs or [], reading.files(*sources))
    limits = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "runs": runs, "threads": threads}
    with progress_bar() as update:
        rows = compare_all(instances, methods or None, failures, update, proof_time, **limits)
    # The table is printed even if a file fails.
    try:
        write_each(dict.fromkeys(outputs or [], lambda path: save_comparison(path, rows)))
    finally:
        for row in (row for row in rows if row["note"]):
            say(f"{row['instance']}, {row['method']}: {row['note']}")
        if as_json:
            answer_json({"rows": rows})
        else:
            answer(table_text([row | {"note": None} for row in rows], COMPARE_FORMULAS))
    if rows[-1]["status"] == "interrupted":
        raise Exit(130)


def validate(
    sources: Annotated[
        list[str] | None, Argument(metavar="[INSTANCE]...", help="Your own small instances; seeded ones, if not given.")
    ] = None,
    *,
    count: Annotated[int, Option("--count", "--instances", min=1, metavar="K", help="How many seeded instances.")] = 22,
    departments: Annotated[str | None, Option(metavar="LOW-HIGH", help="Their sizes; 2-5, and in halls 2-4.")] = None,
    halls: Annotated[bool, Option("--halls", help="Seed halls with departments of unequal area.")] = False,
    aisles: Annotated[
        bool, Option("--aisles", help="Seed tiny halls with aisles, and list all their plans at whole coordinates.")
    ] = False,
    plain: Annotated[
        bool, Option("--plain", help="Seed only the paper's problem, without the further features.")
    ] = False,
    mixed: Annotated[
        bool, Option("--mixed", help="Give every seeded instance figures of very different size, not one in three.")
    ] = False,
    methods: Methods = None,
    runs: Runs = 5,
    time_limit: Annotated[float, Option(metavar="S", help="Seconds for each run of a search.")] = 0.2,
    proof_time: Annotated[float, Option(metavar="S", help="Seconds for each exact method, and for the bounds.")] = 60,
    max_gap: Annotated[
        float | None, Option(min=0, metavar="PERCENT", help="Fail where a search misses the optimum by more.")
    ] = None,
    seed: Seed = 0,
    failures: Failures = _FAILURES,
    as_json: AsJson = False,
    reading: Reading,
) -> None:
    """Check the searches and the bounds against enumeration, the dynamic program, the MIP and shifted flows.

    Exits with 1 if a check fails, if no optimum is proven at all, or if --max-gap cannot be checked.
    """
    instances = [reading.read(source) for source in sources] if sources else None
    with progress_bar() as update:
        rows = dflp.validate(
            instances,
            methods or None,
            count=count,
            departments=departments,
            plain=plain,
            mixed=mixed,
            halls=halls,
            aisles=aisles,
            runs=runs,
            time_limit=time_limit,
            proof_time=proof_time,
            max_gap=max_gap,
            seed=seed,
            failures=failures,
            progress=update,
        )
    _tell_outcome(rows, as_json=as_json)
    if not rows.passed:
        if not (sources or plain) and any(0 < row["failed"] < row["instances"] for row in rows.tables["heuristics"]):
            say("These instances have every feature. For a method that solves the paper's problem alone, add --plain.")
        raise Exit(1)


def _tell_outcome(rows: "Rows", *, as_json: bool) -> None:
    from dflp.validation.printing import VALIDATE_FORMULAS, table_text

    checks = rows.tables["checks"]
    proofs = Counter(method for check in checks for method in check["proofs"])
    verdicts = Counter(check["verdict"] for check in checks)
    if as_json:
        counts = {"instances": len(checks), "inconclusive": verdicts["inconclusive"], "proofs": proofs}
        answer_json({"passed": rows.passed, **counts, **rows.tables})
        return
    answer(f"Optima proven: {', '.join(f'{method} {number}' for method, number in proofs.items()) or 'none'}\n")
    if rows.tables["heuristics"]:
        answer(table_text(rows.tables["heuristics"], VALIDATE_FORMULAS) + "\n")
    others = "".join(f", {verdicts[verdict]} {verdict}" for verdict in ("failed", "inconclusive") if verdicts[verdict])
    answer(f"{verdicts['passed']} of {len(checks)} instances passed{others}.")
    if verdicts["inconclusive"]:
        say("An instance is inconclusive until its optimum is proven; try a smaller one, or more --proof-time.")
