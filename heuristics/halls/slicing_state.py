"""The arrays on which the annealing of slicing trees works, and how a tree cuts the hall.

A slicing tree divides a rectangle by one straight cut at each inner node, in proportion to the areas on both sides.
The nodes below `leaves` are the departments, and then whatever else takes room. The last node stands above the root.

Slot t holds period t's tree, and slot T + t holds a trial for it. The last slot of `boxes` holds today's rectangles,
and where each pinned leaf belongs. Lengths are scaled to the hall's longer side, and costs to one department's share
in one period.
"""

from typing import NamedTuple

import numpy as np

from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import LANES, as_index, load, peek, poke, store
from dflp.problem.checks import Array

# These index the fields of `TreeState.links`. Along the cut's axis, the first child lies nearer to the origin.
FIRST = 0
SECOND = 1
PARENT = 2
AXIS = 3

# These index the fields of `TreeState.boxes`. X and Y are the centre. X + axis and WIDTH + axis pick by an axis.
X = 0
Y = 1
WIDTH = 2
HEIGHT = 3
AREA = 4

# These index the fields of `TreeState.prices`.
HANDLING = 0
PENALTY = 1

# These index the rows of `TreeState.moves`.
CURRENT = 0
TRIAL = 1


class TreeProblem(NamedTuple):
    leaves: int
    sides: Array  # [axis]
    is_straight: bool
    has_today: bool
    has_pins: bool
    leeway: float  # A pinned leaf may lie this far from its rectangle for free.
    areas: Array  # [period, leaf]: shares that add up to the whole hall
    least_sides: Array  # [period, leaf]
    pins: Array  # [leaf]: the penalty for each unit of length beyond the leeway; 0 for a free leaf
    pairs: Array  # [pair, 2]: departments that must stay apart
    gaps: Array  # [period, pair]: the least gap between their leaves; 0 while one is absent
    area_groups: Array  # [period]: the same number for periods with the same areas
    flows: Array  # [period, block, lane]: from one department to eight of lower number
    blocks: Array  # [block, 2]: that department, and the first of the eight
    fees: Array  # [period, leaf]
    rates: Array  # [period, leaf]
    spending_limits: Array  # [period]


class TreeState(NamedTuple):
    """A single figure that the kernel changes is an array of one entry."""

    links: Array  # [slot, field, node]
    boxes: Array  # [slot, field, node]
    prices: Array  # [slot, field]
    moves: Array  # [row, period]: the cost of the moves into the period
    best_links: Array  # [period, field, node]
    best_cost: Array
    strictness: Array  # This is the weight of the penalty.
    order: Array  # This is room for a list of nodes.
    marks: Array  # [node]: the last search for a common ancestor that passed the node
    random: Array


@inlined
def above_root(problem: TreeProblem) -> int:
    return 2 * problem.leaves - 1


@inlined
def link(state: TreeState, slot: int, field: int, node: int) -> int:
    return as_index(peek(state.links, (slot, field, node)))


@inlined
def copy_slot(state: TreeState, source: int, target: int) -> None:
    for node in range(0, state.links.shape[2], LANES):
        for field in range(4):
            store(state.links, (target, field, node), load(state.links, (source, field, node)))
        for field in range(5):
            store(state.boxes, (target, field, node), load(state.boxes, (source, field, node)))
    for field in range(2):
        poke(state.prices, (target, field), peek(state.prices, (source, field)))


@inlined
def list_cuts(problem: TreeProblem, state: TreeState, slot: int, top: int) -> int:
    """Put the inner nodes from `top` down into `order`, each before its children, and return their count."""
    order = state.order
    done = 0
    count = as_index(top >= problem.leaves)
    poke(order, (0,), top)
    while done < count:
        for side in range(2):
            # A leaf is written too, and then overwritten. That saves a branch which is hard to predict.
            child = peek(state.links, (slot, side, peek(order, (done,))))
            poke(order, (count,), child)
            count += child >= problem.leaves
        done += 1
    return count


@inlined
def cut(problem: TreeProblem, state: TreeState, slot: int, top: int) -> None:
    """Divide the box of `top` among the nodes below it. The areas are summed upwards, and the cuts made downwards."""
    boxes = state.boxes
    count = list_cuts(problem, state, slot, top)
    for position in range(count):
        node = peek(state.order, (count - 1 - position,))
        first = peek(state.links, (slot, FIRST, node))
        second = peek(state.links, (slot, SECOND, node))
        poke(boxes, (slot, AREA, node), peek(boxes, (slot, AREA, first)) + peek(boxes, (slot, AREA, second)))
    for position in range(count):
        _cut_once(state, slot, as_index(peek(state.order, (position,))))


@inlined
def _cut_once(state: TreeState, slot: int, node: int) -> None:
    boxes = state.boxes
    first = link(state, slot, FIRST, node)
    second = link(state, slot, SECOND, node)
    axis = link(state, slot, AXIS, node)

    middle = peek(boxes, (slot, X + axis, node))
    length = peek(boxes, (slot, WIDTH + axis, node))
    first_length = length * (peek(boxes, (slot, AREA, first)) / peek(boxes, (slot, AREA, node)))
    second_length = length * (peek(boxes, (slot, AREA, second)) / peek(boxes, (slot, AREA, node)))
    poke(boxes, (slot, X + axis, first), middle - np.float32(0.5) * second_length)
    poke(boxes, (slot, X + axis, second), middle + np.float32(0.5) * first_length)
    poke(boxes, (slot, WIDTH + axis, first), first_length)
    poke(boxes, (slot, WIDTH + axis, second), second_length)

    # Along the other axis, both children are like their parent.
    for field in (Y - axis, HEIGHT - axis):
        poke(boxes, (slot, field, first), peek(boxes, (slot, field, node)))
        poke(boxes, (slot, field, second), peek(boxes, (slot, field, node)))


@inlined
def cut_the_hall(problem: TreeProblem, state: TreeState, slot: int, period: int) -> None:
    """Cut the whole hall anew, with this period's areas."""
    root = link(state, slot, FIRST, above_root(problem))
    for leaf in range(problem.leaves):
        poke(state.boxes, (slot, AREA, leaf), peek(problem.areas, (period, leaf)))
    for axis in range(2):
        poke(state.boxes, (slot, X + axis, root), problem.sides[axis] / 2)
        poke(state.boxes, (slot, WIDTH + axis, root), problem.sides[axis])
    cut(problem, state, slot, root)
