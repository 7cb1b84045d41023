"""Times a user's function. As for our own methods, the clock stands still while code is imported or compiled."""

import builtins
import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from dflp.problem.loading import pauses_of_the_process
from dflp.running.clock import Clock
from dflp.running.workers import Send

# A run's loading beyond these seconds is on its clock, so that no loop can stop the clock for ever.
LOADING_SECONDS = 60


class Stopwatch(Clock):
    """Tells the other process of each pause for loading, so that it is not taken for a hang."""

    def __init__(self, send: Send) -> None:
        super().__init__()
        self._send = send
        self._process = os.getpid()
        self._hooks = ExitStack()
        self._hears_numba = False
        self._usual_import = builtins.__import__
        self._imported: set[str] = set()  # An import that fails may be tried again and again.
        self._loads = 0  # This many loads are under way.
        self._loading_since = 0.0
        self.loading_seconds = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        with self._hooks:
            with self.paused():
                self._listen_to_numba()
                builtins.__import__ = self._timed_import
                self._hooks.callback(setattr, builtins, "__import__", self._usual_import)
                # The function may itself call dflp.solve.
                pauses_of_the_process.append(self._loading)
                self._hooks.callback(pauses_of_the_process.pop)
                self._send("running", 0.0)
            yield

    def _timed_import(self, name: str, *arguments: Any, **keywords: Any) -> Any:
        is_relative = arguments[3] if len(arguments) > 3 else keywords.get("level")
        if is_relative or name in sys.modules or name in self._imported or self._loads:
            return self._usual_import(name, *arguments, **keywords)
        self._imported.add(name)
        with self._loading():
            return self._usual_import(name, *arguments, **keywords)

    def _listen_to_numba(self) -> None:
        events: Any = sys.modules.get("numba.core.event")
        if not self._hears_numba and hasattr(events, "install_listener"):
            self._hears_numba = True
            handlers = {"on_start": lambda *_: self._begin_loading(), "on_end": lambda *_: self._end_loading()}
            listener = type("Pauser", (events.Listener,), handlers)()
            self._hooks.enter_context(events.install_listener("numba:compiler_lock", listener))

    @contextmanager
    def _loading(self) -> Iterator[None]:
        self._begin_loading()
        try:
            yield
        finally:
            self._listen_to_numba()
            self._end_loading()

    def _begin_loading(self) -> None:
        # A forked process must not write to our pipe.
        is_forked = os.getpid() != self._process
        if not is_forked and self.loading_seconds < LOADING_SECONDS:
            with self._lock:
                self._loads += 1
                if self._loads == 1:
                    self.pause()
                    self._loading_since = time.perf_counter()
                    self._send("loading", self.seconds)

    def _end_loading(self) -> None:
        if os.getpid() == self._process and self._loads:
            with self._lock:
                self._loads -= 1
                if not self._loads:
                    self._send("running", self.seconds)
                    self.loading_seconds += time.perf_counter() - self._loading_since
                    self.resume()
