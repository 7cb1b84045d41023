"""A setback is a failure that ends a part of the work, such as a proof that runs out of memory. The plan is kept."""

import gc
import logging
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dflp.problem.errors import InfeasibleError, cause_of
from dflp.problem.result import Result, printable
from dflp.running.run import OutOfTimeError


@contextmanager
def surviving(
    part: str,
    settings: dict[str, Any] | None = None,
    but: tuple[type[Exception], ...] = (OutOfTimeError, InfeasibleError),
) -> Iterator[None]:
    """A failure ends only the block. It is told, and noted in a run's `settings`. The errors in `but` pass."""
    try:
        yield
    except but:
        raise
    except Exception as error:
        note_failure(part, error, {} if settings is None else settings)


def note_failure(part: str, error: BaseException, settings: dict[str, Any]) -> None:
    # The traceback still holds all that the failed part had allocated.
    traceback.clear_frames(error.__traceback__)
    gc.collect()
    note_setback(f"{part} ended early: {cause_of(error)}; what was found until then is kept", settings)


def note_setback(words: str, settings: dict[str, Any]) -> None:
    known = settings.get("setbacks", [])
    if words not in known:
        settings["setbacks"] = [*known, words]
        _tell(words)


def tell_setbacks(result: Result, place: str) -> None:
    """For a result that was made earlier, or by another process."""
    for words in setbacks_in(result):
        _tell(f"{place}: {words}")


def setbacks_in(result: Result) -> list[str]:
    recorded = result.settings.get("setbacks")
    return list(map(str, recorded)) if isinstance(recorded, list) else []


def _tell(words: str) -> None:
    """By the logger, since a warning could be turned into an error, and that would cost the plan."""
    logging.getLogger("dflp").warning(printable(f"Warning: {words}."))
