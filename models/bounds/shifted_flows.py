"""The shifted-flow bound: ever deeper attempts at a proof, while time allows. docs/bounds.md gives the argument.

Many figures here are in *usual swaps*. That is about what one swap changes in the handling cost of a random layout.
"""

import math
import threading
from contextlib import suppress

import numpy as np

from dflp.kernels.compiler import Call, compile_ahead, is_any_missing
from dflp.models.bounds.multi_period.attempts import Attempt, PairSearch, restored
from dflp.models.bounds.multi_period.fitting import Fitter
from dflp.models.bounds.multi_period.following import follow
from dflp.models.bounds.multi_period.lists import ListSearch
from dflp.models.bounds.multi_period.movers.anchors import MOST_CELLS
from dflp.models.bounds.multi_period.movers.search import MoverSearch
from dflp.models.bounds.multi_period.paths import Paths
from dflp.models.bounds.multi_period.transitions import Decomposition, caps_on_moves
from dflp.models.bounds.stand_ins import StandIn, needs_transitions
from dflp.models.bounds.static.grid import GridSolver
from dflp.models.bounds.static.solvers import StaticSolver, TooManyLayoutsError
from dflp.problem.checks import Array
from dflp.problem.floor import Grid
from dflp.problem.instance import Instance, cost_ceiling
from dflp.problem.loading import loading_code
from dflp.running.run import OutOfTimeError, Run
from dflp.running.threads import for_each

# Results store this name, so it never changes.
_NAME = "shifted-flows"
# The tree of movers needs this many cells, since one vector holds the subsets of three departments.
_FEWEST_CELLS = 3

# The first attempt is expected to take this many seconds.
_FIRST_SECONDS = 0.4
# Fitting the multipliers gets this share of an attempt's time.
_FITTING_SHARE = 0.15
# Where the gap stays wide, it gets this share more, since every part of a wide gap makes the lists much longer.
_FURTHER_FITTING_SHARE = 0.6
# A gap is wide from this many usual swaps.
_WIDE_GAP = 1.6

# The gap is taken to lie in about this many transitions, so with more of them each list covers only a part of it.
_TRANSITIONS_WITH_THE_GAP = 3
# Each list goes this many usual swaps further, for the cheap pairs that the annealing has missed.
_ALLOWANCE = 0.05
# At first, a list goes at most this share of its depth beyond its transition's cheapest known pair.
_MOST_EXTENT = 1 / 16
# A limit that proves too low is raised by at least this many usual swaps.
_LEAST_RAISE = 0.25
# Pairs are followed up to this many usual swaps above the bound so far.
_FOLLOWING = 3.0

# A whole new attempt needs this many times the last one's seconds to gain anything.
_TIME_FOR_ANOTHER = 2.3
# With less time left, one list is deepened by this share of its room.
_DEEPENING = 0.13
# A depth of this many times the dearest plan's cost has no pair left to add.
_DEEPEST = 64
# This many of each list's cheapest pairs guide the next multipliers.
_POOLED_PAIRS = 200

# The bound is lowered by this share, for rounding in double precision.
_ROUNDING = 1e-11
# It is also lowered by this share of the largest sum of shifted flows, whose terms may cancel.
_CANCELLING = 2e-13

# While an attempt runs, its bound is computed at most this often.
_REPORT_SECONDS = 0.1
# The pause is also at least this many times as long as computing the bound took.
_REPORT_PAUSE = 30


def _suits_the_tree(grid: Grid) -> bool:
    return _FEWEST_CELLS <= grid.locations.size <= MOST_CELLS


def needs_compiling(run: Run[Instance], plant: StandIn) -> bool:
    """Whether the proof's slowest kernel is missing from the cache, and another process could compile it."""
    return is_any_missing(_slow_kernel_calls(run, plant))


def start_compiling(run: Run[Instance], plant: StandIn, *, is_urgent: bool = True) -> None:
    compile_ahead(_slow_kernel_calls(run, plant), is_urgent=is_urgent)


def _slow_kernel_calls(run: Run[Instance], plant: StandIn) -> list[Call]:
    """The tree of movers takes longer to compile than all the other bounds together."""
    if run.threads == 1 or not (plant.grid and _suits_the_tree(plant.grid) and needs_transitions(plant.instance)):
        return []
    with loading_code():
        solver = GridSolver(run, plant.instance, plant.grid)
        return [MoverSearch(run, Decomposition(plant.instance, plant.grid), solver).kernel_call()]


class ShiftedFlows:
    def __init__(self, run: Run[Instance], plant: StandIn, solver: StaticSolver) -> None:
        self._run = run
        self._plant = plant
        self._solver = solver
        self._decomposition = Decomposition(plant.instance, plant.grid)
        # A checkpoint keeps the attempt under this name. One from before periods were merged does not fit.
        is_merged = plant.instance.n_periods < run.instance.n_periods
        self._stage = ("grid" if plant.grid else "floor") + "-merged" * is_merged
        self._search = self._pair_search()
        self._fitter = Fitter(run, self._decomposition)
        self._usual_swap = self._fitter.units.swap
        self._bound = -math.inf
        self._least_cost = math.inf  # This is the stand-in's cheapest plan, under the rules that this bound keeps.
        self._reporting = threading.Lock()
        self._next_report = 0.0

    def _pair_search(self) -> PairSearch:
        solver = self._solver
        if not (isinstance(solver, GridSolver) and _suits_the_tree(solver.grid)):
            return ListSearch(self._run, solver)
        start_compiling(self._run, self._plant)
        return MoverSearch(self._run, self._decomposition, solver)

    def prove(self) -> None:
        """Make attempts until a plan meets the bound, or until memory allows no deeper attempt."""
        attempt: Attempt | None = self._first_attempt()
        with suppress(TooManyLayoutsError):
            while attempt:
                bound_before = self._bound
                self._complete(attempt)
                if not attempt.is_capped and not self._is_proven:
                    self._follow(attempt)
                is_stuck = attempt.has_fallen_short.any() and self._bound <= bound_before
                attempt = None if is_stuck or self._is_proven else self._next_attempt(attempt)

    @property
    def _target(self) -> float:
        """The cost that the bound must reach."""
        return min(self._run.best.cost, self._least_cost)

    @property
    def _is_proven(self) -> bool:
        return self._run.satisfied or self._bound >= self._least_cost

    def _paths(self, attempt: Attempt) -> Paths:
        return Paths(attempt.lists, self._solver.mirrors)

    # Choosing an attempt.

    def _first_attempt(self) -> Attempt:
        if attempt := restored(self._decomposition, self._run.proving.stored(self._stage)):
            self._fitter.multipliers = attempt.multipliers
            return attempt
        depths = self._search.first_depths(self._fitter.transitions, self._usual_swap)
        return self._new_attempt(depths, _FIRST_SECONDS)

    def _next_attempt(self, last: Attempt) -> Attempt | None:
        self._fitter.add_pairs([pairs.layouts[np.argsort(pairs.values)[:_POOLED_PAIRS]] for pairs in last.lists])
        if not last.is_capped:
            return self._with_higher_limits(last)
        # A checkpoint lets a later run go on, so the time that is left now does not count.
        can_go_on_later = self._run.proving.is_kept and self._search.can_pause
        seconds_left = math.inf if can_go_on_later else self._run.seconds_left
        if seconds_left < _TIME_FOR_ANOTHER * last.seconds:
            return self._with_one_list_deeper(last)
        depths, seconds = self._search.next_depths(last, seconds_left)
        if depths.min() >= _DEEPEST * cost_ceiling(self._plant.instance):
            return None
        return self._new_attempt(depths, seconds)

    def _with_one_list_deeper(self, attempt: Attempt) -> Attempt | None:
        """With no time for a whole attempt, the quickest list that holds the bound down is made again, deeper."""
        is_useful = self._paths(attempt).binding(self._usual_swap) & ~attempt.has_fallen_short
        number = int(np.argmin(np.where(is_useful, attempt.efforts, np.inf)))
        room = attempt.limits[number] - attempt.static_bounds[number].sum()
        raises = np.zeros(len(is_useful))
        raises[number] = _DEEPENING * max(room, self._usual_swap)
        attempt.reopen(raises)
        return attempt if is_useful.any() else None

    def _with_higher_limits(self, attempt: Attempt) -> Attempt | None:
        """No cap has held the bound down, so some limits were too low. Raise those.

        If many were, and fitting has had little time, better multipliers may cost less than longer lists.
        """
        extents = [pairs.limit - pairs.values.min(initial=pairs.limit) for pairs in attempt.lists]
        step = max(_LEAST_RAISE * self._usual_swap, np.mean(extents) / 2)
        most = np.where(attempt.has_fallen_short, 0, 2 * step)
        raises = self._paths(attempt).raises(self._target * (1 + _ROUNDING), step, most)
        are_many = raises.sum() > step * len(raises) / 2
        if are_many and self._fitter.seconds < _FITTING_SHARE * attempt.seconds:
            return self._new_attempt(2 * attempt.depths, 2 * attempt.seconds)
        attempt.reopen(raises)
        return attempt if raises.any() else None

    def _new_attempt(self, depths: Array, seconds: float) -> Attempt:
        """Fit the multipliers, and set each list's limit.

        The *gap* is the best plan's cost less the sum of the transitions' least values. If every limit passed its
        least value by the whole gap, each pair of an optimal plan would be listed. But the gap is spread over the
        transitions, so with many of them a part is mostly enough, and a limit that is too low is raised later.
        """
        fitter = self._fitter
        caps = caps_on_moves(fitter.transitions, depths)
        fitter.add_plan(self._plant.from_original(self._run.best.plan))
        for share in (_FITTING_SHARE, _FURTHER_FITTING_SHARE):
            fitter.fit(caps, share * min(seconds, self._run.seconds_left))
            known = fitter.known_pairs()
            static_bounds = self._static_bounds()
            self._offer(Paths(known, self._solver.mirrors))
            highest_limits = static_bounds.sum(axis=1) + caps
            least_values = np.minimum([pairs.values.min(initial=np.inf) for pairs in known], highest_limits)
            gap = max(self._target - least_values.sum(), 0)
            if gap < _WIDE_GAP * self._usual_swap or (least_values == highest_limits).any():
                break

        extent = gap * min(_TRANSITIONS_WITH_THE_GAP / len(least_values), 1) + _ALLOWANCE * self._usual_swap
        limits = np.minimum(least_values + np.minimum(extent, _MOST_EXTENT * depths), highest_limits)
        is_capped = bool((limits == highest_limits).any())
        return Attempt(self._decomposition, fitter.multipliers, static_bounds, limits, depths, is_capped=is_capped)

    def _static_bounds(self) -> Array:
        """For each transition and side, the least handling cost of any layout under that side's flows."""
        transitions = self._fitter.transitions
        bounds = np.zeros((len(transitions), 2))

        def solve(place: tuple[int, ...]) -> None:
            number, side = place
            flows = transitions[number].flows[side]
            if flows.any():
                bounds[place], is_optimum = self._solver.lower_bound(flows, self._run.seconds_left)
                if not is_optimum:
                    raise OutOfTimeError

        for_each(np.ndindex(bounds.shape), solve, self._solver.threads)
        return bounds

    # Carrying it out.

    def _complete(self, attempt: Attempt) -> None:
        """List the attempt's pairs. The bound is reported on the way, and also if the time runs out."""
        run = self._run
        started = run.clock.seconds - attempt.seconds

        def tell(share: float) -> None:
            run.proving.share = share
            attempt.seconds = run.clock.seconds - started
            if run.clock.seconds > self._next_report and self._reporting.acquire(blocking=False):
                try:
                    self._report(attempt)
                finally:
                    self._reporting.release()

        run.proving.keep(self._stage, attempt.stored)
        try:
            self._search.complete(attempt, tell)
        finally:
            run.proving.share = None
            attempt.seconds = max(run.clock.seconds - started, 1e-3)
            self._report(attempt)

    def _follow(self, attempt: Attempt) -> None:
        goal = min(self._target * (1 + _ROUNDING), self._bound + _FOLLOWING * self._usual_swap)
        with suppress(TooManyLayoutsError), self._run.child(4 * attempt.seconds + 1) as child:
            bound, paths = follow(child, self._solver, attempt, goal)
            self._offer(paths)
            self._raise_bound(attempt, bound)
        self._run.check_time()

    def _report(self, attempt: Attempt) -> None:
        run = self._run
        started = run.clock.seconds
        paths = Paths(attempt.certain(), self._solver.mirrors)
        self._raise_bound(attempt, paths.bound())
        self._offer(paths)
        run.proving.keep(self._stage, attempt.stored)
        self._next_report = run.clock.seconds + max(_REPORT_SECONDS, _REPORT_PAUSE * (run.clock.seconds - started))

    def _raise_bound(self, attempt: Attempt, bound: float) -> None:
        largest = sum(np.abs(each.flows).sum() for each in attempt.transitions) * self._plant.instance.distances.max()
        self._run.best.raise_bound(bound * (1 - _ROUNDING) - _CANCELLING * largest, _NAME)
        self._bound = max(self._bound, bound)

    def _offer(self, paths: Paths) -> None:
        """Offer the cheapest plan that the listed pairs make up. Its path may begin with today's layout."""
        if path := paths.cheapest():
            self._least_cost = min(self._least_cost, path.cost)
            self._plant.offer(self._run, path.layouts[-self._plant.instance.n_periods :])
