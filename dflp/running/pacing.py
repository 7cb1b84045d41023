"""Sizes the chunks of work that kernels do, since compiled loops see neither the clock nor Ctrl-C."""

from typing import Any

from dflp.running.run import Run

# A kernel returns this often, which is how late a deadline or Ctrl-C may be noticed.
_CHUNK_SECONDS = 0.01


class Pacer:
    """Learns how many steps take about a hundredth of a second. Results must not depend on the answer."""

    def __init__(self, run: Run[Any]) -> None:
        self._run = run
        self._steps = 1
        self._started = 0.0

    def start(self, wanted: int) -> int:
        """Begin a chunk, and return how many of the wanted steps it should have."""
        self._started = self._run.clock.seconds
        return min(self._steps, wanted)

    def finish(self, steps: int) -> float:
        """End the chunk, and return the seconds that one step took."""
        seconds = max(self._run.clock.seconds - self._started, 1e-7)
        fitting = int(steps * min(_CHUNK_SECONDS, self._run.seconds_left) / seconds)
        if steps == self._steps or seconds > _CHUNK_SECONDS:
            self._steps = max(1, min(fitting, 8 * steps))
        return seconds / max(steps, 1)
