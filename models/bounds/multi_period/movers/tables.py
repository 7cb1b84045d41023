"""A node's tables over all subsets of the departments, and the stack of the searches that they guide.

Sets are bit masks, and dummies fill the spare cells. Axis 0 is cut into rows and axis 1 into columns: its *strips*.
Costs are single floats, scaled to about 1.
"""

from typing import Any, NamedTuple

import numpy as np

from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import LANES, least_superset, lesser, load, peek, poke, repeat, store, trailing_zeros, where
from dflp.models.bounds.static.grid_kernels import sum_cuts
from dflp.problem.checks import Array

NO_LINE = 0
LINE = 1
BARRED = 2  # whether a set fills some first strips exactly, and whether `allowed` lets it


class Tables(NamedTuple):
    rows: int
    columns: int
    dummies: int
    weights: Array  # [side, axis, department, department]: both ways together, for one step along the axis
    shifted: Array  # the same, for the node at hand
    lines: Array  # [axis, set]
    cuts: Array  # [side, axis, set]: the weight between it and the rest
    chains: Array  # [side, axis, set]: the cheapest chain of strips from it on, its own cut included
    allowed: Array  # [row, column]: the departments that may stand there
    steps: Array  # [1]: how many more the search at hand may take


class Stack(NamedTuple):
    """A depth-first search that fills one cell at each depth."""

    untried: Array
    chosen: Array  # one bit
    placed: Array  # along this axis, before this depth
    cost: Array  # of the lines passed


def new_stack(depths: int) -> Stack:
    untried, chosen, placed = np.zeros((3, depths), dtype=np.int64)
    return Stack(untried, chosen, placed, np.zeros(depths, dtype=np.float32))


@inlined
def shift_weights(tables: Tables, movers: int, share: float) -> None:
    """What no rearrangement of the movers changes costs the same on both sides, so either side may carry it.

    That is each weight between two that stay, the mean of each one's weights to the movers, and the mean among those.
    The side before gets a `share` of both sides' such parts.
    """
    weights = tables.weights
    cells = tables.weights.shape[2]
    count = 0
    for i in range(cells):
        count += movers >> i & 1
    for axis in range(2):
        among = 0.0
        for i in range(cells):
            towards = 0.0
            for k in range(cells):
                shift = (1 - share) * weights[0, axis, i, k] - share * weights[1, axis, i, k]
                tables.shifted[0, axis, i, k] = shift
                towards += shift * (movers >> k & 1)
            tables.shifted[1, axis, i, i] = towards / max(count, 1)
            among += towards * (movers >> i & 1)
        for i in range(cells):
            for k in range(i):
                shift = tables.shifted[0, axis, i, k]
                if movers >> i & movers >> k & 1:
                    shift = among / (count * (count - 1))
                elif (movers >> i | movers >> k) & 1:
                    stayer = k if movers >> i & 1 else i
                    shift = tables.shifted[1, axis, stayer, stayer]
                tables.shifted[0, axis, i, k] = tables.shifted[0, axis, k, i] = weights[0, axis, i, k] - shift
                tables.shifted[1, axis, i, k] = tables.shifted[1, axis, k, i] = weights[1, axis, i, k] + shift


@inlined
def fill_tables(tables: Tables, side: int, axis: int) -> None:
    sum_cuts(tables.shifted[side, axis], tables.cuts[side, axis])
    _fill_chains(tables.cuts[side, axis], tables.lines[axis], tables.chains[side, axis])


@inlined
def _fill_chains(cuts: Array, lines: Array, chains: Array) -> None:
    """Eight sets at a time, which differ in the three lowest departments."""
    last = len(cuts) - LANES
    for sets in range(last, -1, -LANES):
        further = repeat(np.inf, chains)
        missing = last - sets
        kind = load(lines, (sets,))
        if not missing:
            chains[last:] = np.inf
            chains[-1] = 0
            further = load(chains, (last,))
        while missing:
            further = lesser(further, load(chains, (sets | missing & -missing,)))
            missing &= missing - 1
        own = where(kind == BARRED, np.inf, load(cuts, (sets,)) * kind)
        best = further + own
        for _ in range(3):
            best = lesser(further, least_superset(best)) + own
        store(chains, (sets,), best)


@inlined
def fitting(tables: Tables, chains: Array, placed: int, options: int, room: Any) -> int:
    """Those of the options with which the chain can end within the room. Of the dummies, which are alike, the first."""
    dummies = options & tables.dummies
    options = options & ~(dummies & (dummies - 1))
    kept = 0
    while options:
        bit = options & -options
        kept |= bit * (peek(chains, (placed | bit,)) <= room)
        options ^= bit
    return kept


@inlined
def later_options(tables: Tables, stack: Stack, depth: int) -> int:
    """For the next cell of the same strip, whose departments are picked in rising order: only those that fit here."""
    dummies = tables.dummies & ~peek(stack.placed, (depth + 1,)) & -peek(stack.chosen, (depth,))
    return peek(stack.untried, (depth,)) | dummies  # type: ignore[no-any-return]


@inlined
def next_department(stack: Stack, depth: int) -> int:
    """Takes the next option at this depth, and returns its number."""
    untried = peek(stack.untried, (depth,))
    poke(stack.untried, (depth,), untried & (untried - 1))
    poke(stack.chosen, (depth,), untried & -untried)
    poke(stack.placed, (depth + 1,), peek(stack.placed, (depth,)) | untried & -untried)
    return trailing_zeros(untried)  # type: ignore[no-any-return]
