"""Solves one period's layout problem on a rectilinear grid of up to 24 cells, through the cuts of all subsets."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from dflp.models.bounds.static.grid_kernels import Axis, Listing, fill_chains, fill_cuts, list_layouts
from dflp.models.bounds.static.solvers import Search, StaticSolver
from dflp.problem.checks import Array
from dflp.problem.floor import Grid
from dflp.problem.instance import Instance, allowed_mask
from dflp.problem.symmetry import keeps_rules_and_moves
from dflp.running.run import Run

# The chains of this many sets are filled between two looks at the clock.
_SETS_AT_ONCE = 2**18
# The listing returns after this many steps, for the same reason.
_STEPS_AT_ONCE = 2**19
# It also returns when it has found this many layouts.
_LAYOUTS_AT_ONCE = 2**15


def padded_weights(flows: Array, cells: int) -> Array:
    """The flow between each two departments, both ways together; dummies fill the spare cells."""
    weights = np.zeros((cells, cells))
    weights[: len(flows), : len(flows)] = flows + flows.T
    np.fill_diagonal(weights, 0)
    return weights


class GridSolver(StaticSolver):
    def __init__(self, run: Run[Instance], instance: Instance, grid: Grid) -> None:
        """The grid is best `lying`, since few, long rows make the search shallower."""
        super().__init__(run, instance)
        self.grid = grid
        self._cells = grid.locations.size
        allowed = allowed_mask(instance, dummies=True)
        self._allowed = np.ascontiguousarray((allowed.T @ 2 ** np.arange(self._cells))[grid.locations])
        self._sizes = np.zeros(1, dtype=np.int8)
        for _ in range(self._cells):
            self._sizes = np.concatenate([self._sizes, self._sizes + 1])
        self.flips: list[bool] = []  # This tells for each axis whether its mirror keeps every cost.
        for axis in (0, 1):
            mirror = np.flip(grid.locations, axis).ravel()[np.argsort(grid.locations.ravel())]
            self.flips.append(grid.locations.shape[axis] > 1 and keeps_rules_and_moves(instance, mirror))
            if self.flips[-1]:
                self.mirrors = np.vstack([self.mirrors, mirror[self.mirrors]])

    def _search(self, flows: Array) -> Search:
        listing = self._listing(flows)
        bound = float(listing.row_chains[0] + listing.column_chains[0])
        widest = np.abs(listing.column_cuts).max() * max(listing.row_pitch, listing.column_pitch)
        return Search(bound, max(abs(bound), widest), partial(self._batches, listing))

    def _batches(self, listing: Listing, limit: float, narrowing: bool) -> Iterator[tuple[Array, Array]]:
        cells = np.zeros((_LAYOUTS_AT_ONCE, self._cells), dtype=np.int8)
        costs = np.zeros(_LAYOUTS_AT_ONCE)
        locations = self.grid.locations.T.ravel().astype(np.int16)
        listing.step[0] = 0
        listing.limit[0] = limit
        # Dummies are alike, so only the first of them is an option.
        listing.untried[0] = 2 ** min(self._departments + 1, self._cells) - 1
        while listing.step[0] >= 0:
            found = list_layouts(listing, _STEPS_AT_ONCE, narrowing, cells, costs)
            yield locations[cells[:found, : self._departments]], costs[:found].copy()

    def _listing(self, flows: Array) -> Listing:
        grid = self.grid
        rows, columns = self.grid.locations.shape
        depths = 2 * self._cells + 1
        flip_rows, flip_columns = self.flips
        cuts = np.zeros((len(flows), 2**self._cells))
        for axis, table in enumerate(flows):
            fill_cuts(padded_weights(table, self._cells), cuts[axis])
        # The full set has no cut, but for rounding errors.
        cuts[:, -1] = 0
        return Listing(
            rows=rows,
            columns=columns,
            row_pitch=grid.row_pitch,
            column_pitch=grid.column_pitch,
            flip_rows=bool(flip_rows),
            flip_columns=bool(flip_columns),
            row_cuts=cuts[0],
            column_cuts=cuts[-1],
            row_chains=self._chains(cuts[0], self._allowed, grid.row_pitch),
            column_chains=self._chains(cuts[-1], self._allowed.T, grid.column_pitch),
            allowed=self._allowed,
            twins=2**self._cells - 2**self._departments,
            step=np.zeros(1, dtype=np.int64),
            untried=np.zeros(depths, dtype=np.int64),
            chosen=np.zeros(depths, dtype=np.int64),
            before=np.zeros(depths, dtype=np.int64),
            cost=np.zeros(depths),
            row_sets=np.zeros(rows, dtype=np.int64),
            limit=np.zeros(1),
        )

    def _chains(self, cuts: Array, allowed: Array, pitch: float) -> Array:
        """The lines run between the rows of `allowed`."""
        strips = np.bitwise_or.reduce(allowed, axis=1)
        union = np.bitwise_or.accumulate
        axis = Axis(allowed.shape[1], pitch, np.append(0, union(strips)), np.append(union(strips[::-1])[::-1], 0))
        chains = np.zeros(len(cuts))
        for stop in range(len(cuts), 0, -_SETS_AT_ONCE):
            self._run.check_time()
            fill_chains(cuts, self._sizes, axis, chains, max(stop - _SETS_AT_ONCE, 0), stop)
        return chains
