"""Keeps a function's processes between its runs, so that it is imported and compiled once in each."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from dflp.plugins import hosting
from dflp.plugins.function import OwnFunction
from dflp.plugins.stopwatch import LOADING_SECONDS
from dflp.problem.errors import InputError
from dflp.problem.result import printable
from dflp.running.run import OutOfTimeError
from dflp.running.workers import Worker, WorkerLostError

# An idle process ends after this long. On a cluster, nobody tells a worker that the campaign is over.
_IDLE_SECONDS = 120
_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")

# Each idle process has its function's token, its number of threads, and the timer that ends it.
_idle: dict[Worker, tuple[str, int, threading.Timer]] = {}
_lock = threading.Lock()


@contextmanager
def worker_for(function: OwnFunction, threads: int, cancelled: threading.Event) -> Iterator[Worker]:
    """A process that has loaded the function. After an error it is ended, since nothing in it can be trusted."""
    if hosting.loading.is_set():
        # Each process would otherwise start the next, without end.
        raise InputError("its file starts a study on being loaded; put that under if __name__ == '__main__':")
    worker = _take_idle(function.token, threads)
    is_new = worker is None
    if worker is None:
        environment = dict.fromkeys(_THREAD_SETTINGS, str(threads)) | dict(os.environ)
        worker = Worker(function.name, echo=True, environment=environment)
    try:
        if is_new:
            worker.call(hosting.load, function.load)
            _await_consent(worker, function, cancelled)
        worker.call(hosting.check_signature, function.arguments)
        _await_consent(worker, function, cancelled)
        yield worker
    except BaseException:
        worker.close()
        raise
    timer = threading.Timer(_IDLE_SECONDS, _retire, [worker])
    timer.daemon = True
    with _lock:
        _idle[worker] = function.token, threads, timer
    timer.start()


def check_loads(function: OwnFunction) -> None:
    """Raises InputError before any work is done."""
    with worker_for(function, 1, threading.Event()):
        pass


def release(function: OwnFunction) -> None:
    for worker, (token, _, _) in _idle.copy().items():
        if token == function.token:
            _retire(worker)


def _take_idle(token: str, threads: int) -> Worker | None:
    for worker, entry in _idle.copy().items():
        if entry[:2] == (token, threads) and _claim(worker):
            if worker.is_alive:
                return worker
            worker.close()
    return None


def _claim(worker: Worker) -> bool:
    with _lock:
        entry = _idle.pop(worker, None)
    if entry:
        _, _, timer = entry
        timer.cancel()
    return entry is not None


def _retire(worker: Worker) -> None:
    if _claim(worker):
        worker.close()


def _await_consent(worker: Worker, function: OwnFunction, cancelled: threading.Event) -> None:
    """Wait for the answer to a step of the loading, which is None or the reason that the function cannot be used."""
    deadline = time.monotonic() + LOADING_SECONDS
    try:
        while not (message := worker.receive(0.02)) and time.monotonic() < deadline:
            if cancelled.is_set():
                raise OutOfTimeError
        trouble = message[1] if message else f"loading it takes over {LOADING_SECONDS} s"
    except WorkerLostError as error:
        trouble = f"while it was loaded, {error}"
    if trouble:
        raise InputError(printable(f"{function}: {trouble}"))
