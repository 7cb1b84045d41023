"""Heavy code is loaded on first use: off the clock of whoever times the thread, and by one thread at a time."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from contextvars import ContextVar

Pause = Callable[[], AbstractContextManager[None]]

pause_while_loading: ContextVar[Pause] = ContextVar("pause", default=nullcontext)
pauses_of_the_process: list[Pause] = []  # for a clock that times all threads
_lock = threading.RLock()  # two threads that import a package's circular modules at once may see them half made


@contextmanager
def loading_code() -> Iterator[None]:
    with ExitStack() as stack:
        for pause in (pause_while_loading.get(), *pauses_of_the_process):
            stack.enter_context(pause())
        with _lock:
            yield
