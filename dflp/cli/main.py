"""The program's entry point: signals, exit codes, and errors as one line."""

import gc
import os
import signal
import sys
from contextlib import suppress
from typing import Any, NoReturn

from dflp.problem.errors import DflpError, InputError

# A reader that stops early, such as `head`, is no failure.
_CLOSED_PIPE = 0
# Shells use this exit code for Ctrl-C.
_INTERRUPTED = 130


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    # Small matrices gain nothing from BLAS threads, which would only compete with the search's own.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Start-up makes many objects and little garbage.
    gc.set_threshold(50_000)
    stream: Any
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.reconfigure(errors="backslashreplace")
    try:
        _leave(run(sys.argv[1:]))
    except KeyboardInterrupt:
        _leave(_INTERRUPTED)


def run(arguments: list[str]) -> int:
    """Run a command line, and return its exit code."""
    from dflp.cli.app import app
    from dflp.cli.terminal import log_as_remarks, say, warnings_as_remarks

    try:
        with warnings_as_remarks(), log_as_remarks():
            app(arguments, prog_name="dflp")
    except SystemExit as ending:
        return _CLOSED_PIPE if isinstance(ending.__context__, BrokenPipeError) else int(ending.code or 0)
    except BrokenPipeError:
        return _CLOSED_PIPE
    except DflpError as error:
        say(f"dflp: {error}")
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        say("dflp: there is not enough memory for this job")
        return 2
    except OSError as error:
        say(f"dflp: {error.filename or 'output'}: {error.strerror or error}")
        return 2
    return 0


def _leave(code: int) -> NoReturn:
    """A worker may still be inside a compiler or a library, where the usual clean-up could crash it."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    os._exit(code)
