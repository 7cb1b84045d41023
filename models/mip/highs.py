"""Hands programs to the HiGHS process, and relays what it finds."""

import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from dflp.problem.errors import DflpError
from dflp.running.run import Run

Message = tuple[str, Any]

_GREETING = "dflp's messages begin"  # Python's start-up files may print before it
_LAST_WORDS_SECONDS = 2


class Highs:
    """A process that solves one program after another. `close` ends it."""

    def __init__(self) -> None:
        script = Path(__file__).with_name("highs_process.py")
        path = [part for part in sys.path if isinstance(part, str)]
        command, pipe = [sys.executable or "", "-P", str(script), _GREETING, *path], subprocess.PIPE
        try:
            self._process: Any = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe)
        except OSError as error:
            raise DflpError(f"HiGHS could not be started with {command[0]!r}: {error.strerror or error}") from None
        self._outbox: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()
        self._inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._errors: deque[bytes] = deque(maxlen=50)
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._relay = threading.Thread(target=self._pass_messages, daemon=True)
        self._listener.start()
        self._relay.start()

    def solve(self, program: dict[str, Any], run: Run[Any]) -> Iterator[Message]:
        """Solutions, bounds and at last the status, until HiGHS ends or the run must."""
        self._outbox.put(program)
        kind = None
        while kind != "status" and not (run.out_of_time or run.satisfied):
            with suppress(queue.Empty):
                kind, value = self._inbox.get(timeout=0.01)
                if kind == "failure":
                    raise DflpError(f"HiGHS failed: {self._cause(value)}")
                yield kind, value

    def close(self) -> None:
        self._outbox.put(None)
        self._process.kill()
        with suppress(OSError):
            self._process.stdin.close()
        self._process.wait()
        self._relay.join()

    def _listen(self) -> None:
        with self._process.stderr as stream:
            for line in filter(bytes.strip, stream):
                self._errors.append(line)

    def _pass_messages(self) -> None:
        """In a thread, because a pipe blocks and the run must stay free to end."""
        try:
            with self._process.stdout as stream:
                if not any(line.endswith(f"{_GREETING}\n".encode()) for line in stream):
                    raise EOFError
                while program := self._outbox.get():
                    pickle.dump(program, self._process.stdin)
                    self._process.stdin.flush()
                    while (message := pickle.load(stream))[0] != "status":
                        self._inbox.put(message)
                    self._inbox.put(message)
        except Exception as error:
            self._inbox.put(("failure", error))

    def _cause(self, error: Exception) -> str:
        try:
            code = self._process.wait(_LAST_WORDS_SECONDS)
        except subprocess.TimeoutExpired:
            return f"its answer could not be read ({error!r})"
        if code == -getattr(signal, "SIGKILL", 9):
            return "its process was killed, perhaps for lack of memory"
        self._listener.join(_LAST_WORDS_SECONDS)
        ending = f"exit code {code}" if code >= 0 else signal.strsignal(-code)
        last_words = f": {self._errors[-1].decode(errors='replace').strip()[:500]}" if self._errors else ""
        return f"its process ({sys.executable}) ended with {ending}{last_words}"
