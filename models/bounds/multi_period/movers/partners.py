"""Completes an anchor to pairs: the stayers keep their cells, and the movable departments trade the others."""

from typing import Any, NamedTuple

import numpy as np

from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import as_index, peek, poke, trailing_zeros
from dflp.models.bounds.multi_period.movers.tables import COLUMNS, ROWS, Stack, Tables, fitting, next_department
from dflp.models.bounds.multi_period.transitions import AFTER, BEFORE
from dflp.problem.checks import Array


class Partners(NamedTuple):
    """A depth-first search that first fills the columns, and then the rows from those columns.

    Its finds are priced in double precision, under the weights as they were before shifting.
    """

    stack: Stack
    flows: Array  # [side, axis, department, department]: both ways together
    distances: Array  # [axis, cell, cell]
    moves: Array  # [department, cell, cell]
    most_moves: float
    has_start: bool
    apart: Array  # [rule, 3]: two departments, and the grade that they need
    grades: Array  # [cell, cell]
    paid: Array  # [depth]: fees
    occupants: Array  # [cell]: the anchor's department there, as a set
    movers: Array  # [1]: those that must move
    fees: Array  # [department]: its least move, if it is undecided
    limit: Array  # [1]
    finds: Array  # [find, side, department]: cells
    found: Array  # [1]: their count


@inlined
def _is_too_close(partners: Partners, side: int, layout: Array) -> bool:
    """Whether a layout breaks a rule of `apart`. Today's layout need not keep them."""
    if side == BEFORE and partners.has_start:
        return False
    for rule in range(len(partners.apart)):
        one = partners.apart[rule, 0]
        other = partners.apart[rule, 1]
        needed = partners.apart[rule, 2]
        if partners.grades[layout[one], layout[other]] < needed:
            return True
    return False


@inlined
def _value(partners: Partners, pair: Array) -> Any:
    """A pair's value, which is infinite if it breaks a rule."""
    value = 0.0
    for i in range(pair.shape[1]):
        value += peek(partners.moves, (i, pair[BEFORE, i], pair[AFTER, i]))
    if value > partners.most_moves:
        return np.inf
    for side in range(2):
        if _is_too_close(partners, side, pair[side]):
            return np.inf
        for i in range(pair.shape[1]):
            for k in range(i):
                here = peek(pair, (side, i))
                there = peek(pair, (side, k))
                for axis in range(2):
                    value += peek(partners.flows, (side, axis, i, k)) * peek(partners.distances, (axis, here, there))
    return value


@inlined
def _consider(tables: Tables, partners: Partners, anchor: Array, side: int) -> None:
    """Write the pair on the stack after the last find. It counts as a find if its value is below the limit."""
    pair = partners.finds[partners.found[0]]
    cells = len(partners.occupants)
    for depth in range(cells):
        department = trailing_zeros(partners.stack.chosen[cells + depth])
        if department < pair.shape[1]:
            pair[side, department] = depth % tables.columns * tables.rows + depth // tables.columns
            pair[1 - side, department] = anchor[department]
    tables.steps[0] -= cells
    partners.found[0] += _value(partners, pair) < partners.limit[0]


@inlined
def _row_and_column(tables: Tables, number: int) -> tuple[int, int]:
    """The row and the column of a cell that is counted row by row. Short, unsigned division is the quick one."""
    row = as_index(np.uint32(number) // np.uint32(tables.columns))
    return row, number - row * tables.columns


@inlined
def _column_options(tables: Tables, partners: Partners, depth: int, movable: int, first_cell: int) -> int:
    """Who may fill the next cell of a column. A stayer keeps its cell, and the others are picked in rising order."""
    stack = partners.stack
    occupant = peek(partners.occupants, (depth,))
    if occupant & ~movable:
        return as_index(occupant)
    placed = peek(stack.placed, (depth,))
    options = movable & ~placed
    earlier = movable & (placed ^ peek(stack.placed, (first_cell,)))
    while earlier:
        options &= -(earlier & -earlier)
        earlier &= earlier - 1
    return as_index(options)


@inlined
def _row_options(tables: Tables, partners: Partners, depth: int, movable: int) -> int:
    """Who may fill the next cell of a row: one of that column, who is not yet placed. A mover must leave its cell."""
    stack = partners.stack
    cells = len(partners.occupants)
    row, column = _row_and_column(tables, depth - cells)
    occupant = partners.occupants[column * tables.rows + row]
    after = (column + 1) * tables.rows
    in_column = ~stack.placed[after - tables.rows] & (stack.placed[after] if after < cells else -1)
    options = occupant if occupant & ~movable else movable & ~(occupant & partners.movers[0])
    return as_index(options & in_column & ~stack.placed[depth] & tables.allowed[row, column])


@inlined
def _fees(tables: Tables, partners: Partners, anchor: Array, department: int, depth: int, column: int) -> Any:
    """The fees that fall due with this step. An undecided department pays as soon as it is clear that it moves.

    That is when it comes from a later column, when its own column is filled without it, or when it changes its row.
    """
    cells = len(partners.occupants)
    rows = tables.rows
    origin = peek(anchor, (department,))
    fees = np.float32(0)
    if depth >= cells:
        row, column = _row_and_column(tables, depth - cells)
        is_due = column * rows <= origin < (column + 1) * rows and origin != column * rows + row
        return peek(partners.fees, (department,)) if is_due else fees
    if origin >= (column + 1) * rows:
        fees += peek(partners.fees, (department,))
    for cell in range(column * rows if depth + 1 == (column + 1) * rows else cells, depth + 1):
        if peek(partners.occupants, (cell,)) & ~peek(partners.stack.placed, (depth + 1,)):
            fees += peek(partners.fees, (trailing_zeros(peek(partners.occupants, (cell,))),))
    return fees


@inlined
def find_partners(
    tables: Tables, partners: Partners, anchor: Array, side: int, movable: int, limit: Any, for_fees: Any
) -> bool:
    """Find an anchor's partners on `side` whose shifted handling, with the fees, is within the limit.

    The fees alone may come to `for_fees`. Return False if the steps or the room for finds ran out.
    """
    stack = partners.stack
    cells = len(partners.occupants)
    rows = tables.rows
    if _is_too_close(partners, 1 - side, anchor):
        return True
    for cell in range(cells):
        poke(partners.occupants, (cell,), 0)
    for department in range(partners.finds.shape[2]):
        poke(partners.occupants, (peek(anchor, (department,)),), 1 << department)
        movable &= ~((peek(partners.fees, (department,)) > max(for_fees, 0)) << department)
    tables.steps[0] = tables.steps[0] - 3
    undecided = movable & ~partners.movers[0]
    depth = 0
    column = 0
    by_rows = tables.chains[side, ROWS]
    by_columns = tables.chains[side, COLUMNS]
    options = _column_options(tables, partners, depth, movable, depth)
    stack.placed[0] = 0
    stack.cost[0] = 0
    stack.untried[0] = fitting(tables, by_columns, 0, options, limit - by_rows[0])
    while depth >= 0 and tables.steps[0] > 0 and partners.found[0] < len(partners.finds):
        if not peek(stack.untried, (depth,)):
            column -= depth == column * rows
            depth -= 1
            continue
        tables.steps[0] -= 1
        department = next_department(stack, depth)
        if depth + 1 == 2 * cells:
            _consider(tables, partners, anchor, side)
            continue
        placed = peek(stack.placed, (depth + 1,))
        cost = peek(stack.cost, (depth,))
        paid = peek(partners.paid, (depth,))
        if undecided:
            fee = _fees(tables, partners, anchor, department, depth, column)
            cost = cost + fee
            paid = paid + fee
            if paid > for_fees:
                continue
        poke(partners.paid, (depth + 1,), paid)
        depth += 1
        column += depth <= cells and depth == (column + 1) * rows
        if depth < cells:
            cost += peek(tables.cuts, (side, COLUMNS, placed)) if depth == column * rows else np.float32(0)
            options = _column_options(tables, partners, depth, movable, column * rows)
            options = fitting(tables, by_columns, placed, options, limit - cost - peek(by_rows, (0,)))
        else:
            # The search through the rows begins with nobody placed.
            placed = 0 if depth == cells else placed
            stack.placed[depth] = placed
            _, column_of_cell = _row_and_column(tables, depth - cells)
            if column_of_cell == 0:
                cost += peek(tables.cuts, (side, ROWS, placed))
            options = fitting(tables, by_rows, placed, _row_options(tables, partners, depth, movable), limit - cost)
        poke(stack.cost, (depth,), cost)
        poke(stack.untried, (depth,), options)
    return depth < 0
