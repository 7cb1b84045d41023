"""The ways in which a user's function fails, in words."""

import importlib
import os
import re
import traceback
from dataclasses import dataclass
from pathlib import Path

from dflp.problem.errors import DflpError
from dflp.running.run import Grace
from dflp.running.workers import WorkerLostError

# A function that is later than this has overrun.
GRACE = Grace(0.1, 0.15)
# Frames from these places are left out of tracebacks.
_MACHINERY = ("<frozen", os.path.dirname(__file__), os.path.dirname(importlib.__file__))


@dataclass(frozen=True)
class Fault:
    """See FailedRunError."""

    words: str  # These follow the function's name in a message.
    kind: str
    details: str = ""


class FaultError(Exception):
    def __init__(self, fault: Fault) -> None:
        self.fault = fault


NO_PLAN = Fault("gave no plan: it must return one, or yield at least one", "no plan")


def overran(limit: float, how: str) -> Fault:
    return Fault(f"overran its time limit of {limit:g} s: {how}", "overran")


def illegal(error: DflpError) -> Fault:
    # This is the error's sentence without its names and figures.
    rule = re.sub(r"'.*?'|[^a-z]", "", str(error).rpartition("): ")[2])
    return Fault(f"gave an illegal plan: {error}", f"illegal {rule}")


def crashed(error: WorkerLostError) -> Fault:
    return Fault(f"crashed: {error}", f"crashed {str(error).partition(':')[0]}", "\n".join(error.last_lines))


def raised(error: BaseException) -> Fault:
    """The place is the deepest in the file of the function, which is where the user can mend it."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if not frame.filename.startswith(_MACHINERY)]
    in_its_file = [frame for frame in report.stack if frame.filename == report.stack[0].filename]
    place = f" in {_home_of(in_its_file[-1])}, line {in_its_file[-1].lineno}" if in_its_file else ""
    kind = f"raised {type(error).__name__}{place}"
    message = str(report).strip().partition("\n")[0][:300]
    return Fault(f"{kind}: {message}" if message else kind, kind, "".join(report.format()))


def _home_of(frame: traceback.FrameSummary) -> str:
    """A function that came as an object has no file."""
    return frame.name if frame.filename.startswith("<") else Path(frame.filename).name
