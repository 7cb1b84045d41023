"""The command that answers "what if we can only make a few moves?": tradeoff."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

import dflp
from dflp.cli.options import AsJson, Reading, Seed, Source, Threads
from dflp.cli.terminal import answer, answer_json, progress_bar, say
from dflp.problem.errors import InputError, brief, located
from dflp.problem.result import Cost, Interrupted, money

if TYPE_CHECKING:
    from dflp.problem.kinds import EitherInstance
    from dflp.saving.tradeoff import Limits
    from dflp.solving.tradeoff import Point

# The longest bar has this many characters.
_BAR = 20


def tradeoff(
    source: Source,
    *,
    points: Annotated[int, Option(metavar="K", help="How many budgets to try between no moves and the best plan.")] = 6,
    budgets: Annotated[
        str | None, Option(metavar="A,B", help="Your own budgets for all moves together; counts, if moves are free.")
    ] = None,
    time_limit: Annotated[float, Option(metavar="S", help="Seconds for each budget.")] = 2,
    seed: Seed = 0,
    threads: Threads = None,
    folder: Annotated[
        Path | None, Option("--output", "-o", metavar="DIR", help="Save each plan there, as .json and .xlsx.")
    ] = None,
    page: Annotated[Path | None, Option("--report", metavar="FILE", help="Write the report with this curve.")] = None,
    as_json: AsJson = False,
    reading: Reading,
) -> None:
    """Show the saving against the money spent on moves, with a plan for each budget."""
    from dflp.files.raw.atomic import check_outputs, make_folder
    from dflp.problem.checks import whole_number
    from dflp.saving.tradeoff import MOST_POINTS, most_points, require_something_to_move, worth_showing

    limits = whole_number("--points", points, 1, MOST_POINTS) if budgets is None else _parsed(budgets)
    instance = reading.read(source)
    inputs = reading.files(source)
    with located(source):
        require_something_to_move(instance)
    if folder:
        make_folder(folder)
    check_outputs([page, *(path for number in range(most_points(limits)) for path in _files(folder, number))], inputs)
    found, is_whole = _solve_all(instance, limits, {"time_limit": time_limit, "seed": seed, "threads": threads})
    chosen = worth_showing(found, limits)
    # The figures are printed even if a file fails.
    try:
        _save(instance, chosen, folder, page)
    finally:
        _print(instance, chosen, folder, as_json=as_json)
    if not is_whole:
        raise Exit(130)


def _parsed(budgets: str) -> list[Cost]:
    from dflp.problem.checks import figures
    from dflp.saving.tradeoff import MOST_POINTS

    try:
        amounts = [float(word) for word in budgets.split(",")]
    except ValueError:
        amounts = []
    if not 0 < len(amounts) <= MOST_POINTS or any(word.strip().startswith("00") for word in budgets.split(",")):
        raise InputError(f"--budgets takes figures without separators, such as 5000,20000, not {brief(budgets)}")
    return [figures("--budgets", amount).item() for amount in amounts]


def _solve_all(instance: "EitherInstance", limits: "Limits", effort: dict[str, Any]) -> tuple[list["Point"], bool]:
    """The points, and whether they are all: Ctrl-C keeps those found so far."""
    from dflp.saving.tradeoff import solved_points
    from dflp.solving.tradeoff import point_of

    found: list[Point] = []
    with progress_bar() as update:
        try:
            for point in solved_points(instance, limits, effort, update):
                found.append(point)
        except Interrupted as interruption:
            return found or [point_of(instance, interruption.result)], False
        except KeyboardInterrupt:
            # Ctrl-C came between two solves.
            if not found:
                raise
            return found, False
    return found, True


def _files(folder: Path | None, number: int) -> list[Path]:
    return [folder / f"plan-{number + 1}{suffix}" for suffix in (".json", ".xlsx")] if folder else []


def _save(instance: "EitherInstance", points: list["Point"], folder: Path | None, page: Path | None) -> None:
    from dflp.files.raw.atomic import write_each, write_file
    from dflp.saving.baselines import as_page
    from dflp.saving.results import repriced

    def write_page(path: Path) -> None:
        best = min(points, key=lambda point: (point.cost, point.limit is not None))
        write_file(path, as_page(instance, repriced(instance, best.result), points))
        say(f"Wrote {path}")

    writers: dict[Path, Callable[[Path], None]] = {
        path: partial(dflp.save, instance=point.instance, result=point.result)
        for number, point in enumerate(points)
        for path in _files(folder, number)
    }
    write_each(writers | ({page: write_page} if page else {}))
    if folder:
        say(f"Wrote {len(points)} plans to {folder}")


def _print(instance: "EitherInstance", points: list["Point"], folder: Path | None, *, as_json: bool) -> None:
    from dflp.report.tables import as_text
    from dflp.saving.tradeoff import accounts_of, point_rows, terms_of

    terms = terms_of(instance)
    books = accounts_of(instance, points)
    rows = point_rows(points, books)
    for number, row in enumerate(rows):
        row["file"] = str(_files(folder, number)[0]) if folder else None
    if as_json:
        plans = [row | {"layouts": point.result.layouts} for row, point in zip(rows, points, strict=True)]
        answer_json(terms | {"points": plans})
        return
    most = max(0, *(accounts.gain for accounts in books)) or 1
    bars = ["#" * round(_BAR * max(accounts.gain, 0) / most) for accounts in books]
    answer(as_text([row | {"curve": bar} for row, bar in zip(rows, bars, strict=True)]))
    against = "keeping today's layout" if terms["against"] == "today" else "the best layout found that never moves"
    answer(f"\nSavings are net of the moves, against {against}, which costs {money(books[0].reference_cost)}.")
    if terms["budgets_in"] == "moves":
        answer("Moves are free, so a budget is a number of moves.")
    if not folder:
        answer("Give -o FOLDER to save the plans.")
