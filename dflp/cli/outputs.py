"""Writes a result to the files that a command names, so that no failure and no Ctrl-C costs the plan."""

import signal
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import dflp
from dflp.cli.terminal import progress_bar, say
from dflp.problem.errors import InputError
from dflp.problem.result import Result

if TYPE_CHECKING:
    from dflp.problem.kinds import EitherInstance


def ignore_signals() -> None:
    """After a first Ctrl-C, so that a second does not cost the plan."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)


def save_outputs(
    instance: "EitherInstance",
    result: Result,
    outputs: Sequence[Path],
    page: Path | None = None,
    *,
    rescue: bool = False,
) -> None:
    """With `rescue`, a result whose outputs fail is kept in a temporary file, unless another output holds it whole."""
    from dflp.files.raw.atomic import write_each, write_file
    from dflp.saving.baselines import as_page

    # Pages come last, since they make solves of their own.
    pages = [*(path for path in outputs if path.suffix.lower() == ".html"), *([page] if page else [])]
    others = [path for path in outputs if path not in pages]
    written: list[Path] = []

    def write(path: Path, *, may_solve: bool) -> None:
        with progress_bar() as update:
            update(0, f"writing {path}")
            if path in pages:
                write_file(path, as_page(instance, result, may_solve=may_solve))
            else:
                dflp.save(path, instance, result)
        written.append(path)
        say(f"Wrote {path}")

    def write_the_rest(*, may_solve: bool) -> None:
        waiting = [path for path in (*others, *pages) if path not in written]
        try:
            write_each(dict.fromkeys(waiting, partial(write, may_solve=may_solve)))
        except InputError:
            if rescue and not any(path.suffix.lower() in (".json", "") for path in written if path in others):
                _rescue(instance, result)
            raise

    try:
        write_the_rest(may_solve=True)
    except KeyboardInterrupt:
        ignore_signals()
        write_the_rest(may_solve=False)
        raise


def _rescue(instance: "EitherInstance", result: Result) -> None:
    # The plan is still printed if this fails.
    with suppress(OSError, InputError):
        path = Path(tempfile.mkdtemp(prefix="dflp-"), "result.json")
        dflp.save(path, instance, result)
        say(f"The result is kept as {path}. 'dflp report' makes any output from it.")
