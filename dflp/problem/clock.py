"""A run's clock, which stands still while kernels compile."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Clock:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._started = time.perf_counter()
        self._pauses = 0
        self._paused_at = 0.0

    @property
    def seconds(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._started

    @property
    def paused_seconds(self) -> float:
        """How long the present pause has lasted."""
        return time.perf_counter() - self._paused_at if self._pauses else 0.0

    @contextmanager
    def paused(self) -> Iterator[None]:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            self._pauses += 1
        try:
            yield
        finally:
            with self._lock:
                self._pauses -= 1
                if not self._pauses:
                    self._started += time.perf_counter() - self._paused_at


current_clock: ContextVar[Clock | None] = ContextVar("current_clock", default=None)
_loading = threading.RLock()


@contextmanager
def loading_code() -> Iterator[None]:
    """Stop this thread's clock while code is imported or compiled.

    Threads take turns: two that import a package's circular modules at once may see them half made.
    """
    with (current_clock.get() or Clock()).paused(), _loading:
        yield
