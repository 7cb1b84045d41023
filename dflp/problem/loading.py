"""Heavy code is loaded on first use: off the clock of whoever times the thread, and by one thread at a time."""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from contextvars import ContextVar

Pause = Callable[[], AbstractContextManager[None]]

# This pauses the clock that times the present thread.
pause_while_loading: ContextVar[Pause] = ContextVar("pause", default=nullcontext)
# These pause the clocks that time all threads of the process.
pauses_of_the_process: list[Pause] = []
# Two threads that import a package's circular modules at once may see them half made.
_lock = threading.RLock()


@contextmanager
def loading_code() -> Iterator[None]:
    """Wrap a slow import or a compilation."""
    with ExitStack() as stack:
        for pause in (pause_while_loading.get(), *pauses_of_the_process):
            stack.enter_context(pause())
        with _lock:
            yield
