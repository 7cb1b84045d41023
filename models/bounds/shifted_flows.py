"""The shifted-flow bound: ever deeper attempts at a proof, while time allows. docs/bounds.md gives the argument."""

import math
import threading
from contextlib import suppress

import numpy as np

from dflp.models.bounds.multi_period.attempts import Attempt, PairSearch, restored
from dflp.models.bounds.multi_period.fitting import Fitter
from dflp.models.bounds.multi_period.following import follow
from dflp.models.bounds.multi_period.lists import ListSearch
from dflp.models.bounds.multi_period.movers.anchors import MOST_CELLS
from dflp.models.bounds.multi_period.movers.search import MoverSearch
from dflp.models.bounds.multi_period.paths import Paths
from dflp.models.bounds.multi_period.transitions import Decomposition, caps_on_moves
from dflp.models.bounds.stand_ins import StandIn
from dflp.models.bounds.static.grid import GridSolver
from dflp.models.bounds.static.solvers import StaticSolver, TooManyLayoutsError
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, cost_ceiling
from dflp.problem.loading import loading_code
from dflp.running.run import OutOfTimeError, Run
from dflp.running.threads import for_each

_NAME = "shifted-flows"
_FEWEST_CELLS = 3  # a vector holds the subsets of three departments
_FIRST_SECONDS = 0.4
_FITTING_SHARES = 0.15, 0.6  # of an attempt's time; the second only for a wide gap, whose every part costs dearly
_WIDE_GAP = 1.6  # usual swaps
_MOST_EXTENT = 1 / 16  # of the depth: how far a list may at first go beyond its transition's cheapest known pair
_ALLOWANCE = 0.05
_RAISE = 0.25  # in usual swaps: for pairs that the annealing has missed, and for a limit too low
_FOLLOWING = 3.0  # usual swaps: how far above the bound so far pairs are followed
_TIME_FOR_ANOTHER = 2.3
_DEEPENING = 0.13  # times the last attempt's; and else, of one transition's room
_ROUNDING = 1e-11
_CANCELLING = 2e-13  # of the bound, and of the largest sum of shifted flows
_REPORT_SECONDS = 0.1
_POOLED_PAIRS = 200


class ShiftedFlows:
    def __init__(self, run: Run[Instance], plant: StandIn, solver: StaticSolver) -> None:
        self._run = run
        self._plant = plant
        self._solver = solver
        self._decomposition = Decomposition(plant.instance, plant.grid)
        self._stage = "grid" if plant.grid else "floor"
        self._search: PairSearch = ListSearch(run, solver)
        if isinstance(solver, GridSolver) and _FEWEST_CELLS <= solver.grid.locations.size <= MOST_CELLS:
            self._search = MoverSearch(run, self._decomposition, solver)
            if run.threads > 1:
                with loading_code():
                    self._search.start_compiling()
        self._fitter = Fitter(run, self._decomposition)
        self._bound = -math.inf
        self._least_cost = math.inf  # of the stand-in, as far as this bound takes its rules
        self._reporting = threading.Lock()
        self._next_report = 0.0

    def prove(self) -> None:
        """Ends when a plan meets the bound, or when memory allows no deeper attempt."""
        attempt = restored(self._decomposition, self._run.proving.stored(self._stage))
        if attempt:
            self._fitter.split = attempt.split
        else:
            depths = self._search.first_depths(self._fitter.transitions, self._fitter.units.swap)
            attempt = self._begin(depths, _FIRST_SECONDS)
        with suppress(TooManyLayoutsError):
            while attempt:
                before = self._bound
                self._complete(attempt)
                if not attempt.is_capped and not self._is_proven:
                    self._follow(attempt)
                is_stuck = attempt.has_fallen_short.any() and self._bound <= before
                attempt = None if is_stuck or self._is_proven else self._after(attempt)

    @property
    def _target(self) -> float:
        return min(self._run.best.cost, self._least_cost)

    @property
    def _is_proven(self) -> bool:
        return self._run.satisfied or self._bound >= self._least_cost

    def _follow(self, attempt: Attempt) -> None:
        goal = min(self._target * (1 + _ROUNDING), self._bound + _FOLLOWING * self._fitter.units.swap)
        with suppress(TooManyLayoutsError), self._run.child(4 * attempt.seconds + 1) as child:
            bound, paths = follow(child, self._solver, attempt, goal)
            self._offer(paths)
            self._raise_bound(attempt, bound)
        self._run.check_time()

    def _after(self, attempt: Attempt) -> Attempt | None:
        self._fitter.add_pairs([pairs.layouts[np.argsort(pairs.values)[:_POOLED_PAIRS]] for pairs in attempt.lists])
        if not attempt.is_capped:
            return self._mended(attempt)
        seconds_left = math.inf if self._run.proving.is_kept and self._search.can_pause else self._run.seconds_left
        if seconds_left < _TIME_FOR_ANOTHER * attempt.seconds:
            return self._one_deeper(attempt)
        depths, seconds = self._search.next_depths(attempt, seconds_left)
        return self._begin(depths, seconds) if depths.min() < 64 * cost_ceiling(self._plant.instance) else None

    def _one_deeper(self, attempt: Attempt) -> Attempt | None:
        """With no time for a whole attempt, the quickest list that holds the bound down is made again, deeper."""
        swap = self._fitter.units.swap
        is_useful = Paths(attempt.lists, self._solver.mirrors).binding(swap) & ~attempt.has_fallen_short
        number = np.argmin(np.where(is_useful, attempt.efforts, np.inf))
        raises = np.zeros(len(is_useful))
        raises[number] = _DEEPENING * max(attempt.limits[number] - attempt.floors[number].sum(), swap)
        attempt.reopen(raises)
        return attempt if is_useful.any() else None

    def _mended(self, attempt: Attempt) -> Attempt | None:
        """No cap binds, so some limits were too low. If many were, a better split may cost less than longer lists."""
        extents = [pairs.limit - pairs.values.min(initial=pairs.limit) for pairs in attempt.lists]
        step = max(_RAISE * self._fitter.units.swap, np.mean(extents) / 2)
        most = np.where(attempt.has_fallen_short, 0, 2 * step)
        raises = Paths(attempt.lists, self._solver.mirrors).raises(self._target * (1 + _ROUNDING), step, most)
        if raises.sum() > step * len(raises) / 2 and self._fitter.seconds < _FITTING_SHARES[0] * attempt.seconds:
            return self._begin(2 * attempt.depths, 2 * attempt.seconds)
        attempt.reopen(raises)
        return attempt if raises.any() else None

    def _begin(self, depths: Array, seconds: float) -> Attempt:
        """Lists that pass their cheapest pairs by the whole gap would do. Where there are many, less mostly does."""
        fitter = self._fitter
        caps = caps_on_moves(self._fitter.transitions, depths)
        fitter.add_plan(self._plant.from_own(self._run.best.plan))
        for share in _FITTING_SHARES:
            fitter.fit(caps, share * min(seconds, self._run.seconds_left))
            known = fitter.known_pairs()
            floors = self._floors()
            self._offer(Paths(known, self._solver.mirrors))
            capped = floors.sum(axis=1) + caps
            least = np.minimum([pairs.values.min(initial=np.inf) for pairs in known], capped)
            gap = max(self._target - least.sum(), 0)
            if gap < _WIDE_GAP * fitter.units.swap or (least == capped).any():
                break
        extent = gap * min(3 / len(least), 1) + _ALLOWANCE * fitter.units.swap
        limits = np.minimum(least + np.minimum(extent, _MOST_EXTENT * depths), capped)
        is_capped = bool((limits == capped).any())
        return Attempt(self._decomposition, fitter.split, floors, limits, depths, is_capped=is_capped)

    def _floors(self) -> Array:
        transitions = self._fitter.transitions
        floors = np.zeros((len(transitions), 2))

        def solve(place: tuple[int, ...]) -> None:
            if (flows := transitions[place[0]].flows[place[1]]).any():
                floors[place], is_optimum = self._solver.lower_bound(flows, self._run.seconds_left)
                if not is_optimum:
                    raise OutOfTimeError

        for_each(np.ndindex(floors.shape), solve, self._solver.threads)
        return floors

    def _complete(self, attempt: Attempt) -> None:
        run = self._run
        started = self._run.clock.seconds - attempt.seconds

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

    def _report(self, attempt: Attempt) -> None:
        run = self._run
        started = self._run.clock.seconds
        paths = Paths(attempt.certain(), self._solver.mirrors)
        self._raise_bound(attempt, paths.bound())
        self._offer(paths)
        run.proving.keep(self._stage, attempt.stored)
        self._next_report = run.clock.seconds + max(_REPORT_SECONDS, 30 * (run.clock.seconds - started))

    def _raise_bound(self, attempt: Attempt, bound: float) -> None:
        largest = sum(np.abs(each.flows).sum() for each in attempt.transitions) * self._plant.instance.distances.max()
        self._run.best.raise_bound(bound * (1 - _ROUNDING) - _CANCELLING * largest, _NAME)
        self._bound = max(self._bound, bound)

    def _offer(self, paths: Paths) -> None:
        if path := paths.cheapest():
            self._least_cost = min(self._least_cost, path[0])
            self._plant.offer(self._run, path[1][-self._plant.instance.n_periods :])
