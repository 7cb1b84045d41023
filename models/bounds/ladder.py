"""Raises a run's lower bound for as long as its time allows, through bounds of growing strength."""

import math

from dflp.models.bounds.stand_ins import StandIn, equivalent, is_static, unblocked
from dflp.models.bounds.static.gilmore_lawler import pairing_bounds, period_bound
from dflp.models.bounds.static.solvers import StaticSolver
from dflp.models.bounds.static.spectral import spectral_bounds
from dflp.models.sizes import PROOF_CELLS
from dflp.problem.floor import Grid
from dflp.problem.instance import Instance
from dflp.problem.loading import loading_code
from dflp.running.run import Run
from dflp.running.threads import for_each

# The bounds work in floats, so their sum is lowered by this share.
_ROUNDING = 1e-11
# The chains take grids of up to this many cells.
_CHAIN_CELLS = 30
# With more locations than this, branching never lifts the bound of its root.
_BRANCHING_LOCATIONS = 60
# One period's chains take about this long on the largest grid, and half as long for each cell fewer.
_CHAIN_SECONDS = 5
# Each thread's chains take some 700 MB on the largest grid, so only this many run at once.
_MOST_CHAIN_THREADS = 3
# Where a search can follow, the spectral bound gets only this share of the time.
_SPECTRAL_SHARE = 0.2
# A floor with aisles is first bounded without its blocked cells, in this share of the time.
_UNBLOCKED_SHARE = 0.7


def raise_bounds(run: Run[Instance], *, quick: bool = False) -> None:
    """Climb the ladder. With `quick`, stop before the bounds that search.

    A budget and `apart` only take plans away, so a bound may ignore them.
    """
    periods = _PeriodBounds(run)
    for period, bound in enumerate(pairing_bounds(run.instance)):
        periods.improve(period, bound, "gilmore-lawler")
    for period in range(run.instance.n_periods):
        run.check_time()
        periods.improve(period, period_bound(run.instance, period), "gilmore-lawler")
    with run.child(run.seconds_left * (1 if run.instance.n_locations > PROOF_CELLS else _SPECTRAL_SHARE)) as child:
        _raise_by_eigenvalues(child, periods)
    if run.best.proof.is_optimal or quick:
        return
    plant = equivalent(run.instance)
    if plant.grid is None and (relaxed := unblocked(run.instance)):
        with run.child(_UNBLOCKED_SHARE * run.seconds_left) as child:
            _raise_by_search(child, relaxed, periods)
    if not run.best.proof.is_optimal:
        _raise_by_search(run, plant, periods)


def _raise_by_search(run: Run[Instance], plant: StandIn, periods: "_PeriodBounds") -> None:
    instance = plant.instance
    if plant.grid and instance.n_locations > PROOF_CELLS:
        _raise_by_chains(run, instance, plant.grid, periods)
    elif instance.n_locations <= _BRANCHING_LOCATIONS:
        solver = static_solver(run, plant)
        is_solved = _raise_by_static_optima(run, instance, solver, periods)
        if is_solved and (instance.apart or not is_static(instance)) and not run.satisfied:
            with loading_code():
                from dflp.models.bounds.shifted_flows import ShiftedFlows
            ShiftedFlows(run, plant, solver).prove()


class _PeriodBounds:
    """The best bound on each period, from whichever method. Their sum is a bound."""

    def __init__(self, run: Run[Instance]) -> None:
        self._run = run
        self._bounds = [0.0] * run.instance.n_periods

    def improve(self, period: int, bound: float, method: str) -> None:
        self._bounds[period] = max(self._bounds[period], bound)
        self._run.best.raise_bound(sum(self._bounds) * (1 - _ROUNDING), method)


def static_solver(run: Run[Instance], plant: StandIn) -> StaticSolver:
    with loading_code():
        from dflp.models.bounds.static.branching import BranchAndBound
        from dflp.models.bounds.static.grid import GridSolver
    return GridSolver(run, plant.instance, plant.grid) if plant.grid else BranchAndBound(run, plant.instance)


def _raise_by_eigenvalues(run: Run[Instance], periods: _PeriodBounds) -> None:
    for period, flows in enumerate(run.instance.flows):
        with run.child(run.seconds_left / (run.instance.n_periods - period)) as child:
            child.check_time()
            for bound in spectral_bounds(flows, run.instance.distances):
                periods.improve(period, bound, "spectral")
                child.check_time()


def _raise_by_chains(run: Run[Instance], instance: Instance, grid: Grid, periods: _PeriodBounds) -> None:
    if run.seconds_left < _CHAIN_SECONDS / 2 ** (_CHAIN_CELLS - instance.n_locations):
        return
    with loading_code():
        from dflp.models.bounds.static.chains import ChainBound
    chains = ChainBound(run, grid)

    def solve(period: int) -> None:
        periods.improve(period, chains.lower_bound(instance.flows[period]), "chains")

    for_each(range(instance.n_periods), solve, min(run.threads, _MOST_CHAIN_THREADS))


def _raise_by_static_optima(
    run: Run[Instance], instance: Instance, solver: StaticSolver, periods: _PeriodBounds
) -> bool:
    """Whether time allowed them all. A period that ran short gets what the others left."""
    unsolved = set(range(instance.n_periods))
    threads = solver.threads

    def solve(turn: tuple[int, int]) -> None:
        run.check_time()
        period, waiting = turn
        bound, is_optimum = solver.lower_bound(instance.flows[period], run.seconds_left / math.ceil(waiting / threads))
        periods.improve(period, bound, "static")
        if is_optimum:
            unsolved.remove(period)

    for _ in range(2):
        for_each(zip(sorted(unsolved), range(len(unsolved), 0, -1), strict=True), solve, threads)
    return not unsolved
