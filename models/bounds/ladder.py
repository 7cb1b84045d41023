"""Raises a run's lower bound for as long as its time allows, through bounds of growing strength."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from dflp.models.bounds.static.gilmore_lawler import pairing_bounds, period_bound
from dflp.models.bounds.static.solvers import BranchAndBound, StaticSolver, TooManyLayoutsError
from dflp.models.bounds.static.spectral import spectral_bounds
from dflp.problem.floor import Floor, Grid, find_grid
from dflp.problem.instance import Instance, allowed_mask, cost_ceiling, dearest_moves
from dflp.problem.loading import loading_code
from dflp.running.run import Run
from dflp.running.threads import for_each

if TYPE_CHECKING:
    from dflp.models.bounds.multi_period.shortlists import Shortlists

_ROUNDING = 1e-11  # relative; the bounds work in floats
_GRID_CELLS, _CHAIN_CELLS = 24, 30
_CHAIN_SECONDS = 5  # about what one period's chains take at 30 cells
_GROWTH = 3.0  # of the lists, from one depth to the next


def raise_bounds(run: Run[Instance], *, quick: bool = False) -> None:
    """A budget and `apart` only take plans away, so a bound may ignore them. `quick` keeps to those without search."""
    periods = _PeriodBounds(run)
    for period, bound in enumerate(pairing_bounds(run.instance)):
        periods.improve(period, bound, "gilmore-lawler")
    for period in range(run.instance.n_periods):
        run.check_time()
        periods.improve(period, period_bound(run.instance, period), "gilmore-lawler")
    with run.child(run.seconds_left * (1 if run.instance.n_locations > _GRID_CELLS else 0.2)) as child:
        _raise_by_eigenvalues(child, periods)
    if run.best.proof.is_optimal or quick:
        return
    instance, grid = as_grid(run.instance)
    if grid is None and (relaxed := unblocked(instance)):
        with run.child(0.7 * run.seconds_left) as child:
            _raise_by_search(child, relaxed, find_grid(relaxed.distances), periods)
    if not run.best.proof.is_optimal:
        _raise_by_search(run, instance, grid, periods)


def _raise_by_search(run: Run[Instance], instance: Instance, grid: Grid | None, periods: "_PeriodBounds") -> None:
    """`instance` is the run's own, or one in which no plan costs more."""
    if grid and _GRID_CELLS < instance.n_locations <= _CHAIN_CELLS:
        _raise_by_chains(run, instance, grid, periods)
    elif instance.n_locations <= 2 * _CHAIN_CELLS:  # beyond, branching never lifts the root's bound
        solver = static_solver(run, instance, grid)
        optima = _raise_by_static_optima(run, instance, solver, periods)
        if optima and (_has_transitions(instance) or instance.apart) and not run.best.proof.is_optimal:
            with suppress(TooManyLayoutsError):
                _raise_by_shortlists(run, instance, solver, optima)


def _has_transitions(instance: Instance) -> bool:
    return instance.n_periods > 1 or instance.initial_layout is not None


class _PeriodBounds:
    """The best bound on each period, from whichever method. Their sum is a bound."""

    def __init__(self, run: Run[Instance]) -> None:
        self._run, self._bounds = run, [0.0] * run.instance.n_periods

    def improve(self, period: int, bound: float, method: str) -> None:
        self._bounds[period] = max(self._bounds[period], bound)
        self._run.best.raise_bound(sum(self._bounds) * (1 - _ROUNDING), method)


def as_grid(instance: Instance) -> tuple[Instance, Grid | None]:
    """An instance with the same optimum, the budget and `apart` aside, on a full rectilinear grid, if there is one."""
    if instance.n_locations > _CHAIN_CELLS:
        return instance, None
    if grid := find_grid(instance.distances):
        return instance, grid
    is_static = not (_has_transitions(instance) or instance.allowed or instance.apart)
    if is_static and instance.n_departments == instance.n_locations and (grid := find_grid(instance.flows[0])):
        return Instance(instance.distances[None], instance.flows[0]), grid  # QAPLIB often gives the distances first
    is_rectilinear = instance.floor and np.array_equal(instance.distances, instance.floor.distances("manhattan"))
    if is_rectilinear and instance.move_cost_table is None and (whole := unblocked(instance)):
        return whole, find_grid(whole.distances)
    return instance, None


def unblocked(instance: Instance) -> Instance | None:
    """The plant on its floor's full rectangle, with blocked cells as restrictions, if that lengthens no distance."""
    floor = instance.floor
    if not floor or floor.rows * floor.columns > _CHAIN_CELLS:
        return None
    if (instance.distances < floor.distances("manhattan") * (1 - 1e-14)).any():
        return None
    cells = np.array([row * floor.columns + column for row, column in floor.cells])
    return instance.replace(
        floor=Floor(floor.rows, floor.columns, floor.cell_size),
        metric="manhattan",
        move_cost_table=None,
        budget=None,
        apart=None,  # shorter distances would make it stricter
        allowed={name: cells[mask] for name, mask in zip(instance.departments, allowed_mask(instance), strict=True)},
        initial_layout=None if instance.initial_layout is None else cells[instance.initial_layout],
    )


def static_solver(run: Run[Instance], instance: Instance, grid: Grid | None) -> StaticSolver:
    if grid is None:
        return BranchAndBound(run, instance)
    with loading_code():
        from dflp.models.bounds.static.grid import GridSolver
    return GridSolver(run, instance, grid)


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

    for_each(range(instance.n_periods), solve, min(run.threads, 3))  # each takes some 700 MB at 30 cells


def _raise_by_static_optima(
    run: Run[Instance], instance: Instance, solver: StaticSolver, periods: _PeriodBounds
) -> list[float] | None:
    """Each period's optimum, if time allowed them all. A period that ran short gets what the others left."""
    optima: dict[int, float] = {}
    for _ in range(2):
        unsolved = [period for period in range(instance.n_periods) if period not in optima]
        for position, period in enumerate(unsolved):
            run.check_time()
            seconds = run.seconds_left / (len(unsolved) - position)
            bound, is_optimum = solver.lower_bound(instance.flows[period], seconds)
            periods.improve(period, bound, "static")
            if is_optimum:
                optima[period] = bound
    return [optima[period] for period in sorted(optima)] if len(optima) == instance.n_periods else None


def _raise_by_shortlists(run: Run[Instance], instance: Instance, solver: StaticSolver, optima: list[float]) -> None:
    """The two-period bound while deeper lists raise it, then the three-period bound and the dynamic program."""
    with loading_code():
        from dflp.models.bounds.multi_period.shortlists import Shortlists, cheapest_listed_plan
        from dflp.models.bounds.multi_period.three_period import ThreePeriodBound
        from dflp.models.bounds.multi_period.two_period import TwoPeriodBound
    lists = Shortlists(run, instance, solver, optima)
    transitions, windows = TwoPeriodBound(lists), None
    for _ in _ever_deeper(lists, max(float(dearest_moves(instance).mean()) / 8, sum(optima) * 1e-9)):
        if _has_transitions(instance):
            for bound in transitions.bounds(run.best.proof.lower_bound or 0):
                run.best.raise_bound(bound * (1 - _ROUNDING), "two-period")
            if windows is None or windows.multipliers is not transitions.multipliers:
                windows = ThreePeriodBound(lists, transitions.multipliers, transitions.minima)
            windows.improve(lambda bound: run.best.raise_bound(bound * (1 - _ROUNDING), "three-period"))
        if sum(optima) + lists.depth > (run.best.proof.lower_bound or 0):
            bound, plan = cheapest_listed_plan(lists)
            run.best.raise_bound(bound * (1 - _ROUNDING), "shortlists")
            if plan is not None:
                if instance is run.instance:
                    run.best.offer(plan)
                return


def _ever_deeper(lists: "Shortlists", depth: float) -> Iterator[None]:
    """Lengthen the lists about threefold at a time, and less when that would not fit into the time or the memory."""
    run, steepness = lists.run, 2.0  # the lists grow as depth ** steepness
    while 0 < depth < 2 * cost_ceiling(lists.instance) and not run.best.proof.is_optimal:
        started, last_depth, last_length = run.clock.seconds, lists.depth, len(lists)
        lists.deepen(depth)
        yield
        if last_length:
            steepness = max(math.log(len(lists) / last_length) / math.log(depth / last_depth), 2)
        in_time = 0.7 * run.seconds_left / max(run.clock.seconds - started, 1e-9)
        if (growth := min(_GROWTH, max(in_time, 1.2), 0.9 * lists.room / len(lists))) < 1.1:
            return
        depth *= growth ** (1 / steepness)
