"""Puts a grid and its transitions into the kernel's arrays. Cells are counted column by column."""

from typing import Any

import numpy as np

from dflp.kernels.lanes import aligned_zeros, padded
from dflp.models.bounds.multi_period.movers.anchors import Anchors, new_divisions
from dflp.models.bounds.multi_period.movers.kernel import Branching, Memory
from dflp.models.bounds.multi_period.movers.partners import Partners
from dflp.models.bounds.multi_period.movers.tables import BARRED, LINE, Tables, new_stack
from dflp.models.bounds.multi_period.transitions import Transition
from dflp.problem.checks import Array
from dflp.problem.floor import Grid
from dflp.problem.instance import Instance, allowed_mask, separation_of

NEVER = 1e30  # the least move of a department that has none
_MOST_DIVISIONS = 2**20
_MOST_ANCHORS = 2**20
_MOST_FINDS = 2**18
_MOST_STEPS = 2**25  # about half a second


def new_memory(instance: Instance, grid: Grid, flips: list[bool]) -> Memory:
    """For one thread: 55 MB at most. The empty fields are each transition's own."""
    allowed = allowed_mask(instance, dummies=True)[:, grid.locations]
    empty = np.zeros(0)
    cells, rows, columns = allowed.shape
    tables = Tables(
        rows, columns, 2**cells - 2**instance.n_departments, empty,
        shifted=np.zeros((2, 2, cells, cells)),
        lines=np.array([_lines(allowed.max(axis=2)), _lines(allowed.max(axis=1))], dtype=np.float32),
        cuts=aligned_zeros((2, 2, 2**cells), np.float32),
        chains=aligned_zeros((2, 2, 2**cells), np.float32),
        allowed=np.ascontiguousarray(np.einsum("irc,i->rc", allowed, 2 ** np.arange(cells))),
        steps=np.zeros(1, dtype=np.int64),
    )  # fmt: skip
    partners = Partners(
        new_stack(2 * cells + 1), empty, empty, empty, np.inf, False, empty, empty,
        paid=np.zeros(2 * cells + 1, dtype=np.float32),
        occupants=np.zeros(cells, dtype=np.int64),
        movers=np.zeros(1, dtype=np.int64),
        fees=np.zeros(cells, dtype=np.float32),
        limit=np.zeros(1),
        finds=np.zeros((_MOST_FINDS, 2, instance.n_departments), dtype=np.int8),
        found=np.zeros(1, dtype=np.int64),
    )  # fmt: skip
    anchors = Anchors(np.zeros((_MOST_ANCHORS, cells), dtype=np.int8), np.zeros(_MOST_ANCHORS, dtype=np.float32))
    return Memory(
        tables,
        new_divisions(allowed, np.array(flips), _MOST_DIVISIONS),
        anchors,
        partners,
        np.zeros((2, 2), dtype=np.int64),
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
        self.locations = cells = grid.locations.T.ravel()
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
        self.scale = float(np.abs(weights).sum(axis=(0, 2, 3)) @ grid.locations.shape) / 2 or 1.0
        weights /= self.scale
        self._weights = padded(weights, (2, 2, len(cells), len(cells)), float)
        spreads = weights.std(axis=(2, 3)).sum(axis=1) + 1e-12
        paying = np.flatnonzero(least > 0)
        share = np.clip(spreads[0] / spreads.sum(), 0.3, 0.7)
        self.tree = Branching(
            order=paying[np.argsort(-least[paying])],
            least_moves=np.minimum(least / self.scale, NEVER),
            share=float(share) if transition.start is None else 0.0,
            start=np.argsort(cells)[np.zeros(0, dtype=int) if transition.start is None else transition.start],
            # The department with the least flow is seldom in the middle column, where it tells no images apart.
            pivot=int(2 ** np.argmin(weights[:, 1].sum(axis=(0, 1)))) if flips[1] else 0,
            tilt=np.zeros(1),
            quick_slack=np.array([spreads.sum() * 3]),
            most_steps=_MOST_STEPS,
        )

    def within(self, memory: Memory) -> Memory:
        partners = memory.partners._replace(**self._prices)
        return memory._replace(tables=memory.tables._replace(weights=self._weights), partners=partners)
