"""Heavy code is loaded on first use: off the clock of whoever times the thread, and by one thread at a time."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

pause_while_loading: ContextVar[Callable[[], AbstractContextManager[None]]] = ContextVar("pause", default=nullcontext)
_lock = threading.RLock()  # two threads that import a package's circular modules at once may see them half made


@contextmanager
def loading_code() -> Iterator[None]:
    with pause_while_loading.get()(), _lock:
        yield
