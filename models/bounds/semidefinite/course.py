"""Runs the relaxation on each stretch, until its bound stops rising or its time is out."""

import math
from collections.abc import Callable, Iterator, Sequence

from dflp.models.bounds.semidefinite.admm import Multipliers, Relaxation
from dflp.models.bounds.semidefinite.eigen import one_blas_thread
from dflp.models.bounds.semidefinite.stretches import Stretches
from dflp.problem.instance import Instance
from dflp.running.run import OutOfTimeError, Run
from dflp.running.threads import for_each

# Results store this name, so it never changes.
_NAME = "semidefinite"
# The sum over the stretches is lowered by this share, for rounding.
_ROUNDING = 1e-11
# An iteration with a bound takes longer than a plain one, so only every so many has one.
_ITERATIONS_PER_BOUND = 10
# Where iterations are slow, there is a bound after this many seconds.
_SECONDS_PER_BOUND = 2
# The last bound is begun while this many iterations' time is left, so that it ends in time.
_LAST_ITERATIONS = 2.7
# The bound has stopped rising once the last third of the iterations gained less than this share of it.
_LEAST_GAIN = 3e-5
# The first bounds rise and fall, so that is judged only from this iteration on.
_FIRST_JUDGED = 60


def relax(
    run: Run[Instance],
    stretches: Stretches,
    period_bounds: Sequence[float],
    *,
    is_needless: Callable[[], bool] = lambda: False,
    keep: Callable[[Multipliers], None] = lambda _: None,
) -> None:
    """`period_bounds` stand in for a stretch that has no better bound yet. `keep` hears of each better one."""
    bounds = [sum(period_bounds[period] for period in periods) for periods in stretches.periods]

    def relax_stretch(number: int) -> None:
        run.check_time()
        turns_left = math.ceil((len(stretches.periods) - number) / stretches.at_once)
        with run.child(run.seconds_left / turns_left) as child:
            for multipliers in _rising_bounds(child, stretches, stretches.periods[number], is_needless):
                keep(multipliers)
                bounds[number] = max(bounds[number], multipliers.bound)
                run.best.raise_bound(sum(bounds) * (1 - _ROUNDING), _NAME)

    # The library's own threads gain little on matrices of this size, and would compete with ours.
    with one_blas_thread():
        for_each(range(len(stretches.periods)), relax_stretch, stretches.at_once)


def _rising_bounds(
    run: Run[Instance], stretches: Stretches, periods: range, is_needless: Callable[[], bool]
) -> Iterator[Multipliers]:
    def check_time() -> None:
        if run.out_of_time or is_needless():
            raise OutOfTimeError

    instance, symmetry, _ = stretches.view
    relaxation = Relaxation(instance, symmetry, periods, stretches.threads, check_time)
    started = run.clock.seconds
    best = -math.inf
    history: list[tuple[int, float]] = []
    while not _has_stalled(history):
        due = run.clock.seconds + _SECONDS_PER_BOUND
        for _ in range(_ITERATIONS_PER_BOUND - 1):
            pace = (run.clock.seconds - started) / max(relaxation.iterations, 1)
            if run.clock.seconds > due or run.seconds_left < _LAST_ITERATIONS * pace:
                break
            relaxation.iterate()
        multipliers = relaxation.iterate_with_bound()
        if multipliers.bound > best:
            best = multipliers.bound
            yield multipliers
        history.append((relaxation.iterations, best))


def _has_stalled(history: list[tuple[int, float]]) -> bool:
    """`history` has the count of iterations and the best bound, at each bound."""
    if not history or history[-1][0] < _FIRST_JUDGED:
        return False
    iterations, best = history[-1]
    earlier = max(bound for count, bound in history if count <= iterations * 2 / 3)
    return best - earlier <= _LEAST_GAIN * abs(best)
