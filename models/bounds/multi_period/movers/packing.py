"""Puts a grid and its transitions into the kernel's arrays. Cells are counted column by column."""

from typing import Any

import numpy as np

from dflp.kernels.lanes import aligned_zeros, padded
from dflp.models.bounds.multi_period.movers.anchors import Anchors, new_divisions
from dflp.models.bounds.multi_period.movers.kernel import ROUNDING, Batch, Branching, Memory
from dflp.models.bounds.multi_period.movers.partners import Partners
from dflp.models.bounds.multi_period.movers.tables import BARRED, COLUMNS, LINE, Tables, new_stack
from dflp.models.bounds.multi_period.transitions import BEFORE, Transition
from dflp.problem.checks import Array
from dflp.problem.floor import Grid
from dflp.problem.instance import Instance, allowed_mask, separation_of

# This stands for the cheapest move of a department that cannot move at all.
NEVER = 1e30
# A thread has room for this many divisions into rows. With the next two figures, that makes 55 MB.
_MOST_DIVISIONS = 2**20
# It has room for this many anchors.
_MOST_ANCHORS = 2**20
# It has room for this many pairs from one batch of nodes.
_MOST_FINDS = 2**18
# This many steps take about half a second.
_MOST_STEPS = 2**25
# The margin for single precision grows by this share of the limit. Statement 8 of docs/bounds.md derives it.
_RELATIVE_ROUNDING = 2.0**-17


def with_margin(limit: float) -> float:
    """A scaled limit, raised so far that rounding in single precision prunes no pair below it."""
    return limit + ROUNDING + _RELATIVE_ROUNDING * abs(limit)


def new_batch(nodes: list[tuple[int, int]], limit: float, most_moves: float, cells: int) -> Batch:
    """The limit and the moves are scaled. Each node leaves at most one child for each department."""
    return Batch(
        nodes=np.array(nodes, dtype=np.int64),
        limit=float(limit),
        most_moves=float(min(most_moves * (1 + 1e-12), NEVER / 2)),
        children=np.zeros((len(nodes) * cells, 2), dtype=np.int64),
        child_count=np.zeros(1, dtype=np.int64),
        last_slack=np.zeros(1),
    )


def new_memory(instance: Instance, grid: Grid, flips: list[bool]) -> Memory:
    """One thread's arrays. `PackedTransition.within` fills the empty fields, which belong to a transition."""
    allowed = allowed_mask(instance, dummies=True)[:, grid.locations]
    cells = len(allowed)
    return Memory(
        tables=_new_tables(allowed, instance.n_departments),
        divisions=new_divisions(allowed, np.array(flips), _MOST_DIVISIONS),
        anchors=Anchors(np.zeros((_MOST_ANCHORS, cells), dtype=np.int8), np.zeros(_MOST_ANCHORS, dtype=np.float32)),
        partners=_new_partners(cells, instance.n_departments),
        anchor_steps=np.zeros(2, dtype=np.int64),
        partner_steps=np.zeros(2, dtype=np.int64),
    )


def _new_tables(allowed: Array, departments: int) -> Tables:
    cells, rows, columns = allowed.shape
    return Tables(
        rows=rows,
        columns=columns,
        dummies=2**cells - 2**departments,
        weights=np.zeros(0),
        shifted=np.zeros((2, 2, cells, cells)),
        lines=np.array([_lines(allowed.max(axis=2)), _lines(allowed.max(axis=1))], dtype=np.float32),
        cuts=aligned_zeros((2, 2, 2**cells), np.float32),
        chains=aligned_zeros((2, 2, 2**cells), np.float32),
        allowed=np.ascontiguousarray(np.einsum("irc,i->rc", allowed, 2 ** np.arange(cells))),
        steps=np.zeros(1, dtype=np.int64),
    )


def _new_partners(cells: int, departments: int) -> Partners:
    empty = np.zeros(0)
    return Partners(
        stack=new_stack(2 * cells + 1),
        flows=empty,
        distances=empty,
        moves=empty,
        most_moves=np.inf,
        has_start=False,
        apart=empty,
        grades=empty,
        paid=np.zeros(2 * cells + 1, dtype=np.float32),
        occupants=np.zeros(cells, dtype=np.int64),
        movers=np.zeros(1, dtype=np.int64),
        fees=np.zeros(cells, dtype=np.float32),
        limit=np.zeros(1),
        finds=np.zeros((_MOST_FINDS, 2, departments), dtype=np.int8),
        found=np.zeros(1, dtype=np.int64),
    )


def _lines(allowed: Array) -> Array:
    """The kind of each set along one axis. `allowed` is by department and strip."""
    cells, strips = allowed.shape
    sets = np.arange(2**cells)
    bits = 2 ** np.arange(cells)
    lines = np.zeros(2**cells)
    sizes = sum(sets >> department & 1 for department in range(cells))
    for line in range(1, strips):
        before = bits @ allowed[:, :line].any(axis=1)
        after = bits @ allowed[:, line:].any(axis=1)
        there = sets[sizes == line * cells // strips]
        lines[there] = np.where((there & ~before) | (sets[-1] & ~there & ~after), BARRED, LINE)
    return lines


class PackedTransition:
    def __init__(self, transition: Transition, grid: Grid, flips: list[bool]) -> None:
        cells = grid.locations.T.ravel()
        self.locations = cells
        flows = np.ascontiguousarray(transition.flows + np.swapaxes(transition.flows, -1, -2))
        separation = separation_of(transition.instance)
        by_cells = {"distances": transition.distances, "moves": transition.moves, "grades": separation.grades}
        self._prices: dict[str, Any] = {
            **{name: np.ascontiguousarray(table[..., cells[:, None], cells]) for name, table in by_cells.items()},
            "flows": flows,
            "most_moves": transition.most_moves,
            "has_start": transition.start is not None,
            "apart": np.array([(i, k, separation.needs[i, k]) for i, k in separation.pairs], dtype=int).reshape(-1, 3),
        }
        pitches = np.array([grid.row_pitch, grid.column_pitch])[:, None, None]
        least = transition.least_moves
        weights = flows * (1 - np.eye(len(least))) * pitches
        # The scale is the cost of all flows, taken as positive, if each ran further than the grid is long.
        self.scale = float(np.abs(weights).sum(axis=(0, 2, 3)) @ grid.locations.shape) / 2 or 1.0
        weights /= self.scale
        self._weights = padded(weights, (2, 2, len(cells), len(cells)), float)
        # The side whose weights differ more has the wider range of costs, and so gets more of the slack.
        spreads = weights.std(axis=(2, 3)).sum(axis=1) + 1e-12
        paying = np.flatnonzero(least > 0)
        share = np.clip(spreads[BEFORE] / spreads.sum(), 0.3, 0.7)
        self.tree = Branching(
            order=paying[np.argsort(-least[paying])],
            least_moves=np.minimum(least / self.scale, NEVER),
            share=float(share) if transition.start is None else 0.0,
            start=np.argsort(cells)[np.zeros(0, dtype=int) if transition.start is None else transition.start],
            # The department with the least flow is seldom in the middle column, where it tells no images apart.
            pivot=int(2 ** np.argmin(weights[:, COLUMNS].sum(axis=(0, 1)))) if flips[COLUMNS] else 0,
            tilt=np.zeros(1),
            quick_slack=np.array([spreads.sum() * 3]),
            most_steps=_MOST_STEPS,
        )

    def within(self, memory: Memory) -> Memory:
        """A thread's arrays, with this transition's figures in them."""
        partners = memory.partners._replace(**self._prices)
        return memory._replace(tables=memory.tables._replace(weights=self._weights), partners=partners)
