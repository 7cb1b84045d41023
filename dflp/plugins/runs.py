"""One run of a user's function, as our process sees it."""

import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import Any, cast

import numpy as np

from dflp.plugins import faults, hosting
from dflp.plugins.faults import GRACE, Fault, FaultError
from dflp.plugins.function import OwnFunction
from dflp.plugins.pool import worker_for
from dflp.plugins.stopwatch import LOADING_SECONDS
from dflp.problem.errors import DflpError, FailedRunError
from dflp.problem.result import Cost, printable
from dflp.running.run import OutOfTimeError, Run
from dflp.running.setbacks import note_setback
from dflp.running.workers import Message, Worker, WorkerLostError

# We look for Ctrl-C and for a silent process this often.
_POLL_SECONDS = 0.05
# Imports and compilation that take no more than this share of a call's limit are lost in the noise.
_HARMLESS_LOADING_SHARE = 0.02
# So are those that take no more than this many seconds.
_HARMLESS_LOADING_SECONDS = 0.01
# Offering plans to the run may take this share of the time.
_OFFERING_SHARE = 0.005
# The function's own clock decides whether it overran. Ours only ends a hang, so it allows for a late message.
_LATE_MESSAGE_SECONDS = 0.25


def run_function(function: OwnFunction, run: Run[Any], _options: None = None) -> None:
    run.settings["code"] = function.digest
    if run.start is None:
        # The result must be the function's own.
        run.best.discard_plan()
    try:
        with ExitStack() as stack:
            with run.clock.paused():
                worker = stack.enter_context(worker_for(function, run.threads, run.cancelled))
            _run_fairly(run, worker, function.arguments)
    except FaultError as error:
        message = printable(f"{function} (seed {run.seed}) {error.fault.words}")
        details = "\n".join(map(printable, error.fault.details.splitlines()))
        raise FailedRunError(message, error.fault.kind, details, run.seed, run.deadline) from None


def _run_fairly(run: Run[Any], worker: Worker, arguments: Mapping[str, Any]) -> None:
    """The function's own timer goes on while it compiles or imports. A call that lost time so is made again, once."""
    outcome = _Watch(run, worker).follow(arguments)
    if _has_lost_time(outcome, run) or not outcome.is_seeded:
        run.best.start_afresh()
        outcome = _Watch(run, worker).follow(arguments)
    if isinstance(outcome.ending, Fault):
        raise FaultError(outcome.ending)
    if _has_lost_time(outcome, run):
        words = (
            f"{run.method} compiles or imports in every call, here for {outcome.loading_seconds:.2f} s of its limit "
            f"of {run.deadline:g} s; define compiled functions once, at the top of the file"
        )
        note_setback(words, run.notes)
    run.finish(outcome.ending)


def _has_lost_time(outcome: hosting.Outcome, run: Run[Any]) -> bool:
    return outcome.loading_seconds > max(_HARMLESS_LOADING_SHARE * run.deadline, _HARMLESS_LOADING_SECONDS)


class _Ledger:
    """Checks and prices every plan in batches. The best goes to the run only now and then, as that costs much more."""

    def __init__(self, run: Run[Any]) -> None:
        self._run = run
        self._lowest = run.best.cost
        self._plan = run.best.plan
        self._trail: list[tuple[float, Cost]] = []
        self._next_offer = 0.0

    @property
    def meets_target(self) -> bool:
        return self._run.stopping.target is not None and self._lowest <= self._run.stopping.target

    def take(self, times: Sequence[float], content: bytes) -> None:
        plans = np.frombuffer(content, self._plan.dtype).reshape(-1, *self._plan.shape)
        try:
            costs = self._run.best.problem.costs_of(plans)
        except DflpError as error:
            raise FaultError(faults.illegal(error)) from None
        for number, cost in enumerate(costs):
            if cost < self._lowest:
                self._lowest = cost
                self._plan = plans[number]
                self._trail.append((times[number], cost))
        if (started := time.monotonic()) > self._next_offer:
            self.offer()
            self._next_offer = started + (time.monotonic() - started) / _OFFERING_SHARE

    def offer(self) -> None:
        if self._trail:
            self._run.best.offer(self._plan, self._trail)
            self._trail = []


class _Watch:
    """Follows the function's messages, and ends a run whose process falls silent."""

    def __init__(self, run: Run[Any], worker: Worker) -> None:
        self._run = run
        self._worker = worker
        self._ledger = _Ledger(run)
        # This is the time on the function's clock when it was last heard.
        self._seconds = 0.0
        self._is_loading = True
        self._heard_at = time.monotonic()

    def follow(self, arguments: Mapping[str, Any]) -> hosting.Outcome:
        run = self._run
        self._worker.call(hosting.run, run.instance, run.seed, run.deadline, arguments)
        while not (run.cancelled.is_set() or self._ledger.meets_target):
            try:
                message: Message = self._worker.receive(_POLL_SECONDS) or ("silence", None)
            except WorkerLostError as error:
                raise FaultError(faults.crashed(error)) from None
            kind, value = message
            if kind == "done":
                self._ledger.offer()
                return cast("hosting.Outcome", value)
            if kind == "silence":
                self._check_silence()
            else:
                self._hear(kind, value)
        self._ledger.offer()
        run.finish(self._seconds + (0 if self._is_loading else time.monotonic() - self._heard_at))
        # This ends the function's process.
        raise OutOfTimeError

    def _hear(self, kind: str, value: Any) -> None:
        if kind == "plans":
            times, content = value
            self._ledger.take(times, content)
            self._seconds = max(self._seconds, times[-1])
        else:
            self._is_loading = kind == "loading"
            self._seconds = value
        self._heard_at = time.monotonic()

    def _check_silence(self) -> None:
        silence = time.monotonic() - self._heard_at
        limit = self._run.deadline
        if self._is_loading and silence > LOADING_SECONDS:
            raise FaultError(faults.overran(limit, f"one import or compilation took over {LOADING_SECONDS} s"))
        if not self._is_loading and (seconds := self._seconds + silence) > GRACE.after(limit) + _LATE_MESSAGE_SECONDS:
            raise FaultError(faults.overran(limit, f"it had not returned after {seconds:.2f} s, and was stopped"))
