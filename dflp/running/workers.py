"""Work in another process, which may be stopped at any moment and may crash without harm.

multiprocessing will not do: it runs the user's script again in each process, and Dask's workers may not use it.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE
from typing import Any

from dflp.problem.errors import DflpError
from dflp.problem.result import printable

Message = tuple[str, Any]
Send = Callable[[str, Any], None]

_GREETING = "dflp's messages begin"  # Python's start-up files may print before it
_HAS_PROCESS_GROUPS = os.name == "posix"
# What a process printed before it ended is waited for this long.
_LAST_WORDS_SECONDS = 2
# A sender must wait while this many of its messages are unread.
_MOST_UNREAD = 256
# A longer line of output is cut, so that it cannot fill the memory.
_LONGEST_LINE = 10_000


class WorkerLostError(DflpError):
    """The process has ended. `last_lines` are those that it printed during its job."""

    def __init__(self, cause: str, last_lines: tuple[str, ...] = ()) -> None:
        super().__init__(cause)
        self.last_lines = last_lines


class Worker:
    """A process that calls one function after another. `close` ends it, and the programs that it started.

    With `echo`, what it prints appears on our standard error.
    """

    def __init__(self, purpose: str, *, echo: bool = False, environment: Mapping[str, str] | None = None) -> None:
        path = [part for part in sys.path if isinstance(part, str)]
        command = [sys.executable or "", "-P", str(Path(__file__).with_name("worker_process.py")), _GREETING, *path]
        try:
            self._process: Any = subprocess.Popen(
                command, stdin=PIPE, stdout=PIPE, stderr=PIPE, env=environment, start_new_session=True
            )
        except OSError as error:
            raise DflpError(f"{purpose} could not be started with {command[0]!r}: {error.strerror or error}") from None
        self._guard = _guard_of(self._process.pid) if _HAS_PROCESS_GROUPS else None
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._last_lines: deque[str] = deque(maxlen=30)
        self._is_killed = False
        self._listener = threading.Thread(target=self._listen, args=(echo,), daemon=True)
        self._relay = threading.Thread(target=self._pass_messages, daemon=True)
        self._listener.start()
        self._relay.start()

    def call(self, function: Callable[..., Any], *arguments: Any) -> None:
        """Have it call `function(send, *arguments)`. The last message is ("done", what that returns)."""
        self._last_lines.clear()
        self._outbox.put(pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL))

    def receive(self, seconds: float) -> Message | None:
        """The next message, if one comes in that time."""
        try:
            message = self._inbox.get(timeout=seconds)
        except queue.Empty:
            if not self.is_alive:
                # A process that it forked may still hold the pipe open.
                self._kill()
            return None
        if message[0] == "lost":
            raise WorkerLostError(self._cause(message[1]), tuple(self._last_lines.copy()))
        return message

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def close(self) -> None:
        self._outbox.put(None)
        self._kill()
        self._process.wait()
        for thread in (self._relay, self._listener):
            thread.join(_LAST_WORDS_SECONDS)
        if self._guard:
            self._guard.communicate()

    def _kill(self) -> None:
        if self._is_killed:
            return
        self._is_killed = True
        with suppress(OSError):
            if _HAS_PROCESS_GROUPS:
                os.killpg(self._process.pid, signal.SIGKILL)
            elif self.is_alive:
                # Once it has ended, its number may be another's.
                _kill_with_descendants(self._process.pid)
        if self._guard:
            self._guard.kill()

    def _listen(self, echo: bool) -> None:
        with self._process.stderr as stream:
            while line := stream.readline(_LONGEST_LINE):
                text = printable(line.decode(errors="replace").rstrip().expandtabs())
                if text:
                    self._last_lines.append(text)
                # The caller gets that report in its error.
                echo = echo and not text.startswith("Fatal Python error")
                if echo:
                    # Standard error may be closed or absent.
                    with suppress(OSError, ValueError, AttributeError):
                        sys.stderr.write(f"{text}\n")

    def _pass_messages(self) -> None:
        """In a thread, because a pipe blocks and the caller must stay free to end."""
        try:
            with self._process.stdout as stream, self._process.stdin as orders:
                if not any(line.endswith(f"{_GREETING}\n".encode()) for line in stream):
                    raise EOFError
                while job := self._outbox.get():
                    pickle.dump(job, orders)
                    orders.flush()
                    while (message := pickle.load(stream))[0] != "done":
                        self._deliver(message)
                    self._deliver(message)
        except Exception as error:
            self._inbox.put(("lost", error))

    def _deliver(self, message: Message) -> None:
        while self._inbox.qsize() > _MOST_UNREAD and not self._is_killed:
            time.sleep(0.001)
        self._inbox.put(message)

    def _cause(self, error: Exception) -> str:
        try:
            code = self._process.wait(_LAST_WORDS_SECONDS)
        except subprocess.TimeoutExpired:
            return f"its answer could not be read ({error!r})"
        self._kill()
        self._listener.join(_LAST_WORDS_SECONDS)
        if code == -getattr(signal, "SIGKILL", 9):
            return "its process was killed, perhaps for lack of memory"
        if code < 0:
            return f"its process ended with signal {-code} ({signal.strsignal(-code)})"
        return f"its process ended with exit code {code}" + (
            f": {self._last_lines[-1][:500]}" if self._last_lines else ""
        )


def _kill_with_descendants(process_id: int) -> None:
    import psutil

    with suppress(psutil.NoSuchProcess):
        worker = psutil.Process(process_id)
        for process in [worker, *worker.children(recursive=True)]:
            with suppress(psutil.Error):
                process.kill()


def _guard_of(group: int) -> "subprocess.Popen[bytes] | None":
    """Start a guard that kills a group of processes when we die and our pipe closes.

    A worker that is stuck in compiled code could not notice that by itself.
    """
    with suppress(OSError):
        command = ["/bin/sh", "-c", f"read _; kill -s KILL -- -{group}"]
        return subprocess.Popen(command, stdin=PIPE, stdout=DEVNULL, stderr=DEVNULL, start_new_session=True)
    return None
