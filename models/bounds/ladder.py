"""Raises a run's lower bound for as long as its time allows, by whichever bounds should come highest in that time."""

import math
from enum import Enum, auto
from functools import partial
from typing import TYPE_CHECKING

from dflp.models.bounds.stand_ins import StandIn, equivalent, frozen_periods, merged, needs_transitions, unblocked
from dflp.models.bounds.static.gilmore_lawler import pairing_bounds, period_bound
from dflp.models.bounds.static.solvers import StaticSolver
from dflp.models.bounds.static.spectral import spectral_bounds
from dflp.models.sizes import BRANCHING_LOCATIONS, PROOF_CELLS, PROOF_LOCATIONS, is_relaxable
from dflp.problem.instance import Instance
from dflp.problem.loading import loading_code
from dflp.running.run import Run
from dflp.running.threads import for_each, in_threads

if TYPE_CHECKING:
    from dflp.models.bounds.semidefinite.stretches import Stretches

# The bounds work in floats, so their sum is lowered by this share.
_ROUNDING = 1e-11
# Where a search can follow, the spectral bound gets only this share of the time.
_SPECTRAL_SHARE = 0.2
# A floor with aisles is first bounded without its blocked cells, in this share of the time.
_UNBLOCKED_SHARE = 0.7

# Without a budget, a proof takes seconds on any floor of up to this many locations. The relaxation never gains there.
_SOON_PROVEN_LOCATIONS = 10
# The same holds on a grid of up to this many cells.
_SOON_PROVEN_CELLS = 12
# Where a proof is further off but in sight, the time for this many iterations is kept for the relaxation.
_RESERVED_ITERATIONS = 100
# Without a budget, shifted flows overtake the relaxation on grids of up to this many cells.
_OVERTAKING_CELLS = 15
# They do so in about this many times the reserved time. A longer run reserves none.
_OVERTAKING_TIME = 15
# Where the searches may come out higher, the relaxation gets at most this share of the time.
_RELAXATION_SHARE = 0.6
# Branching proves some single periods at once, and those get this share of the time before the relaxation.
_PROBE_SHARE = 0.3
# They get at most this many seconds.
_MOST_PROBE_SECONDS = 3


class Rungs(Enum):
    """How far the ladder is climbed."""

    QUICK = auto()  # Only the bounds that neither search nor compile.
    PROBE = auto()  # Also a brief search where that might prove the optimum. The relaxation is left for later.
    SEARCH = auto()  # All but the relaxation.
    RELAXATION = auto()  # All but the searches.
    ALL = auto()


def raise_bounds(run: Run[Instance], rungs: Rungs = Rungs.ALL) -> None:
    if frozen_periods(run.instance).all():
        # Today's layout is the only plan.
        run.best.raise_bound(run.best.cost, "static")
        return
    ladder = _Ladder(run)
    ladder.raise_quickly(run)
    if rungs is Rungs.QUICK or run.best.proof.is_optimal:
        return
    if rungs is Rungs.PROBE:
        ladder.probe(run, run.seconds_left)
    elif rungs is Rungs.RELAXATION:
        ladder.relax(run)
    elif rungs is Rungs.ALL and (stretches := useful_stretches(run, run.seconds_left)):
        ladder.search_and_relax(run, stretches)
    else:
        ladder.search(run)


def useful_stretches(run: Run[Instance], seconds: float) -> "Stretches | None":
    """How the relaxation would spend so many seconds; or None if they are too few to gain by it."""
    instance, _ = merged(run.instance)
    if not is_relaxable(instance):
        return None
    with loading_code():
        from dflp.models.bounds.semidefinite.stretches import stretches_for
    stretches = stretches_for(instance, seconds, run.threads)
    return stretches if stretches and stretches.gain_within(seconds) else None


def _beats_static_optima(run: Run[Instance]) -> bool:
    """The relaxation does so only across periods, and after twice the iterations that first gain anything."""
    stretches = useful_stretches(run, _RELAXATION_SHARE * run.seconds_left / 2)
    return stretches is not None and (len(stretches.periods) == 1 or len(stretches.periods[0]) > 1)


def static_solver(run: Run[Instance], plant: StandIn) -> StaticSolver:
    with loading_code():
        from dflp.models.bounds.static.branching import BranchAndBound
        from dflp.models.bounds.static.grid import GridSolver
    return GridSolver(run, plant.instance, plant.grid) if plant.grid else BranchAndBound(run, plant.instance)


class _Ladder:
    """Keeps the best bound on each period, from whichever method. Their sum is a bound.

    Periods between which the budget allows no move count as one. Each method takes the run, or a child of it.
    """

    def __init__(self, run: Run[Instance]) -> None:
        self._best = run.best
        self._instance, _ = merged(run.instance)
        self._bounds = [0.0] * self._instance.n_periods
        self._is_solved = False

    def _improve(self, period: int, bound: float, method: str) -> None:
        self._bounds[period] = max(self._bounds[period], bound)
        self._best.raise_bound(sum(self._bounds) * (1 - _ROUNDING), method)

    def raise_quickly(self, run: Run[Instance]) -> None:
        instance = self._instance
        for period, bound in enumerate(pairing_bounds(instance)):
            self._improve(period, bound, "gilmore-lawler")
        for period in range(instance.n_periods):
            run.check_time()
            self._improve(period, period_bound(instance, period), "gilmore-lawler")
        with run.child(run.seconds_left * (1 if instance.n_locations > PROOF_CELLS else _SPECTRAL_SHARE)) as child:
            self._raise_by_eigenvalues(child)

    def _raise_by_eigenvalues(self, run: Run[Instance]) -> None:
        for period, flows in enumerate(self._instance.flows):
            with run.child(run.seconds_left / (self._instance.n_periods - period)) as child:
                child.check_time()
                for bound in spectral_bounds(flows, self._instance.distances):
                    self._improve(period, bound, "spectral")
                    child.check_time()

    def search_and_relax(self, run: Run[Instance], stretches: "Stretches") -> None:
        """Only a search proves optima, so it comes first where a proof is in sight. Elsewhere the relaxation wins."""
        is_on_a_grid = equivalent(run.instance).grid is not None
        if self._is_soon_proven(is_on_a_grid=is_on_a_grid) or (is_on_a_grid and not _beats_static_optima(run)):
            self.search(run)
            self.relax(run)
        elif self._instance.n_locations <= PROOF_LOCATIONS:
            with run.child(run.seconds_left - self._reserve(run, stretches, is_on_a_grid=is_on_a_grid)) as child:
                self.search(child)
            self.relax(run)
        elif is_on_a_grid:
            with run.child(_RELAXATION_SHARE * run.seconds_left) as child:
                self.relax(child)
            self.search(run)
        elif self._may_branching_win and self._instance.n_periods == 1 and stretches.threads < run.threads:
            # Branching on one period takes one thread, and the relaxation has no use for it.
            in_threads([partial(self.relax, run), partial(self.search, run)])
        else:
            self.probe(run, _PROBE_SHARE * run.seconds_left)
            self.relax(run)
            if self._instance.n_locations <= PROOF_CELLS or self._may_branching_win:
                self.search(run)

    def _reserve(self, run: Run[Instance], stretches: "Stretches", *, is_on_a_grid: bool) -> float:
        """The seconds that a proof leaves for the relaxation. With a checkpoint, only the whole proof counts."""
        seconds = _RESERVED_ITERATIONS * stretches.iteration_seconds
        is_provable = is_on_a_grid and self._instance.budget is None and self._instance.n_locations <= _OVERTAKING_CELLS
        if run.proving.is_kept or (is_provable and run.seconds_left > _OVERTAKING_TIME * seconds):
            return 0
        return min(seconds, _RELAXATION_SHARE * run.seconds_left)

    def _is_soon_proven(self, *, is_on_a_grid: bool) -> bool:
        instance = self._instance
        if is_on_a_grid and not needs_transitions(instance):
            return True
        most = _SOON_PROVEN_CELLS if is_on_a_grid else _SOON_PROVEN_LOCATIONS
        return instance.budget is None and instance.n_locations <= most

    def probe(self, run: Run[Instance], seconds: float) -> None:
        has_searched = "static" in self._best.bounds
        if self._instance.n_periods == 1 and self._may_branching_win and not has_searched:
            with run.child(min(seconds, _MOST_PROBE_SECONDS)) as child:
                self.search(child)

    @property
    def _may_branching_win(self) -> bool:
        """Branching rests on the Gilmore-Lawler bound, so it has no chance where even the spectral one is higher."""
        return self._best.bounds.get("spectral", 0) <= self._best.bounds["gilmore-lawler"]

    def relax(self, run: Run[Instance]) -> None:
        if self._is_closed or not (stretches := useful_stretches(run, run.seconds_left)):
            return
        with loading_code():
            from dflp.models.bounds.semidefinite.course import relax
        relax(run, stretches, self._bounds, is_needless=lambda: self._is_closed)

    def search(self, run: Run[Instance]) -> None:
        if self._is_closed:
            return
        plant = equivalent(run.instance)
        if plant.grid is None and (relaxed := unblocked(run.instance)):
            with run.child(_UNBLOCKED_SHARE * run.seconds_left) as child:
                self._search_stand_in(child, relaxed)
        if not self._is_closed:
            self._is_solved = self._search_stand_in(run, plant)

    def _search_stand_in(self, run: Run[Instance], plant: StandIn) -> bool:
        """Whether the bound is now the stand-in's optimum, though no plan may have met it."""
        instance = plant.instance
        if instance.n_locations > BRANCHING_LOCATIONS:
            return False
        run.check_time()
        solver = static_solver(run, plant)
        if not self._raise_by_static_optima(run, instance, solver):
            return False
        if not needs_transitions(instance):
            return True
        if not run.satisfied:
            with loading_code():
                from dflp.models.bounds.shifted_flows import ShiftedFlows
            ShiftedFlows(run, plant, solver).prove()
        return False

    @property
    def _is_closed(self) -> bool:
        """Whether no bound can be higher, or none is wanted."""
        return self._is_solved or self._best.proof.is_optimal

    def _raise_by_static_optima(self, run: Run[Instance], instance: Instance, solver: StaticSolver) -> bool:
        """Whether time allowed them all. A period that ran short gets what the others left."""
        unsolved = set(range(instance.n_periods))
        threads = solver.threads

        def solve(turn: tuple[int, int]) -> None:
            run.check_time()
            period, waiting = turn
            seconds = run.seconds_left / math.ceil(waiting / threads)
            bound, is_optimum = solver.lower_bound(instance.flows[period], seconds)
            self._improve(period, bound, "static")
            if is_optimum:
                unsolved.remove(period)

        for _ in range(2):
            for_each(zip(sorted(unsolved), range(len(unsolved), 0, -1), strict=True), solve, threads)
        return not unsolved
