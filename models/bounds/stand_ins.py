"""Instances that the bounds take in place of the run's own: on a full rectilinear grid, or with fewer periods."""

from typing import NamedTuple

import numpy as np

from dflp.models.sizes import PROOF_CELLS
from dflp.problem.checks import Array
from dflp.problem.floor import Floor, Grid, find_grid
from dflp.problem.instance import Instance, allowed_mask, separation_of, spending_limits
from dflp.problem.symmetry import turned
from dflp.running.run import Run

# A change of layout counts as beyond the budget only if it passes it by this share, for rounding.
_ROUNDING = 1e-9


class StandIn(NamedTuple):
    """An instance whose optimum is at most that of the run's own."""

    instance: Instance
    grid: Grid | None
    locations: Array  # This is its number for each of the original instance's locations.
    starts: Array  # These are the original periods with which its own begin.

    def from_original(self, plan: Array) -> Array:
        return np.asarray(self.locations[plan[self.starts]])

    def offer(self, run: Run[Instance], plan: Array) -> None:
        """Offer a plan of the stand-in to the run, which prices it and passes it over if it breaks the budget."""
        lengths = np.diff(self.starts, append=run.instance.n_periods)
        original = np.searchsorted(self.locations, plan).repeat(lengths, axis=0)
        if not separation_of(run.instance).breaches(original).any():
            run.best.offer(original)


def as_it_is(instance: Instance) -> StandIn:
    grid = find_grid(instance.distances) if instance.n_locations <= PROOF_CELLS else None
    return StandIn(instance, grid and grid.lying(), np.arange(instance.n_locations), np.arange(instance.n_periods))


def needs_transitions(instance: Instance) -> bool:
    """Whether there is more to a proof than one period's static optimum."""
    return instance.n_periods > 1 or instance.initial_layout is not None or bool(instance.apart)


def frozen_periods(instance: Instance) -> Array:
    """For each period, whether the budget so far is too small for any change of layout at its start."""
    if instance.budget is None or instance.n_locations == 1:
        return np.zeros(instance.n_periods, dtype=bool)
    is_move = ~np.eye(instance.n_locations, dtype=bool)
    cheapest = instance.move_costs + instance.move_costs_per_distance * instance.distances[is_move].min()
    if instance.move_cost_table is not None:
        cheapest = cheapest + instance.move_cost_table[:, :, is_move].min(axis=2)
    # Without a spare location, no department can move alone.
    movers = 1 if instance.n_departments < instance.n_locations else 2
    is_frozen: Array = np.sort(cheapest)[:, :movers].sum(axis=1) * (1 - _ROUNDING) > spending_limits(instance)
    is_frozen[0] &= instance.initial_layout is not None
    return is_frozen


def merged(instance: Instance) -> tuple[Instance, Array]:
    """The instance with each frozen period added to the one before, and the periods with which its own begin."""
    starts = np.union1d([0], np.flatnonzero(~frozen_periods(instance)))
    if instance.budget is None or len(starts) == instance.n_periods:
        return instance, starts
    table = instance.move_cost_table
    shorter = instance.replace(
        flows=np.add.reduceat(instance.flows, starts),
        move_costs=instance.move_costs[starts],
        move_costs_per_distance=instance.move_costs_per_distance[starts],
        move_cost_table=None if table is None else table[starts],
        # What is granted in a frozen period can be spent at the next start.
        budget=np.add.reduceat(instance.budget[: starts[-1] + 1], np.append(0, starts[:-1] + 1)),
        periods=None,
    )
    return shorter, starts


def equivalent(instance: Instance) -> StandIn:
    """A stand-in with the same optimum. It lies on a grid if that is possible."""
    instance, starts = merged(instance)
    plant = as_it_is(instance)
    if not plant.grid and instance.n_locations <= PROOF_CELLS:
        if (other := turned(instance)) and find_grid(other.distances):
            plant = as_it_is(other)
        elif _is_rectilinear(instance):
            plant = unblocked(instance) or plant
    return plant._replace(starts=starts)


def _is_rectilinear(instance: Instance) -> bool:
    return bool(instance.floor and np.array_equal(instance.distances, instance.floor.distances("manhattan")))


def unblocked(instance: Instance) -> StandIn | None:
    """The plant on its floor's full rectangle, with blocked cells as restrictions, if that lengthens no distance."""
    instance, starts = merged(instance)
    floor = instance.floor
    if not floor or floor.rows * floor.columns > PROOF_CELLS:
        return None
    if (instance.distances < floor.distances("manhattan") * (1 - 1e-14)).any():
        return None
    cells = np.array([row * floor.columns + column for row, column in floor.cells])
    table = None
    if instance.move_cost_table is not None:
        nearest = np.minimum(np.searchsorted(cells, np.arange(floor.rows * floor.columns)), len(cells) - 1)
        table = instance.move_cost_table[:, :, nearest[:, None], nearest] * (1 - np.eye(len(nearest), dtype=int))
    whole = instance.replace(
        floor=Floor(floor.rows, floor.columns, floor.cell_size),
        metric="manhattan",
        move_cost_table=table,
        # Shorter distances would make this rule stricter.
        apart=instance.apart if _is_rectilinear(instance) else None,
        allowed={name: cells[mask] for name, mask in zip(instance.departments, allowed_mask(instance), strict=True)},
        initial_layout=None if instance.initial_layout is None else cells[instance.initial_layout],
    )
    return as_it_is(whole)._replace(locations=cells, starts=starts)
