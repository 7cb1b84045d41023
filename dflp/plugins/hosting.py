"""What runs in the process of a user's function: it loads the function, calls it, and hands its plans over."""

import inspect
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple, cast

from dflp.plugins import faults
from dflp.plugins.faults import GRACE, Fault, FaultError
from dflp.plugins.seeding import seed_generators
from dflp.plugins.stopwatch import Stopwatch
from dflp.problem.checks import Array
from dflp.problem.errors import DflpError, InputError, brief
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.running.run import Grace
from dflp.running.workers import Send

# Handing plans over is not on the function's clock. This limits the wall time that it may add.
_PATIENCE = Grace(1, 3)
# Plans are sent this often. A message for each would wake the other process, which may have to share our core.
_SENDING_SECONDS = 0.04
# They are sent sooner once they take this much memory.
_MOST_UNSENT_BYTES = 2**20

# This holds the one function that this process has loaded.
_functions: list[Callable[..., Any]] = []
# This is set while the function is being loaded.
loading = threading.Event()


def load(_send: Send, loader: Callable[[], Any]) -> str | None:
    """Load the function. If it cannot be used, return the reason."""
    loading.set()
    try:
        function = loader()
    except InputError as error:
        return str(error)
    except SyntaxError as error:
        return f"{Path(error.filename or '').name}, line {error.lineno}: {error.msg}"
    except BaseException as error:
        return f"loading it {faults.raised(error).words}"
    loading.clear()
    if not callable(function):
        return f"it is {brief(function)}, and no function"
    _functions[:] = [function]
    return None


def check_signature(_send: Send, arguments: Mapping[str, Any]) -> str | None:
    """If the function that is loaded cannot be called with these arguments, return the reason."""
    try:
        # A compiled function may have no signature to inspect.
        with suppress(ValueError):
            inspect.signature(_functions[0], follow_wrapped=False).bind(None, seed=0, time_limit=1, **arguments)
    except TypeError as error:
        return f"it must take (instance, *, {', '.join(['seed', 'time_limit', *arguments])}): {error}"
    return None


class Outcome(NamedTuple):
    """How one call of the function ended."""

    ending: Fault | float  # The seconds that it took, if it ended well.
    loading_seconds: float  # The time for imports and compilation, which the function's own timer counts.
    is_seeded: bool  # False if the call imported numba, whose generators were then not seeded.


def run(send: Send, instance: EitherInstance, seed: int, time_limit: float, arguments: Mapping[str, Any]) -> Outcome:
    """Calls the function, and sends its plans with their times."""
    is_numba_seeded = seed_generators(seed)
    courier = _Courier(send, instance, time_limit)
    ending = _call(courier, instance, {"seed": seed, "time_limit": time_limit, **arguments})
    return Outcome(ending, courier.loading_seconds, is_numba_seeded or "numba" not in sys.modules)


def _call(courier: "_Courier", instance: EitherInstance, arguments: Mapping[str, Any]) -> Fault | float:
    try:
        with courier.at_work():
            for plan in _plans_of(_functions[0](instance, **arguments)):
                courier.take(plan)
            return courier.finish()
    except FaultError as error:
        return error.fault
    except BaseException as error:
        return faults.raised(error)


def _plans_of(outcome: Any) -> Iterator[Any]:
    """The plans that a function returned or yielded. A generator may do both."""
    if isinstance(outcome, Iterator):
        outcome = yield from cast("Any", outcome)
    if outcome is not None:
        yield outcome


class _Courier:
    """Times each plan and copies it, since the function may go on changing it. A thread sends them in batches."""

    def __init__(self, send: Send, instance: EitherInstance, time_limit: float) -> None:
        self._send = send
        self._problem = problem_of(instance)
        self._limit = time_limit
        self._latest = GRACE.after(time_limit)
        self._unsent: deque[tuple[float, bytes]] = deque()
        self._sending = threading.Lock()
        self._has_ended = threading.Event()
        self._last = b""
        self._count = 0
        self._started = time.perf_counter()
        self._watch = Stopwatch(send)

    @property
    def loading_seconds(self) -> float:
        return self._watch.loading_seconds

    @contextmanager
    def at_work(self) -> Iterator[None]:
        with self._watch.paused():
            threading.Thread(target=self._keep_sending, daemon=True).start()
        try:
            with self._watch.running():
                yield
        finally:
            self._has_ended.set()
            self._send_plans()

    def take(self, plan: Any) -> None:
        self._watch.pause()
        seconds = self._checked_seconds()
        if (content := self._as_array(plan).tobytes()) != self._last:
            self._unsent.append((seconds, content))
        self._last = content
        self._count = self._count + 1
        if len(self._unsent) * len(content) > _MOST_UNSENT_BYTES:
            self._send_plans()
        self._watch.resume()

    def finish(self) -> float:
        seconds = self._checked_seconds()
        if not self._count:
            raise FaultError(faults.NO_PLAN)
        return seconds

    def _keep_sending(self) -> None:
        while not self._has_ended.wait(_SENDING_SECONDS):
            self._send_plans()

    def _send_plans(self) -> None:
        with self._sending:
            if batch := [self._unsent.popleft() for _ in range(len(self._unsent))]:
                times, contents = zip(*batch, strict=True)
                self._send("plans", (times, b"".join(contents)))

    def _as_array(self, plan: Any) -> Array:
        """The other process checks the rules. Here a plan only takes its plain form."""
        try:
            return self._problem.as_plan_quickly(getattr(plan, "layouts", plan))
        except DflpError as error:
            raise FaultError(faults.illegal(error)) from None

    def _checked_seconds(self) -> float:
        if (seconds := self._watch.seconds) > self._latest:
            raise FaultError(faults.overran(self._limit, f"it was still at work after {seconds:.2f} s"))
        if time.perf_counter() - self._started - self._watch.loading_seconds > _PATIENCE.after(self._latest):
            words = f"it had yielded {self._count:,} plans, more than can be priced; yield only the better ones"
            raise FaultError(faults.overran(self._limit, words))
        return seconds
