"""Does runs in worker threads, so that the caller's thread stays free for Ctrl-C, progress and the deadline."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from dflp.problem.checks import Array
from dflp.problem.errors import FailedRunError, InfeasibleError, InputError
from dflp.problem.result import Cost
from dflp.running.incumbent import joint_proof
from dflp.running.run import Grace, OutOfTimeError, Run
from dflp.running.setbacks import note_failure
from dflp.running.threads import for_each

# The caller's thread reports progress and looks for Ctrl-C this often.
_POLL_SECONDS = 0.05
# After Ctrl-C, the workers have this many seconds to hand in their plans.
_INTERRUPT_GRACE = 0.7
# A longer pause of the clock is shown as compiling. A shorter one is an import, or the kernel cache loading.
_COMPILING_AFTER = 1.5
# An exact method may hand in its plan only at the very end, so it is waited for a little.
PROOF_GRACE = Grace(0.02, 0.03)
# A search hands in its plans as it goes.
SEARCH_GRACE = Grace(0.005, 0.005)


@dataclass(frozen=True)
class Progress:
    """What a progress callback is told, some twenty times a second."""

    fraction: float  # How much of the solve is done, from 0 to 1.
    cost: Cost | None  # The cost of the best plan so far.
    lower_bound: Cost | None
    compiling: bool
    proof: float | None = None  # How much is done of the attempt at a proof that is under way.
    # The editor draws this, the best plan so far. It is in the run's own form, which is not public.
    _plan: Array | None = field(default=None, repr=False, compare=False)


class Supervisor:
    def __init__(
        self,
        starts: Sequence[Callable[[], Run[Any]]],
        method: Callable[[Run[Any]], None],
        at_once: int,
        grace: Grace = PROOF_GRACE,
    ) -> None:
        self._grace = grace
        self._starts = starts
        self._method = method
        self._at_once = at_once
        self._runs: dict[int, Run[Any]] = {}
        self._errors: list[BaseException] = []
        self._done = threading.Event()
        self.interrupted = False

    def supervise(self, progress: Callable[[Progress], None] | None) -> None:
        # The first run begins at once, so that there is a plan to return however soon Ctrl-C comes.
        self._begin(0)
        try:
            threading.Thread(target=self._work, daemon=True).start()
            while not self._done.wait(_POLL_SECONDS):
                if progress:
                    progress(self._progress())
        except BaseException as error:
            self._cancel()
            if not isinstance(error, KeyboardInterrupt):
                raise
        if self._errors and not self.interrupted:
            _outlast(self._errors[0], self.runs)

    @property
    def runs(self) -> list[Run[Any]]:
        """The runs that have been started, in order."""
        return [run for _, run in sorted(self._runs.copy().items())]

    @property
    def first_run(self) -> Run[Any]:
        return self._begin(0)

    def _begin(self, number: int) -> Run[Any]:
        if number not in self._runs:
            self._runs[number] = self._starts[number]()
        return self._runs[number]

    def _work(self) -> None:
        try:
            for_each(range(len(self._starts)), self._do_run, self._at_once)
        except BaseException as error:
            self._errors.append(error)
        finally:
            self._done.set()

    def _do_run(self, number: int) -> None:
        """A method that is stuck in a library call past its deadline is left to end by itself."""
        if self.interrupted and number:
            return
        run = self._begin(number)
        errors: list[BaseException] = []
        if self.interrupted:
            run.cancelled.set()
        worker = threading.Thread(target=self._apply_method, args=(run, errors), daemon=True)
        latest = self._grace.after(run.deadline)
        worker.start()
        while worker.is_alive() and (overdue := run.clock.seconds - latest) < 0:
            worker.join(min(-overdue + 1e-3, _POLL_SECONDS))
        run.finish()
        if errors:
            raise errors[0]

    def _apply_method(self, run: Run[Any], errors: list[BaseException]) -> None:
        run.clock.time_this_thread()
        try:
            with suppress(OutOfTimeError):
                self._method(run)
        except BaseException as error:
            errors.append(error)

    def _cancel(self) -> None:
        self.interrupted = True
        for run in list(self._runs.values()):
            run.cancelled.set()
        # A second Ctrl-C skips the wait.
        with suppress(KeyboardInterrupt):
            self._done.wait(_INTERRUPT_GRACE)
        for run in list(self._runs.values()):
            run.finish()

    def _progress(self) -> Progress:
        runs = list(self._runs.values())
        leader = min((run.best for run in runs if run.best.has_plan), key=lambda best: best.cost, default=None)
        return Progress(
            fraction=sum(run.fraction_done for run in runs) / len(self._starts),
            cost=None if leader is None else leader.cost,
            lower_bound=joint_proof([run.best for run in runs]).lower_bound,
            compiling=any(run.clock.paused_seconds > _COMPILING_AFTER for run in runs),
            proof=runs[0].proving.share,
            _plan=None if leader is None else leader.plan,
        )


def _outlast(error: BaseException, runs: Sequence[Run[Any]]) -> None:
    """Raise a method's error again, unless that would cost a plan. An error that is the method's answer is always
    raised.
    """
    is_an_answer = isinstance(error, InputError | InfeasibleError | FailedRunError) or not isinstance(error, Exception)
    if is_an_answer or not any(run.best.has_been_offered for run in runs):
        raise error
    note_failure(f"the method {runs[0].method}", error, runs[0].notes)
