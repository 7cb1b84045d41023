"""Makes a campaign's runs on this machine's cores."""

import queue
import threading
from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from typing import Any

from dflp.problem.errors import DflpError
from dflp.running.workers import Send, Worker, WorkerLostError
from dflp.validation.machines import stamped, this_machine
from dflp.validation.tasks import Outcomes, Task, perform

_Finished = queue.SimpleQueue[tuple[Task, dict[str, Any] | Exception]]


def on_local_cores(tasks: Sequence[Task], workers: int) -> Outcomes:
    machine = this_machine() | {"runs_at_once": min(workers, len(tasks))}
    with closing(_outcomes(tasks, workers)) as outcomes:
        for task, document in outcomes:
            yield task, stamped(document, machine)


def _outcomes(tasks: Sequence[Task], workers: int) -> Outcomes:
    """Processes, because Pyomo and networkx hold the interpreter's lock and would slow the runs beside them."""
    if workers == 1:
        yield from ((task, perform(task)) for task in tasks)
        return
    waiting = deque(tasks)
    finished = _Finished()
    with ExitStack() as stack:
        for _ in range(min(workers, len(tasks))):
            worker = stack.enter_context(closing(Worker("a worker", echo=True)))
            threading.Thread(target=_keep_busy, args=(worker, waiting, finished), daemon=True).start()
        for _ in tasks:
            task, outcome = _next(finished)
            if isinstance(outcome, WorkerLostError):
                raise DflpError(f"a worker died: {outcome}; the same command resumes the campaign")
            if isinstance(outcome, Exception):
                raise outcome
            yield task, outcome


def _next(finished: _Finished) -> tuple[Task, dict[str, Any] | Exception]:
    while True:
        with suppress(queue.Empty):
            # An endless wait would not hear Ctrl-C on every system.
            return finished.get(timeout=0.2)


def _keep_busy(worker: Worker, waiting: deque[Task], finished: _Finished) -> None:
    with suppress(IndexError):
        while task := waiting.popleft():
            try:
                worker.call(_perform, task)
                while not (message := worker.receive(1)):
                    pass
            except Exception as error:
                finished.put((task, error))
                return
            finished.put((task, message[1]))


def _perform(_send: Send, task: Task) -> dict[str, Any] | Exception:
    try:
        return perform(task)
    except (DflpError, MemoryError) as error:
        return error
