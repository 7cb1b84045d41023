"""Hands programs to HiGHS in a worker process, so that it can be stopped at any moment, and relays what it finds."""

from collections.abc import Iterator
from typing import Any

from dflp.models.mip.highs_process import solve_program
from dflp.problem.errors import DflpError
from dflp.running.run import Run
from dflp.running.workers import Message, Worker, WorkerLostError


class Highs:
    """A process that solves one program after another. `close` ends it."""

    def __init__(self) -> None:
        self._worker = Worker("HiGHS")

    def solve(self, program: dict[str, Any], run: Run[Any]) -> Iterator[Message]:
        """Solutions, bounds and at last the status, until HiGHS ends or the run must."""
        self._worker.call(solve_program, program)
        while not (run.out_of_time or run.satisfied):
            try:
                message = self._worker.receive(0.01)
            except WorkerLostError as error:
                raise DflpError(f"HiGHS failed: {error}") from None
            if message and message[0] == "done":
                yield "status", message[1]
                return
            if message:
                yield message

    def close(self) -> None:
        self._worker.close()
