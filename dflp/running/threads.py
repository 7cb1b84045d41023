"""Work side by side, within one run."""

import contextvars
import threading
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")


def for_each(items: Iterable[T], work: Callable[[T], None], threads: int) -> None:
    """Share the items among threads. The first error ends the work."""
    waiting = deque(items)

    def take_turns() -> None:
        while True:
            try:
                item = waiting.popleft()
            except IndexError:
                return
            work(item)

    in_threads([take_turns] * max(min(threads, len(waiting)), 1), on_failure=waiting.clear)


def results_of(items: Sequence[T], work: Callable[[T], R], threads: int) -> list[R]:
    """The same, with the results in the items' order."""
    results: dict[int, R] = {}

    def keep(number: int) -> None:
        results[number] = work(items[number])

    for_each(range(len(items)), keep, threads)
    return [results[number] for number in range(len(items))]


def in_threads(tasks: Sequence[Callable[[], None]], on_failure: Callable[[], None] = lambda: None) -> None:
    """Do the tasks side by side under the caller's clock, and raise the first error among them."""
    errors: list[BaseException] = []

    def attempt(task: Callable[[], None]) -> None:
        try:
            task()
        except BaseException as error:
            errors.append(error)
            on_failure()

    # The threads are daemons, so that an interrupted program never waits for a compiler.
    threads = [
        threading.Thread(target=contextvars.copy_context().run, args=(attempt, task), daemon=True) for task in tasks[1:]
    ]
    for thread in threads:
        thread.start()
    attempt(tasks[0])
    for thread in threads:
        thread.join()
    if errors:
        raise errors[0]
