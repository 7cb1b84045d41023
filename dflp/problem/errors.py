"""The errors that users meet. Each message names the place and the cause."""

import difflib
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from dflp.problem.violations import Violation


class DflpError(ValueError):
    """The base of every error that dflp raises on purpose. Its message names the place and the cause."""


class InputError(DflpError):
    """A file, a figure or an option cannot be used. A command ends with the exit code 2."""


class TooLargeError(InputError):
    """The instance, the file or the model is past a stated limit. The message gives the limit."""


class UnsuitedError(InputError):
    """The method does not apply to this kind of floor."""


class InfeasibleError(DflpError):
    """No plan meets the rules, or a given plan breaks one. A command ends with the exit code 1.

    Attributes
    ----------
    violations
        For a given plan, all that it breaks. Each record has a `rule`, a `period`, `departments` and a `sentence`.
        The message tells of the first. The tuple is empty if no plan was given.
    """

    violations: tuple[Violation, ...] = ()


class TimeLimitError(InfeasibleError, TimeoutError):
    """A limit ended the run before any plan was found, though there may be one.

    It is also an `InfeasibleError`, which is how older programs catch it, and a `TimeoutError`.
    """


class FailedRunError(DflpError):
    """A user's own method raised, overran its limit, crashed, or gave an illegal plan.

    `kind` is the same wherever the same fault shows, and `details` is a traceback or what the process last printed.
    """

    def __init__(self, message: str, kind: str = "", details: str = "", seed: int = 0, time_limit: float = 0) -> None:
        super().__init__(message)
        self.kind = kind
        self.details = details
        self.seed = seed
        self.time_limit = time_limit


class ContradictionWarning(RuntimeWarning):
    """A claim is withdrawn, because a plan disproves it or nothing supports it."""


@contextmanager
def located(place: object, only: type[DflpError] = DflpError) -> Iterator[None]:
    """Prefix the errors raised inside with `place`, unless they already start with it."""
    try:
        yield
    except only as error:
        if not str(error).startswith((f"{place}:", f"{place},", f"{place}{os.sep}")):
            error.args = (f"{place}: {error}",)
        raise


def cause_of(error: BaseException) -> str:
    """Describe any error in a clause that can end a sentence."""
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    words = " ".join(str(error).split())
    return words if isinstance(error, DflpError) else f"{type(error).__name__}: {words[:300]}"


def brief(value: object) -> str:
    """A user's value, short enough to quote in a message."""
    if isinstance(value, list | tuple | dict):
        return "an object" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and value.bit_length() > 128:
        return "a number of over 38 digits"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def nearest(word: str, known: Iterable[str], closeness: float = 0.5) -> str | None:
    return next(iter(difflib.get_close_matches(word[:100], list(known), n=1, cutoff=closeness)), None)


def suggestion(word: str, known: Iterable[str], closeness: float = 0.5) -> str:
    """A sentence that offers the nearest known word. It is empty if no word is near."""
    near = nearest(word, known, closeness)
    return "" if near is None else f" Did you mean {near!r}?"
