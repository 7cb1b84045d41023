"""Kernels for layouts on a rectilinear grid, where a layout costs the flow that crosses each grid line.

Sets of departments are bit masks. A layout is a chain of sets along each axis: those before the first
line, those before the second, and so on.
"""

from typing import Any, NamedTuple

import numpy as np

from dflp.kernels.compiler import Kernel, VectorizedKernel, inlined
from dflp.kernels.lanes import LANES, load, peek, poke, store, trailing_zeros
from dflp.kernels.references import by_reference
from dflp.problem.checks import Array


class Axis(NamedTuple):
    cells: int  # This many cells lie between two lines.
    pitch: float
    may_precede: Array  # [line]: the set of departments that are allowed somewhere before it
    may_follow: Array


class Listing(NamedTuple):
    """A depth-first search that can pause. It picks each row's departments, and then each column's."""

    rows: int
    columns: int
    row_pitch: float
    column_pitch: float
    flip_rows: bool  # Only one of two layouts that mirror each other top to bottom is then listed.
    flip_columns: bool
    row_cuts: Array  # [set]: the flow between it and the rest, as it counts from row to row
    column_cuts: Array
    row_chains: Array  # [set]: the cheapest chain of rows from it on, its own cut included
    column_chains: Array
    allowed: Array  # [row, column]: the set of departments that may stand there
    twins: int  # These are the dummy departments, which are all alike.
    step: Array  # [1]: the depth, in cells placed; rows first
    untried: Array  # [depth]
    chosen: Array  # [depth]: one bit
    before: Array  # [depth]: the set placed so far along this axis
    cost: Array  # [depth]: of the lines passed so far
    row_sets: Array  # [row]
    limit: Array  # [1]


@inlined
def _add_to_each(cuts: Array, source: int, target: int, count: int, amount: Any) -> None:
    for rest in range(count if count < LANES else 0):
        poke(cuts, (target + rest,), peek(cuts, (source + rest,)) + amount)
    for rest in range(0, count - count % LANES, LANES):
        store(cuts, (target + rest,), load(cuts, (source + rest,)) + amount)


@inlined
def sum_cuts(weights: Array, cuts: Array) -> None:
    """For each set, the weight between it and the rest."""
    for top in range(len(weights)):
        first = 1 << top
        cuts[first] = 0.0
        for other in range(len(weights)):
            cuts[first] += weights[top, other] * (other != top)
        # First each set of lower departments gets the change that adding `top` makes to its cut.
        for lower in range(top):
            _add_to_each(cuts, first, first + (1 << lower), 1 << lower, -2 * weights[top, lower])
        for rest in range(first if first < LANES else 0):
            cuts[first + rest] += cuts[rest]
        for rest in range(0, first - first % LANES, LANES):
            store(cuts, (first + rest,), load(cuts, (first + rest,)) + load(cuts, (rest,)))


@Kernel
def fill_cuts(weights: Array, cuts: Array) -> None:
    sum_cuts(weights, cuts)


@VectorizedKernel
def fill_chains(cuts: Array, sizes: Array, axis: Axis, chains: Array, first: int, stop: int) -> None:
    """For sets from `stop` down to `first`: the least cost of the lines from there on."""
    everyone = len(cuts) - 1
    for members in range(stop - 1, first - 1, -1):
        best = np.inf if members < everyone else 0.0
        missing = everyone - members
        while missing:
            best = min(best, chains[members | (missing & -missing)])
            missing &= missing - 1
        if sizes[members] % axis.cells == 0:
            line = sizes[members] // axis.cells
            is_allowed = members & ~axis.may_precede[line] == 0 and (everyone - members) & ~axis.may_follow[line] == 0
            best += axis.pitch * cuts[members] if is_allowed else np.inf
        chains[members] = best


@inlined
def _options(listing: Listing, depth: int) -> Any:
    cells = listing.rows * listing.columns
    placed = listing.before[depth]
    if depth < cells:
        # A row's departments are picked in rising order.
        options = (len(listing.row_cuts) - 1) & ~placed
        if depth % listing.columns:
            options &= -listing.chosen[depth - 1]
        twins = listing.twins & ~placed
    else:
        column, row = divmod(depth - cells, listing.rows)
        options = listing.row_sets[row] & ~placed & listing.allowed[row, column]
        twins = listing.twins & options
    return options & ~(twins & (twins - 1))


@inlined
def _place(listing: Listing, depth: int, bit: int) -> bool:
    """Set up the next depth, and tell whether it can still stay within the limit."""
    rows = listing.rows
    columns = listing.columns
    cells = listing.rows * listing.columns
    placed = listing.before[depth] | bit
    cost = listing.cost[depth]
    listing.chosen[depth] = bit
    if depth < cells:
        if cost + listing.row_chains[placed] + listing.column_chains[0] > listing.limit[0]:
            return False
        if (depth + 1) % columns == 0:
            cost += listing.row_pitch * listing.row_cuts[placed]
            listing.row_sets[depth // columns] = placed & ~listing.before[depth + 1 - columns]
        if depth + 1 == cells:
            if listing.flip_rows and listing.row_sets[0] & ~listing.twins > listing.row_sets[rows - 1] & ~listing.twins:
                return False
            placed = 0
    else:
        if cost + listing.column_chains[placed] > listing.limit[0]:
            return False
        if (depth + 1) % rows == 0:
            cost += listing.column_pitch * listing.column_cuts[placed]
    listing.before[depth + 1] = placed
    listing.cost[depth + 1] = cost
    return True


@inlined
def _is_listed_image(listing: Listing) -> bool:
    cells = listing.rows * listing.columns
    last = 2 * listing.rows * listing.columns - listing.rows
    left = listing.before[cells + listing.rows]
    right = (len(listing.row_cuts) - 1) & ~listing.before[last]
    return not listing.flip_columns or bool(left & ~listing.twins <= right & ~listing.twins)


@Kernel
def list_layouts(state: Listing, steps: int, narrowing: bool, cells_out: Array, costs_out: Array) -> int:
    """Go on with the search, and return how many layouts it wrote: each department's cell, counted column by column.

    With `narrowing`, each layout lowers the limit to just below its cost. The depth is -1 at the end.
    """
    (listing,) = by_reference((state,))
    cells = listing.rows * listing.columns
    depth = listing.step[0]
    found = 0
    while depth >= 0 and steps > 0 and found < len(costs_out):
        options = listing.untried[depth]
        if not options:
            depth -= 1
            continue
        steps -= 1
        listing.untried[depth] = options & (options - 1)
        if not _place(listing, depth, options & -options):
            continue
        if depth + 1 < 2 * cells:
            depth += 1
            listing.untried[depth] = _options(listing, depth)
        elif _is_listed_image(listing):
            for cell in range(cells):
                cells_out[found, trailing_zeros(listing.chosen[cells + cell])] = cell
            costs_out[found] = listing.cost[2 * cells]
            if narrowing:
                listing.limit[0] = costs_out[found] - abs(costs_out[found]) * 1e-13 - 1e-300
            found += 1
    listing.step[0] = depth
    return found
