"""Fits the relaxation to a run's time and to the memory, by cutting the periods into *stretches*.

Each stretch is relaxed by itself, and the moves from one to the next are left out. Mostly there is only one.
"""

import math
from typing import NamedTuple

import numpy as np

from dflp.models.bounds.semidefinite.cones import part_orders
from dflp.models.bounds.semidefinite.mirrors import Symmetry, symmetry_of
from dflp.problem.checks import Array
from dflp.problem.errors import TooLargeError
from dflp.problem.instance import Instance
from dflp.problem.symmetry import turned

# The relaxation takes at most about this many bytes.
_MOST_BYTES = 2 * 2**30
# The matrices of a certificate have at most this many entries. Their multipliers then fit the same memory.
_MOST_CERTIFIED_ENTRIES = 10**8
# With fewer iterations than this, its bound is below the spectral one. Likewise, single periods then beat transitions.
_FEWEST_ITERATIONS = 12

# A stretch takes this many bytes for each entry of each cone's tables, the multipliers for a certificate included.
_BYTES_PER_ENTRY = 34
# A thread also takes this many for each entry of the table, or of the part, that it works on.
_WORKING_BYTES = 40
# On one thread, a part of order n takes about this many seconds times n³, n² and 1 in each iteration, tables included.
_SECONDS_BY_POWER = {3: 0.8e-10, 2: 9e-8, 0: 6e-4}
# Several threads make an iteration quicker by their number to this power.
_SPEED_UP = 0.7
# If the largest part takes less than this in an iteration, threads would only wait for the interpreter's lock.
_SHORTEST_SHARED_SECONDS = 0.003


class View(NamedTuple):
    """The instance as it is relaxed. If it is turned, its departments are the original's locations."""

    instance: Instance
    symmetry: Symmetry
    is_turned: bool


class Stretches(NamedTuple):
    view: View
    periods: list[range]
    at_once: int  # How many of them are worked on side by side.
    threads: int  # How many threads each of those has.
    iteration_seconds: float  # An estimate, for one iteration of all stretches.

    def gain_within(self, seconds: float) -> bool:
        return _FEWEST_ITERATIONS * self.iteration_seconds <= seconds


def stretches_for(instance: Instance, seconds: float, threads: int) -> Stretches | None:
    """Those that should give the highest bound in the time. None means that not even one period fits the memory."""
    view = _view_of(instance)
    if _bytes(view.symmetry, 1, 1) > _MOST_BYTES:
        return None
    lengths = range(instance.n_periods, 0, -1)
    longest = next(length for length in lengths if _bytes(view.symmetry, length, 1) <= _MOST_BYTES)
    linked = _stretches(view, longest, threads)
    return linked if linked.gain_within(seconds) else _stretches(view, 1, threads)


def stretches_for_a_certificate(instance: Instance, seconds: float, threads: int) -> Stretches:
    """A certificate holds a square matrix for each cone, which no mirror makes smaller."""
    stretches = stretches_for(instance, seconds, threads)
    lengths = [len(periods) for periods in stretches.periods] if stretches else []
    entries = sum(max(length - 1, 1) * (min(length, 2) * instance.n_locations**2) ** 2 for length in lengths)
    if not stretches or entries > _MOST_CERTIFIED_ENTRIES:
        raise TooLargeError(
            f"a certificate for {instance.n_locations} locations and {instance.n_periods} periods would not fit "
            "the memory; without one, dflp bound takes the instance"
        )
    return stretches


def _view_of(instance: Instance) -> View:
    views = [View(instance, symmetry_of(instance), is_turned=False)]
    if other := turned(instance):
        views.append(View(other, symmetry_of(other), is_turned=True))
    return min(views, key=lambda view: max(part_orders(view.symmetry)))


def _stretches(view: View, most_periods: int, threads: int) -> Stretches:
    symmetry = view.symmetry
    total = view.instance.n_periods
    parts = np.array_split(np.arange(total), math.ceil(total / most_periods))
    periods = [range(part[0], part[-1] + 1) for part in parts]
    length = len(periods[0])

    if _part_seconds(symmetry, length).max() < _SHORTEST_SHARED_SECONDS:
        threads = 1
    at_once = min(threads, len(periods), _MOST_BYTES // _bytes(symmetry, length, 1))
    each = min(threads // at_once, max(length - 1, 1) * len(symmetry.bases))
    while at_once * _bytes(symmetry, length, each) > _MOST_BYTES:
        each -= 1
    seconds = math.ceil(len(periods) / at_once) * _iteration_seconds(symmetry, length) / each**_SPEED_UP
    return Stretches(view, periods, at_once, each, seconds)


def _iteration_seconds(symmetry: Symmetry, length: int) -> float:
    return float(max(length - 1, 1) * _part_seconds(symmetry, length).sum())


def _part_seconds(symmetry: Symmetry, length: int) -> Array:
    orders = min(length, 2) * np.array(part_orders(symmetry), dtype=float)
    return np.asarray(sum(seconds * orders**power for power, seconds in _SECONDS_BY_POWER.items()))


def _bytes(symmetry: Symmetry, length: int, threads: int) -> int:
    entries = len(symmetry.origins) * symmetry.mirrors.shape[1] ** 3
    largest_part = (min(length, 2) * max(part_orders(symmetry))) ** 2
    tables = max(3 * (length - 1), 1)
    return int(_BYTES_PER_ENTRY * entries * tables + _WORKING_BYTES * threads * max(entries, largest_part))
