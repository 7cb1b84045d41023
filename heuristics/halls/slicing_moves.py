"""The neighbourhood of a slicing tree: a subtree is turned, swapped with another, or relocated."""

from typing import NamedTuple

import numpy as np

from dflp.heuristics.halls.slicing_state import (
    AREA,
    AXIS,
    FIRST,
    HEIGHT,
    PARENT,
    SECOND,
    WIDTH,
    TreeProblem,
    TreeState,
    X,
    Y,
    above_root,
    cut,
    link,
    list_cuts,
)
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import as_index, peek, poke
from dflp.kernels.rng import below, signed, uniform

# This share of the steps turns a subtree.
_TURN_SHARE = 0.05
# This share swaps two nodes. All other steps relocate one.
_SWAP_SHARE = 0.43
# A step takes a whole subtree with this chance, and a leaf otherwise.
_SUBTREE_CHANCE = 0.2
# Its partner lies nearby with this chance, and anywhere otherwise.
_NEARBY_CHANCE = 0.3
# A point nearby lies up to this many of the node's mean sides further off than the node is long.
_NEARBY_REACH = 0.5
# A relocation goes on from its partner to that one's parent with this chance, again and again.
_CLIMB_CHANCE = 0.35


class _Seat(NamedTuple):
    """Where a node hangs in its tree."""

    parent: int
    side: int


@inlined
def mutate(problem: TreeProblem, state: TreeState, slot: int) -> bool:
    """Change the tree, and cut the changed part anew. Return False if the nodes that were drawn allow no change."""
    leaves = problem.leaves
    draw = uniform(state.random)
    is_turn = draw < _TURN_SHARE
    is_swap = draw > 1 - _SWAP_SHARE
    is_subtree = is_turn or uniform(state.random) < _SUBTREE_CHANCE
    node = leaves + below(state.random, leaves - 1) if is_subtree else below(state.random, leaves)

    # Only the box of `top` is cut anew.
    other = node
    top = node
    if not is_turn:
        other = _partner(problem, state, slot, node, is_swap)
        top = _common_ancestor(problem, state, slot, node, other)
        if top == node or (is_swap and top == other):
            return False

    top_seat = _seat(state, slot, top)
    if is_turn:
        _turn(problem, state, slot, top)
    elif is_swap:
        _swap(state, slot, node, other)
    else:
        _relocate(state, slot, node, other)

    new_top = link(state, slot, top_seat.side, top_seat.parent)
    for field in range(4):
        poke(state.boxes, (slot, field, new_top), peek(state.boxes, (slot, field, top)))
    cut(problem, state, slot, new_top)
    return True


@inlined
def _turn(problem: TreeProblem, state: TreeState, slot: int, top: int) -> None:
    """Transpose the top cut, mirror it, or do both. Half of the time, the same is done to all cuts below it."""
    way = below(state.random, 4)
    is_transposed = way < 2
    is_mirrored = way != 0
    count = list_cuts(problem, state, slot, top) if below(state.random, 2) else 1
    poke(state.order, (0,), top)
    mirror_axis = peek(state.links, (slot, AXIS, top)) if count == 1 else below(state.random, 2)
    for position in range(count):
        node = peek(state.order, (position,))
        axis = peek(state.links, (slot, AXIS, node))
        if is_mirrored and axis == mirror_axis:
            first = peek(state.links, (slot, FIRST, node))
            poke(state.links, (slot, FIRST, node), peek(state.links, (slot, SECOND, node)))
            poke(state.links, (slot, SECOND, node), first)
        poke(state.links, (slot, AXIS, node), axis ^ is_transposed)


@inlined
def _swap(state: TreeState, slot: int, node: int, other: int) -> None:
    seat = _seat(state, slot, node)
    other_seat = _seat(state, slot, other)
    _hang(state, slot, node, other_seat)
    _hang(state, slot, other, seat)


@inlined
def _relocate(state: TreeState, slot: int, node: int, other: int) -> None:
    """Take the node out together with its parent's cut, and use that cut to put it beside the other node."""
    joint, side = _seat(state, slot, node)
    sibling = link(state, slot, 1 - side, joint)
    _hang(state, slot, sibling, _seat(state, slot, joint))
    if other == joint:
        other = sibling

    side = below(state.random, 2)
    _hang(state, slot, joint, _seat(state, slot, other))
    _hang(state, slot, node, _Seat(joint, side))
    _hang(state, slot, other, _Seat(joint, 1 - side))

    # The other's longer side is the likelier to be cut, since that gives fair shapes.
    width = peek(state.boxes, (slot, WIDTH, other))
    height = peek(state.boxes, (slot, HEIGHT, other))
    poke(state.links, (slot, AXIS, joint), uniform(state.random) * (width + height) < height)


@inlined
def _partner(problem: TreeProblem, state: TreeState, slot: int, node: int, is_swap: bool) -> int:
    """Draw a leaf, and climb from it. For a swap, the climb ends at the area that is nearest to the node's own."""
    is_nearby = uniform(state.random) < _NEARBY_CHANCE
    other = _leaf_near(problem, state, slot, node) if is_nearby else below(state.random, problem.leaves)
    parent = link(state, slot, PARENT, other)
    area = peek(state.boxes, (slot, AREA, node))
    while parent != above_root(problem):
        if is_swap:
            stops = peek(state.boxes, (slot, AREA, other)) * peek(state.boxes, (slot, AREA, parent)) > area * area
        else:
            stops = uniform(state.random) > _CLIMB_CHANCE
        if stops:
            break
        other = parent
        parent = link(state, slot, PARENT, parent)
    return other


@inlined
def _leaf_near(problem: TreeProblem, state: TreeState, slot: int, node: int) -> int:
    """The leaf at a random point around the node."""
    boxes = state.boxes
    reach = np.float32(_NEARBY_REACH) * np.sqrt(peek(boxes, (slot, AREA, node)))
    x = peek(boxes, (slot, X, node)) + signed(state.random) * (reach + peek(boxes, (slot, WIDTH, node)))
    y = peek(boxes, (slot, Y, node)) + signed(state.random) * (reach + peek(boxes, (slot, HEIGHT, node)))
    found = link(state, slot, FIRST, above_root(problem))
    while found >= problem.leaves:
        axis = link(state, slot, AXIS, found)
        first = link(state, slot, FIRST, found)
        line = peek(boxes, (slot, X + axis, first)) + np.float32(0.5) * peek(boxes, (slot, WIDTH + axis, first))
        side = as_index((y if axis else x) > line)
        found = link(state, slot, side, found)
    return found


@inlined
def _common_ancestor(problem: TreeProblem, state: TreeState, slot: int, one: int, other: int) -> int:
    """Mark the path from one node upwards with a new number, and climb from the other until it meets that path."""
    top = above_root(problem)
    mark = peek(state.marks, (top,)) + 1
    poke(state.marks, (top,), mark)
    while one != top:
        poke(state.marks, (one,), mark)
        one = link(state, slot, PARENT, one)
    while peek(state.marks, (other,)) != mark:
        other = link(state, slot, PARENT, other)
    return other


@inlined
def _seat(state: TreeState, slot: int, node: int) -> _Seat:
    parent = link(state, slot, PARENT, node)
    return _Seat(parent, as_index(link(state, slot, SECOND, parent) == node))


@inlined
def _hang(state: TreeState, slot: int, node: int, seat: _Seat) -> None:
    poke(state.links, (slot, seat.side, seat.parent), node)
    poke(state.links, (slot, PARENT, node), seat.parent)
