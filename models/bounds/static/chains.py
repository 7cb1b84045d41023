"""The cheapest chain of rows plus the cheapest chain of columns, for grids of up to 30 cells.

A table of all 2^30 sets would not fit. A chain read backwards is a chain too, so only sets up to half
the size are needed, one size at a time. A set is a pair: its part among the low departments, and its part
among the high ones. Costs are rounded down to 16 bits, which keeps the bound valid.
"""

from typing import NamedTuple

import numpy as np

from dflp.kernels.compiler import VectorizedKernel
from dflp.models.bounds.static.grid import padded_weights
from dflp.problem.checks import Array
from dflp.problem.floor import Grid
from dflp.problem.instance import Instance
from dflp.running.run import Run

# This is the highest cost that 16 bits hold.
_TOP = 2**16 - 1
# This many rows of a block are filled between two looks at the clock.
_ROWS_AT_ONCE = 256


class _Half(NamedTuple):
    """The subsets of some of the departments, by size. Complementing them reverses their order."""

    members: list[Array]  # [size][set, department]: 0 or 1
    parents: list[Array]  # [size][k, set]: the set without its k-th member


def _half(count: int) -> _Half:
    bits = (np.arange(2**count)[:, None] >> np.arange(count)) & 1
    masks = [np.flatnonzero(bits.sum(axis=1) == size) for size in range(count + 1)]
    parents = [np.zeros((0, 1), dtype=np.uint16)]
    for size in range(1, count + 1):
        smaller = masks[size][:, None] - 2 ** np.nonzero(bits[masks[size]])[1].reshape(-1, size)
        parents.append(np.ascontiguousarray(np.searchsorted(masks[size - 1], smaller).T, dtype=np.uint16))
    return _Half([bits[sets].astype(float) for sets in masks], parents)


@VectorizedKernel
def _extend(
    block: Array, by_high: Array, high_parents: Array, by_low: Array, low_parents: Array, first: int, stop: int
) -> None:
    """Each set's least cost among the sets with one member fewer."""
    for row in range(first, stop):
        out = block[row]
        for k in range(len(high_parents)):
            source = by_high[high_parents[k, row]]
            for column in range(len(out)):
                out[column] = min(out[column], source[column])
        for k in range(len(low_parents)):
            source = by_low[row]
            columns = low_parents[k]
            for column in range(len(out)):
                out[column] = min(out[column], source[columns[column]])


class ChainBound:
    def __init__(self, run: Run[Instance], grid: Grid) -> None:
        self._run = run
        self._grid = grid
        self._cells = grid.locations.size
        self._low_count = self._cells // 2
        self._low = _half(self._low_count)
        self._high = _half(self._cells - self._low_count)

    def lower_bound(self, flows: Array) -> float:
        weights = padded_weights(flows, self._cells)
        rows, columns = self._grid.locations.shape
        by_rows = self._cheapest_chain(weights, columns)
        by_columns = self._cheapest_chain(weights, rows)
        return self._grid.row_pitch * by_rows + self._grid.column_pitch * by_columns

    def _cheapest_chain(self, weights: Array, line: int) -> float:
        cells = self._cells
        middle = self._cells // 2
        any_chain = sum(weights[:size, size:].sum() for size in range(line, cells, line))
        if any_chain == 0:
            return 0.0
        # A dearer half chain saturates, and is of no interest.
        unit = any_chain / _TOP
        blocks = {0: np.zeros((1, 1), dtype=np.uint16)}
        best = np.inf
        for size in range(1, cells - middle + 1):
            before = blocks
            blocks = self._grow(blocks, size)
            if size == cells - middle:
                # The other half of the chain, read backwards, ends in the complement. A middle line counts once.
                others = blocks if size == middle else before
                middle_line = weights / unit if size == middle and size % line == 0 else None
                best = min(self._join(blocks[high], others, high, size, middle_line) for high in blocks)
            elif size % line == 0:
                for high, block in blocks.items():
                    self._add_cuts(block, high, size - high, weights / unit)
        return float(best * unit)

    def _grow(self, blocks: dict[int, Array], size: int) -> dict[int, Array]:
        """Blocks are keyed by how many high departments their sets hold."""
        grown = {}
        nothing = np.zeros((0, 0), dtype=np.uint16)
        for high in range(max(0, size - self._low_count), min(size, self._cells - self._low_count) + 1):
            rows = self._high.parents[high]
            columns = self._low.parents[size - high]
            block = np.full((rows.shape[1], columns.shape[1]), _TOP, dtype=np.uint16)
            grown[high] = block
            for first in range(0, len(block), _ROWS_AT_ONCE):
                self._run.check_time()
                stop = min(first + _ROWS_AT_ONCE, len(block))
                _extend(block, blocks.get(high - 1, nothing), rows, blocks.get(high, nothing), columns, first, stop)
        return grown

    def _add_cuts(self, block: Array, high: int, low: int, weights: Array) -> None:
        first_high = self._low_count
        degrees = weights.sum(axis=1)
        lows = self._low.members[low]
        highs = self._high.members[high]
        low_cuts = lows @ degrees[:first_high] - ((lows @ weights[:first_high, :first_high]) * lows).sum(axis=1)
        high_cuts = highs @ degrees[first_high:] - ((highs @ weights[first_high:, first_high:]) * highs).sum(axis=1)
        left = np.column_stack([-2 * highs @ weights[first_high:, :first_high], high_cuts - 1e-6, np.ones(len(highs))])
        right = np.vstack([lows.T, np.ones(len(lows)), low_cuts])
        for first in range(0, len(block), 16):
            self._run.check_time()
            rows = block[first : first + 16]
            rows[:] = np.clip(left[first : first + 16] @ right + rows, 0, _TOP)

    def _join(self, block: Array, others: dict[int, Array], high: int, size: int, weights: Array | None) -> int:
        complements = others[self._cells - self._low_count - high][::-1, ::-1]
        best = 2 * _TOP
        if weights is not None:
            block = block.copy()
            self._add_cuts(block, high, size - high, weights)
        for first in range(0, len(block), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            best = min(best, int((block[rows].astype(np.int32) + complements[rows]).min()))
        return best
