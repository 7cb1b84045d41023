"""Makes a campaign's runs on a Dask cluster, whose machines must all have this version of dflp."""

import pkgutil
import queue
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from dflp import __version__
from dflp.problem.errors import DflpError, InputError
from dflp.validation.machines import stamped, this_machine
from dflp.validation.tasks import Outcomes, Task, perform

# The cluster is asked for finished runs this often.
_POLL_SECONDS = 1
# A function of the standard library, because a machine without dflp could not even receive one of ours.
_LOOK_UP = pkgutil.resolve_name


def on_cluster(tasks: Sequence[Task], scheduler: str, notes: Callable[[str], None]) -> Outcomes:
    """Without workers it says so and waits, because many clusters start them only once there is work."""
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
        _check_machine(f"the scheduler {scheduler}", client.run_on_scheduler)
        roster = _Roster(client, scheduler, notes)
        roster.check()
        futures = {client.submit(_perform_there, task, pure=False): task for task in tasks}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        for future in futures:
            future.add_done_callback(finished.put)
        while futures:
            future = None
            with suppress(queue.Empty):
                future = finished.get(timeout=_POLL_SECONDS)
            # A worker that joined late is checked before any of its runs is taken.
            roster.check()
            try:
                if future is not None:
                    yield futures.pop(future), future.result()
            except (dask.KilledWorker, dask.client.FutureCancelledError) as error:
                raise DflpError(f"the cluster lost a run ({error}); the same command resumes the campaign") from None
            except InputError as error:
                # A user's function, which could be loaded here, needs something that a worker lacks.
                raise DflpError(f"on a worker of the cluster, {error}; the same command resumes the campaign") from None


def _perform_there(task: Task) -> dict[str, Any]:
    machine = this_machine()
    return stamped(perform(task), machine)


class _Roster:
    """Checks each worker once, whenever it joins."""

    def __init__(self, client: Any, scheduler: str, notes: Callable[[str], None]) -> None:
        self._client = client
        self._scheduler = scheduler
        self._notes = notes
        self._checked: set[str] = set()
        self._is_empty = False

    def check(self) -> None:
        try:
            workers = set(self._client.nthreads())
        except OSError as error:
            raise DflpError(
                f"the scheduler stopped answering ({error}); the same command resumes the campaign"
            ) from None
        if not workers and not self._is_empty:
            self._notes(f"The cluster has no workers; waiting for one. Start it with: dask worker {self._scheduler}")
        self._is_empty = not workers
        for worker in sorted(workers - self._checked):
            # The worker may have left again.
            with suppress(OSError):
                _check_machine(f"the worker {worker}", partial(self._run_on, worker))
                self._checked.add(worker)

    def _run_on(self, worker: str, function: Callable[[str], Any], argument: str) -> Any:
        return self._client.run(function, argument, workers=[worker])[worker]


def _check_machine(name: str, run: Callable[..., Any]) -> None:
    try:
        if (version := run(_LOOK_UP, "dflp:__version__")) == __version__:
            # This import needs dflp's own packages.
            run(_LOOK_UP, f"{__name__}:__name__")
            return
    except (ImportError, AttributeError) as error:
        raise DflpError(f"{name} cannot load dflp ({error}); install dflp {__version__} there") from None
    raise DflpError(f"{name} has dflp {version}, but this is {__version__}; install the same version on both")
