"""Lists one side's cheap layouts, the *anchors*, by crossing divisions into rows with divisions into columns.

The cheap divisions into rows are listed and sorted first. A search through the columns then carries one bit for each of
them: whether it still has each column's departments in different rows. So it tests 256 of them at a time.
"""

from typing import Any, NamedTuple

import numpy as np

from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import LANES, aligned_zeros, lane_bits, load, peek, poke, store, trailing_zeros
from dflp.models.bounds.multi_period.movers.tables import (
    COLUMNS,
    ROWS,
    Stack,
    Tables,
    fitting,
    later_options,
    new_stack,
    next_department,
)
from dflp.problem.checks import Array

# A division's code has 32 bits: the low bit of each department's row, and 16 places further its high bit.
MOST_CELLS = 16
# Two bits tell this many rows apart. A grid of 16 cells that lies on its long side has no more.
_MOST_ROWS = 4
# The divisions are sorted only into this many buckets by cost, which is quick and prunes nearly as well.
_BUCKETS = 512
# One vector has a bit for this many divisions.
_BLOCK = 32 * LANES

# These index the two copies of the codes and the costs.
_AS_FOUND = 0
_SORTED = 1


class Divisions(NamedTuple):
    """Divisions into rows, in buckets by cost."""

    codes: Array  # [copy, division]
    costs: Array  # [copy, division]
    ends: Array  # [bucket]
    least: Array  # [1]: the cost at which the first bucket begins
    density: Array  # [1]: the buckets for each unit of cost
    planes: Array  # [department, bit of its row, word]: one bit a division; then each row itself, as if a department
    plane_bytes: Array  # This is the same memory.
    alive: Array  # [depth, word]
    sources: Array  # [depth]: the row of `alive` that holds at this depth
    first_words: Array  # [depth]: the first word of that row that may have a living division
    stop_words: Array  # [depth]: the word after the last such one
    rooms: Array  # [depth]: for the rest of the columns, beside the cheapest living division
    barred: Array  # [department, column]: the rows where it may not stand, numbered as in `planes`
    flips: Array  # [axis]: whether mirror images may be left out
    stack: Stack


class Anchors(NamedTuple):
    cells: Array  # [anchor, department]: counted column by column
    costs: Array


def new_divisions(allowed: Array, flips: Array, most: int) -> Divisions:
    """`allowed` is by department, row and column."""
    cells = allowed[0].size
    most = most + -most % _BLOCK
    planes = aligned_zeros((cells + _MOST_ROWS, 2, most // 32 + 2 * LANES), np.int32)
    planes[cells:] = -(np.arange(_MOST_ROWS)[:, None, None] >> np.arange(2)[:, None] & 1)
    return Divisions(
        codes=np.zeros((2, most), dtype=np.int32),
        costs=np.zeros((2, most), dtype=np.float32),
        ends=np.zeros(_BUCKETS + 1, dtype=np.int64),
        least=np.zeros(1, dtype=np.float32),
        density=np.zeros(1, dtype=np.float32),
        planes=planes,
        plane_bytes=planes.view(np.uint8),
        alive=aligned_zeros((cells + 1, planes.shape[2]), np.int32),
        sources=np.zeros(cells + 1, dtype=np.int64),
        first_words=np.zeros(cells + 1, dtype=np.int64),
        stop_words=np.zeros(cells + 1, dtype=np.int64),
        rooms=np.zeros(cells + 1, dtype=np.float32),
        barred=np.ascontiguousarray(np.einsum("irc,r->ic", ~allowed, 2 ** (cells + np.arange(allowed.shape[1])))),
        flips=flips,
        stack=new_stack(cells + 1),
    )


@inlined
def _list_rows(tables: Tables, divisions: Divisions, side: int, limit: Any) -> int:
    """List the divisions into rows that cost at most the limit. Return their count, or -1 if they do not fit.

    The last row takes whoever is left. Of two mirror images, the one whose first row is the lower set is listed.
    """
    stack = divisions.stack
    cuts = tables.cuts[side, ROWS]
    chains = tables.chains[side, ROWS]
    everyone = len(cuts) - 1
    columns = tables.columns
    last_line = (tables.rows - 1) * tables.columns
    if last_line == 0:
        divisions.codes[_AS_FOUND, 0] = 0
        divisions.costs[_AS_FOUND, 0] = 0
        return 1
    depth = 0
    count = 0
    # This has a bit at each depth at which a row is full.
    line_ends = ((1 << last_line) - 1) // ((1 << columns) - 1) << columns
    stack.placed[0] = 0
    stack.cost[0] = 0
    stack.untried[0] = fitting(tables, chains, 0, everyone, limit)
    while depth >= 0:
        if not peek(stack.untried, (depth,)):
            depth -= 1
            continue
        next_department(stack, depth)
        placed = peek(stack.placed, (depth + 1,))
        cost = peek(stack.cost, (depth,))
        options = everyone & ~placed
        if line_ends >> (depth + 1) & 1:
            cost += peek(cuts, (placed,))
        else:
            options = later_options(tables, stack, depth)
        if depth + 1 < last_line:
            depth += 1
            poke(stack.cost, (depth,), cost)
            poke(stack.untried, (depth,), fitting(tables, chains, placed, options, limit - cost))
        elif not divisions.flips[ROWS] or peek(stack.placed, (columns,)) & ~tables.dummies <= options & ~tables.dummies:
            if count == divisions.codes.shape[1]:
                return -1
            poke(divisions.codes, (_AS_FOUND, count), _code(tables, stack, everyone))
            poke(divisions.costs, (_AS_FOUND, count), cost)
            count += 1
    return count


@inlined
def _code(tables: Tables, stack: Stack, everyone: int) -> int:
    """The code of the division on the stack. A row's low bit is the parity of the lines before it."""
    low = 0
    for line in range(1, tables.rows):
        low ^= everyone ^ peek(stack.placed, (line * tables.columns,))
    high = everyone ^ peek(stack.placed, (2 * tables.columns,)) if tables.rows > 2 else 0
    return low | high << MOST_CELLS


@inlined
def _bucket(divisions: Divisions, cost: Any) -> int:
    """The bucket of a cost. It never falls as the cost rises."""
    place = (cost - peek(divisions.least, (0,))) * peek(divisions.density, (0,))
    return np.int64(min(max(place, np.float32(0)), np.float32(_BUCKETS - 1)))  # type: ignore[return-value]


@inlined
def _sort_rows(divisions: Divisions, count: int, least: Any, limit: Any) -> None:
    """Sort the divisions into their buckets, by counting."""
    ends = divisions.ends
    divisions.least[0] = least
    divisions.density[0] = _BUCKETS / max(limit - least, 1e-6)
    ends[:] = 0
    for number in range(count):
        bucket = _bucket(divisions, peek(divisions.costs, (_AS_FOUND, number))) + 1
        poke(ends, (bucket,), peek(ends, (bucket,)) + 1)
    for bucket in range(_BUCKETS):
        ends[bucket + 1] += ends[bucket]
    for number in range(count):
        bucket = _bucket(divisions, peek(divisions.costs, (_AS_FOUND, number)))
        place = peek(ends, (bucket,))
        poke(ends, (bucket,), place + 1)
        poke(divisions.codes, (_SORTED, place), peek(divisions.codes, (_AS_FOUND, number)))
        poke(divisions.costs, (_SORTED, place), peek(divisions.costs, (_AS_FOUND, number)))


@inlined
def _fill_planes(divisions: Divisions, count: int) -> None:
    """Transpose the codes, so that each department has two rows of bits. At first, all divisions are alive."""
    for department in range(len(divisions.barred)):
        for bit in range(2):
            mask = np.int32(1 << (department + bit * MOST_CELLS))
            for byte in range((count + LANES - 1) // LANES):
                is_set = (load(divisions.codes, (_SORTED, byte * LANES)) & mask) == mask
                poke(divisions.plane_bytes, (department, bit, byte), lane_bits(is_set))
    words = (count + _BLOCK - 1) // _BLOCK * LANES
    for word in range(words):
        divisions.alive[0, word] = (1 << min(max(count - 32 * word, 0), 32)) - 1
    divisions.sources[0] = 0
    divisions.first_words[0] = 0
    divisions.stop_words[0] = words


@inlined
def _narrow(divisions: Divisions, depth: int, department: int, others: int, room: Any) -> int:
    """Keep the divisions within the room that put the department in none of the others' rows.

    Return the first word with a living division, or -1 if there is none.
    """
    planes = divisions.planes
    alive = divisions.alive
    source = peek(divisions.sources, (depth,))
    first = peek(divisions.first_words, (depth,))
    stop = min(peek(divisions.stop_words, (depth,)), (peek(divisions.ends, (_bucket(divisions, room),)) + 31) >> 5)
    while others:
        other = trailing_zeros(others)
        for word in range(first, stop, LANES):
            low = load(planes, (department, 0, word)) ^ load(planes, (other, 0, word))
            high = load(planes, (department, 1, word)) ^ load(planes, (other, 1, word))
            store(alive, (depth + 1, word), load(alive, (source, word)) & (low | high))
        source = depth + 1
        others = others & (others - 1)
    while first < stop and lane_bits(load(alive, (source, first)) == 0) == 255:
        first += LANES
    poke(divisions.sources, (depth + 1,), source)
    poke(divisions.first_words, (depth + 1,), first)
    poke(divisions.stop_words, (depth + 1,), stop)
    return first if first < stop else -1


@inlined
def _least_alive(divisions: Divisions, depth: int) -> Any:
    """A cost that no living division goes below."""
    source = peek(divisions.sources, (depth,))
    word = peek(divisions.first_words, (depth,))
    word += trailing_zeros(~lane_bits(load(divisions.alive, (source, word)) == 0))
    first = 32 * word + trailing_zeros(np.int64(peek(divisions.alive, (source, word))))
    return peek(divisions.costs, (_SORTED, first)) - np.float32(1.01) / peek(divisions.density, (0,))


@inlined
def _write_anchors(tables: Tables, divisions: Divisions, anchors: Anchors, count: int, cost: Any, limit: Any) -> int:
    """Write an anchor for each living division. Return the new count, which may pass the room for them."""
    cells = len(divisions.barred)
    for word in range(divisions.first_words[cells], divisions.stop_words[cells]):
        bits = np.int64(divisions.alive[divisions.sources[cells], word]) & 0xFFFFFFFF
        while bits:
            number = 32 * word + trailing_zeros(bits)
            bits = bits & (bits - 1)
            if cost + divisions.costs[_SORTED, number] > limit:
                continue
            if count < len(anchors.costs):
                code = divisions.codes[_SORTED, number]
                anchors.costs[count] = cost + divisions.costs[_SORTED, number]
                for column in range(tables.columns):
                    for depth in range(column * tables.rows, (column + 1) * tables.rows):
                        i = trailing_zeros(peek(divisions.stack.chosen, (depth,)))
                        row = (code >> i & 1) + 2 * (code >> (i + MOST_CELLS) & 1)
                        poke(anchors.cells, (count, i), column * tables.rows + row)
            count += 1
    return count


@inlined
def _list_columns(tables: Tables, divisions: Divisions, anchors: Anchors, side: int, limit: Any, pivot: int) -> int:
    """Search through the columns, and write the anchors. Return their count, or -1 if they are too many.

    Of two mirror images, it takes one that has the pivot in the left half or the middle.
    """
    stack = divisions.stack
    cuts = tables.cuts[side, COLUMNS]
    chains = tables.chains[side, COLUMNS]
    everyone = len(cuts) - 1
    rows = tables.rows
    cells = len(divisions.barred)
    depth = 0
    count = 0
    column = 0
    middle = (tables.columns + 1) // 2 * rows
    room = limit - _least_alive(divisions, depth)
    divisions.rooms[0] = room
    stack.placed[0] = 0
    stack.cost[0] = 0
    stack.untried[0] = fitting(tables, chains, 0, everyone, room)
    while depth >= 0 and tables.steps[0] > 0 and count <= len(anchors.costs):
        if not peek(stack.untried, (depth,)):
            column -= depth == column * rows
            depth -= 1
            continue
        tables.steps[0] -= 1
        department = next_department(stack, depth)
        placed = peek(stack.placed, (depth + 1,))
        cost = peek(stack.cost, (depth,))
        bit = 1 << department
        if depth + 1 == middle and pivot & ~placed:
            continue
        is_full = depth + 1 == (column + 1) * rows
        options = everyone & ~placed
        if not is_full:
            options = later_options(tables, stack, depth)
            options = fitting(tables, chains, placed, options, peek(divisions.rooms, (depth,)))
            if not options:
                continue
        # A dummy takes whichever row is left.
        others = (placed ^ bit ^ peek(stack.placed, (column * rows,))) & ~tables.dummies
        others = 0 if bit & tables.dummies else others | peek(divisions.barred, (department, column))
        if _narrow(divisions, depth, department, others, limit - cost - peek(chains, (placed,))) < 0:
            continue
        if depth + 1 == cells:
            count = _write_anchors(tables, divisions, anchors, count, cost, limit)
            continue
        room = peek(divisions.rooms, (depth,))
        depth = depth + 1
        if is_full:
            column = column + 1
            cost = cost + peek(cuts, (placed,))
            room = limit - cost - _least_alive(divisions, depth)
            options = fitting(tables, chains, placed, options, room)
        poke(stack.cost, (depth,), cost)
        poke(divisions.rooms, (depth,), room)
        poke(stack.untried, (depth,), options)
    return count if depth < 0 and count <= len(anchors.costs) else -1


@inlined
def list_anchors(tables: Tables, divisions: Divisions, anchors: Anchors, side: int, limit: Any, pivot: int) -> int:
    """List all layouts within the limit, mirror images aside. Return their count, or -1 if they are too many."""
    least = tables.chains[side, ROWS, 0]
    row_limit = limit - tables.chains[side, COLUMNS, 0]
    count = _list_rows(tables, divisions, side, row_limit)
    tables.steps[0] -= count
    if count <= 0:
        return count
    _sort_rows(divisions, count, least, row_limit)
    _fill_planes(divisions, count)
    return _list_columns(tables, divisions, anchors, side, limit, pivot)
