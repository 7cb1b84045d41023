"""Makes a campaign's runs on this machine's cores."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed

from dflp.problem.errors import DflpError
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
