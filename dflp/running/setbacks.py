"""A setback is a failure that ends a part of the work, such as a proof that runs out of memory. The plan is kept."""

import gc
import logging
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from dflp.problem.errors import InfeasibleError, cause_of
from dflp.problem.result import Result, printable
from dflp.running.notes import Notes
from dflp.running.run import OutOfTimeError


@contextmanager
def surviving(
    part: str, notes: Notes | None = None, but: tuple[type[Exception], ...] = (OutOfTimeError, InfeasibleError)
) -> Iterator[None]:
    """Let a failure end only the block. It is told, and kept in a run's `notes`. The errors in `but` pass through."""
    try:
        yield
    except but:
        raise
    except Exception as error:
        note_failure(part, error, notes or Notes())


def note_failure(part: str, error: BaseException, notes: Notes) -> None:
    # The traceback still holds all that the failed part had allocated.
    traceback.clear_frames(error.__traceback__)
    gc.collect()
    note_setback(f"{part} ended early: {cause_of(error)}; what was found until then is kept", notes)


def note_setback(words: str, notes: Notes) -> None:
    if words not in notes.setbacks:
        notes.setbacks.append(words)
        _tell(words)


def tell_setbacks(result: Result, place: str) -> None:
    """Tell the setbacks of a result that was made earlier, or by another process."""
    for words in result.setbacks:
        _tell(f"{place}: {words}")


def _tell(words: str) -> None:
    """Use the logger, since a warning could be turned into an error, and that would cost the plan."""
    logging.getLogger("dflp").warning(printable(f"Warning: {words}."))
