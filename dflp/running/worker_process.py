"""The program of a worker process, which calls one function after another.

Its arguments are a greeting and the caller's import path. It reads pickled (function, arguments) from standard input.
To standard output it writes the greeting, then pickled (kind, value) messages: those that the function sends, and
("done", what it returns). It imports nothing of dflp's, to start quickly.
"""

import faulthandler
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from typing import Any, BinaryIO, NoReturn


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """From now on, other code finds standard input empty, and what it prints goes to standard error."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    stream: Any = sys.stderr
    # The caller reads this encoding on every system.
    stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    sys.stdout = sys.stderr
    return pipes


def _sender(channel: BinaryIO) -> Callable[[str, Any], None]:
    lock = threading.Lock()

    def send(kind: str, value: Any) -> None:
        message = pickle.dumps((kind, value))
        with lock:
            channel.write(message)
            channel.flush()

    return send


def _receive(pipe: BinaryIO, jobs: "queue.SimpleQueue[bytes]") -> None:
    """Ends the process when the parent has gone, even in the middle of a job."""
    try:
        while True:
            jobs.put(pickle.load(pipe))
    finally:
        os._exit(1)


def _fail() -> NoReturn:
    try:
        traceback.print_exc()
        sys.stderr.flush()
    finally:
        os._exit(1)


def main() -> None:
    if os.name != "posix":
        # There the process shares its parent's Ctrl-C, and the parent decides.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    greeting, *sys.path[:] = sys.argv[1:]
    del sys.argv[1:]
    orders, channel = _take_pipes()
    faulthandler.enable(all_threads=False)
    channel.write(f"{greeting}\n".encode())
    channel.flush()
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(orders, jobs), daemon=True).start()
    send = _sender(channel)
    while True:
        function, arguments = pickle.loads(jobs.get())
        send("done", function(send, *arguments))


if __name__ == "__main__":
    try:
        main()
    except Exception:
        _fail()
