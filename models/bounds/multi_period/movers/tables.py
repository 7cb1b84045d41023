"""A node's tables over all subsets of the departments, and the stack of the searches that they guide.

Sets are bit masks, and dummy departments fill the spare cells. A *strip* is a row or a column, and a *line* runs
between two strips. Costs are in single precision, scaled so that no layout's handling passes 1.
"""

from typing import Any, NamedTuple

import numpy as np

from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import LANES, least_superset, lesser, load, peek, poke, repeat, store, trailing_zeros, where
from dflp.models.bounds.multi_period.transitions import AFTER, BEFORE
from dflp.models.bounds.static.grid_kernels import sum_cuts
from dflp.problem.checks import Array

# These index the axes: the lines between rows, and the lines between columns.
ROWS = 0
COLUMNS = 1

# A set is followed by no line unless it fills some first strips exactly.
NO_LINE = 0
# If it does, its cut is paid.
LINE = 1
# This marks such a set that `allowed` keeps out of those strips.
BARRED = 2


class Tables(NamedTuple):
    rows: int
    columns: int
    dummies: int
    weights: Array  # [side, axis, department, department]: both ways together, for one step along the axis
    shifted: Array  # These are the same weights, shifted for the node at hand.
    lines: Array  # [axis, set]
    cuts: Array  # [side, axis, set]: the weight between it and the rest
    chains: Array  # [side, axis, set]: the cheapest chain of strips from it on, its own cut included
    allowed: Array  # [row, column]: the departments that may stand there
    steps: Array  # [1]: how many more the search at hand may take


class Stack(NamedTuple):
    """A depth-first search that fills one cell at each depth."""

    untried: Array
    chosen: Array  # This is a set of one department.
    placed: Array  # These were placed along this axis before this depth.
    cost: Array  # This is the cost of the lines that have been passed.


def new_stack(depths: int) -> Stack:
    untried, chosen, placed = np.zeros((3, depths), dtype=np.int64)
    return Stack(untried, chosen, placed, np.zeros(depths, dtype=np.float32))


@inlined
def shift_weights(tables: Tables, movers: int, share: float) -> None:
    """Share out anew the weights whose cost no rearrangement of the movers changes. This is statement 6.

    They are each weight between two stayers, the mean of a stayer's weights to the movers, and the mean among the
    movers.
    The side before gets `share` of both sides' such parts. The diagonal of the side after holds the stayers' means.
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
                shift = (1 - share) * weights[BEFORE, axis, i, k] - share * weights[AFTER, axis, i, k]
                tables.shifted[BEFORE, axis, i, k] = shift
                towards += shift * (movers >> k & 1)
            tables.shifted[AFTER, axis, i, i] = towards / max(count, 1)
            among += towards * (movers >> i & 1)
        for i in range(cells):
            for k in range(i):
                shift = tables.shifted[BEFORE, axis, i, k]
                if movers >> i & movers >> k & 1:
                    shift = among / (count * (count - 1))
                elif (movers >> i | movers >> k) & 1:
                    stayer = k if movers >> i & 1 else i
                    shift = tables.shifted[AFTER, axis, stayer, stayer]
                before = weights[BEFORE, axis, i, k] - shift
                after = weights[AFTER, axis, i, k] + shift
                tables.shifted[BEFORE, axis, i, k] = before
                tables.shifted[BEFORE, axis, k, i] = before
                tables.shifted[AFTER, axis, i, k] = after
                tables.shifted[AFTER, axis, k, i] = after


@inlined
def fill_tables(tables: Tables, side: int, axis: int) -> None:
    sum_cuts(tables.shifted[side, axis], tables.cuts[side, axis])
    _fill_chains(tables.cuts[side, axis], tables.lines[axis], tables.chains[side, axis])


@inlined
def least_handling(tables: Tables, side: int) -> Any:
    """A bound on one side's handling: its cheapest chain of rows plus its cheapest chain of columns."""
    return tables.chains[side, ROWS, 0] + tables.chains[side, COLUMNS, 0]


@inlined
def _fill_chains(cuts: Array, lines: Array, chains: Array) -> None:
    """The dynamic program over subsets, from the full set down.

    One vector holds eight sets that differ in the three lowest departments. Those eight take three passes.
    """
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
        cut = where(kind == BARRED, np.inf, load(cuts, (sets,)) * kind)
        best = further + cut
        for _ in range(3):
            best = lesser(further, least_superset(best)) + cut
        store(chains, (sets,), best)


@inlined
def fitting(tables: Tables, chains: Array, placed: int, options: int, room: Any) -> int:
    """The options with which the chain can end within the room. Dummies are alike, so only the first is kept."""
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
    """The options for the next cell of the same strip. A strip is filled in rising order, from those that fit here."""
    dummies = tables.dummies & ~peek(stack.placed, (depth + 1,)) & -peek(stack.chosen, (depth,))
    return peek(stack.untried, (depth,)) | dummies  # type: ignore[no-any-return]


@inlined
def next_department(stack: Stack, depth: int) -> int:
    """Take the next option at this depth, and return its number."""
    untried = peek(stack.untried, (depth,))
    poke(stack.untried, (depth,), untried & (untried - 1))
    poke(stack.chosen, (depth,), untried & -untried)
    poke(stack.placed, (depth + 1,), peek(stack.placed, (depth,)) | untried & -untried)
    return trailing_zeros(untried)  # type: ignore[no-any-return]
