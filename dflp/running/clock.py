"""A run's clock, which stands still while kernels compile."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from dflp.problem.loading import pause_while_loading


class Clock:
    def __init__(self) -> None:
        self._lock = threading.RLock()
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

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._started += time.perf_counter() - self._paused_at

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()

    def time_this_thread(self) -> None:
        """From now on, stand still while this thread loads code, or one that `in_threads` starts from it."""
        pause_while_loading.set(self.paused)
