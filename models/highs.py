"""Hands a linear Pyomo model to HiGHS, and relays what it finds."""

import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from dflp.models.quadratic import Model
from dflp.problem.errors import DflpError, InfeasibleError, InputError
from dflp.problem.run import Run

Message = tuple[str, Any]


def compile_program(model: Model) -> dict[str, Any]:
    """The model as arrays. 'watched' holds the columns of the X variables, and 'places' their indices."""
    try:
        form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    except InfeasibleConstraintException as error:
        raise InfeasibleError(f"no plan meets the model's constraints: {error}") from None
    except ValueError as error:
        raise InputError(f"HiGHS takes linear constraints only: {error}") from None
    matrix, senses = form.A.tocsr().astype(float), np.array([row.bound_type for row in form.rows])
    # Rows such as a budget's may hold figures that HiGHS would take for infinite or for zero.
    largest = abs(matrix).max(axis=1).toarray().ravel()
    scales = np.where((largest > 2**30) | ((largest < 1) & (largest > 0)), 2.0 ** (16 - np.frexp(largest)[1]), 1)
    sides = np.array(form.rhs, dtype=float) * scales
    bounds = np.array([column.bounds for column in form.columns], dtype=float)
    watched = [number for number, column in enumerate(form.columns) if column.parent_component() is model.X]
    return {
        "costs": form.c.toarray()[0].astype(float),
        "offset": float(form.c_offset[0]),
        "column_bounds": (np.nan_to_num(bounds[:, 0], nan=-np.inf), np.nan_to_num(bounds[:, 1], nan=np.inf)),
        "row_bounds": (np.where(senses == 1, -np.inf, sides), np.where(senses == -1, np.inf, sides)),
        "rows": (matrix.indptr[:-1], matrix.indices, matrix.data * np.repeat(scales, np.diff(matrix.indptr))),
        "integers": np.flatnonzero([column.is_integer() for column in form.columns]).astype(np.int32),
        "watched": np.array(watched, dtype=np.int32),
        "places": np.array([form.columns[number].index() for number in watched]),
        "start": None,
    }


def messages_from_highs(program: dict[str, Any], run: Run) -> Iterator[Message]:
    """Solutions, bounds and at last the status, until HiGHS ends or the run must."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("highs_process.py"))]
    inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
    pipe = subprocess.PIPE
    with (
        suppress(BrokenPipeError),
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as process,
    ):
        relay = threading.Thread(target=_relay, args=(program, process.stdin, process.stdout, inbox), daemon=True)
        relay.start()
        try:
            yield from _until_done(inbox, run)
        finally:
            process.kill()
            relay.join()


def _relay(
    program: dict[str, Any], to_highs: IO[bytes], from_highs: IO[bytes], inbox: "queue.SimpleQueue[Message]"
) -> None:
    try:
        pickle.dump(program, to_highs)
        to_highs.flush()
        while True:
            inbox.put(pickle.load(from_highs))
    except (OSError, EOFError, pickle.UnpicklingError):
        inbox.put(("failure", "its process ended early, perhaps for lack of memory"))


def _until_done(inbox: "queue.SimpleQueue[Message]", run: Run) -> Iterator[Message]:
    kind = None
    while kind != "status" and not (run.out_of_time or run.satisfied):
        with suppress(queue.Empty):
            kind, value = inbox.get(timeout=0.01)
            if kind == "failure":
                raise DflpError(f"HiGHS failed: {value}")
            yield kind, value
