"""Where a campaign's runs are made: on this machine's cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from typing import Any

from dflp.problem.errors import DflpError, InputError
from dflp.validation.campaign import Outcomes, Task, perform


def on_local_cores(tasks: Sequence[Task], workers: int) -> Outcomes:
    """Processes, because Pyomo and networkx hold the interpreter's lock and would slow the runs beside them."""
    if workers == 1:
        yield from ((task, perform(task)) for task in tasks)
        return
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(min(workers, len(tasks)), multiprocessing.get_context("spawn"), _follow_parent)
    try:
        futures = {pool.submit(perform, task): task for task in tasks}
        yield from ((futures[future], future.result()) for future in as_completed(futures))
    except BrokenExecutor:
        raise DflpError("a worker died, perhaps for lack of memory; the same command resumes the campaign") from None
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()


def on_cluster(tasks: Sequence[Task], scheduler: str) -> Outcomes:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install dflp with its extra, pip install '.[cluster]'") from None
    dask: Any = distributed
    try:
        client = dask.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        futures = {client.submit(perform, task, pure=False): task for task in tasks}
        for future in dask.as_completed(futures, loop=client.loop):
            try:
                yield futures.pop(future), future.result()
            except (dask.KilledWorker, dask.client.FutureCancelledError) as error:
                raise DflpError(f"the cluster lost a run ({error}); the same command resumes the campaign") from None
