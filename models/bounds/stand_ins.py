"""Instances on a full rectilinear grid, which the bounds take in place of the run's own."""

from typing import NamedTuple

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.floor import Floor, Grid, find_grid
from dflp.problem.instance import Instance, allowed_mask, separation_of
from dflp.running.run import Run

# No bound for grids takes more cells than this.
_MOST_CELLS = 30


class StandIn(NamedTuple):
    """An instance whose optimum is at most that of the run's own."""

    instance: Instance
    grid: Grid | None
    locations: Array  # This is its number for each of the original instance's locations.

    def from_original(self, plan: Array) -> Array:
        return np.asarray(self.locations[plan])

    def offer(self, run: Run[Instance], plan: Array) -> None:
        """Offer a plan of the stand-in to the run, which prices it and passes it over if it breaks the budget."""
        original = np.searchsorted(self.locations, plan)
        if not separation_of(run.instance).breaches(original).any():
            run.best.offer(original)


def as_it_is(instance: Instance) -> StandIn:
    grid = find_grid(instance.distances) if instance.n_locations <= _MOST_CELLS else None
    return StandIn(instance, grid and grid.lying(), np.arange(instance.n_locations))


def is_static(instance: Instance) -> bool:
    """Whether the optimum is that of one period's handling, `apart` aside."""
    return instance.n_periods == 1 and instance.initial_layout is None


def equivalent(instance: Instance) -> StandIn:
    """A stand-in with the same optimum. It lies on a grid if that is possible."""
    unchanged = as_it_is(instance)
    if unchanged.grid or instance.n_locations > _MOST_CELLS:
        return unchanged
    is_plain = is_static(instance) and not (instance.allowed or instance.apart)
    if is_plain and instance.n_departments == instance.n_locations and find_grid(instance.flows[0]):
        # QAPLIB often gives the distances first, and the two tables can trade places.
        return as_it_is(Instance(instance.distances[None], instance.flows[0]))
    return (_is_rectilinear(instance) and unblocked(instance)) or unchanged


def _is_rectilinear(instance: Instance) -> bool:
    return bool(instance.floor and np.array_equal(instance.distances, instance.floor.distances("manhattan")))


def unblocked(instance: Instance) -> StandIn | None:
    """The plant on its floor's full rectangle, with blocked cells as restrictions, if that lengthens no distance."""
    floor = instance.floor
    if not floor or floor.rows * floor.columns > _MOST_CELLS:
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
    return as_it_is(whole)._replace(locations=cells)
