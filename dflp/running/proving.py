"""What a run's proof shows of its progress, and keeps for a later run."""

import threading
import time
from collections.abc import Callable, Mapping

from dflp.problem.checks import Array

Arrays = Mapping[str, Array]

# A killed proof loses about this much work. Saves that take long are made more rarely.
_SECONDS_BETWEEN_SAVES = 20


class Proving:
    """A proof has *stages*, and each stage's state is some named arrays."""

    def __init__(self, stored: Arrays | None = None, write: Callable[[Arrays], None] | None = None) -> None:
        # This is how much is done of the attempt under way.
        self.share: float | None = None
        self._stored = dict(stored or {})
        self._write = write
        self._states = dict[str, Callable[[], Arrays]]()
        self._saving = threading.Lock()
        self._next_save = time.monotonic() + _SECONDS_BETWEEN_SAVES

    @property
    def is_kept(self) -> bool:
        """Whether there is a checkpoint to write to."""
        return self._write is not None

    def stored(self, stage: str) -> Arrays:
        """The state of a stage as an earlier run left it."""
        prefix = f"{stage}."
        return {name.removeprefix(prefix): array for name, array in self._stored.items() if name.startswith(prefix)}

    def keep(self, stage: str, state: Callable[[], Arrays]) -> None:
        """Register a stage's state, and save now and then. `state` may be called later, from another thread."""
        if self._write:
            self._states = self._states | {stage: state}
            if time.monotonic() > self._next_save:
                self.save()

    def save(self) -> None:
        if not self._write:
            return
        with self._saving:
            started = time.monotonic()
            for stage, state in self._states.items():
                self._stored |= {f"{stage}.{name}": array for name, array in state().items()}
            self._write(self._stored)
            self._next_save = time.monotonic() + max(_SECONDS_BETWEEN_SAVES, 20 * (time.monotonic() - started))
