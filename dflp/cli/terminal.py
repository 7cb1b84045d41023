"""Standard output is for answers. Progress and remarks go to standard error."""

import json
import logging
import math
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from dflp.problem.errors import ContradictionWarning
from dflp.problem.result import money, printable

if TYPE_CHECKING:
    from dflp.solving.supervisor import Progress

# Without a terminal, progress is told on a new line this often.
_SECONDS_BETWEEN_LINES = 30


def say(remark: str) -> None:
    with suppress(OSError):
        print(printable(remark), file=sys.stderr, flush=True)


class _Remarks(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def log_as_remarks() -> Iterator[None]:
    logger = logging.getLogger("dflp")
    handler = _Remarks()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def warnings_as_remarks() -> Iterator[None]:
    """A contradiction is always told, once and on one line, whatever Python's filters say."""
    usual = warnings.showwarning
    told: set[str] = set()

    def show_warning(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if category is not ContradictionWarning:
            usual(message, category, *place)
        elif str(message) not in told:
            told.add(str(message))
            say(f"dflp: warning: {message}")

    with warnings.catch_warnings(action="always", category=ContradictionWarning):
        warnings.showwarning = show_warning  # type: ignore[assignment]
        yield


def answer(text: str) -> None:
    print(text, flush=True)


def answer_json(document: dict[str, Any]) -> None:
    answer(json.dumps(document, allow_nan=False))


def show(render: Callable[[int], Iterable[Any]]) -> None:
    """Print what `render` makes for the terminal's width."""
    from rich.console import Console

    console = Console(highlight=False, width=None if sys.stdout.isatty() else 200)
    with console.capture() as captured:
        for part in render(console.width):
            console.print(part)
    answer(captured.get().rstrip("\n"))


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """Yields a function that takes the fraction done and a few words. Without a terminal it shows nothing."""
    if not sys.stderr.isatty():
        yield lambda _fraction, _words: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        progress.BarColumn(20),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=1)
        yield lambda fraction, words: bar.update(task, completed=min(fraction, 0.999), description=printable(words))


@contextmanager
def search_progress(*, with_cost: bool = True) -> Iterator[Callable[["Progress"], None]]:
    """Without a terminal, a long proof still leaves a line now and then."""
    next_line = math.inf if sys.stderr.isatty() else time.monotonic() + _SECONDS_BETWEEN_LINES
    with progress_bar() as update:

        def report(state: "Progress") -> None:
            nonlocal next_line
            figures = {"best": state.cost if with_cost else None, "bound": state.lower_bound}
            words = ", ".join(f"{name} {money(figure)}" for name, figure in figures.items() if figure is not None)
            if state.proof is not None:
                words += f", {int(100 * state.proof)} % of this attempt at a proof"
                if time.monotonic() > next_line:
                    next_line = time.monotonic() + _SECONDS_BETWEEN_LINES
                    say(words)
            update(state.fraction, "compiling" if state.compiling else words)

        yield report
