"""Anneals one slicing tree for each period. Bad shapes are allowed, at a penalty that adapts.

Nodes below `leaves` are the departments, and then whatever else takes room. The last node stands above the root.
Slot t holds period t's tree, and slot T + t a trial for it. The last slot of `boxes` is today's, and for a pinned
leaf where it belongs.
"""

from typing import Any, NamedTuple

import numpy as np

from dflp.kernels.chance import below, signed, uniform
from dflp.kernels.compiler import Kernel, inlined
from dflp.kernels.lanes import (
    LANES,
    as_index,
    greater,
    lesser,
    load,
    magnitude,
    peek,
    poke,
    repeat,
    root,
    store,
    total,
    where,
)
from dflp.kernels.references import by_reference
from dflp.problem.checks import Array

FIRST, SECOND, PARENT, AXIS = range(4)  # the first child lies nearer to the origin, along the axis
X, Y, WIDTH, HEIGHT, AREA = range(5)  # of the centre
HANDLING, PENALTY = range(2)
STRICTNESS, BEST = range(2)

STEPS_IN_A_BATCH = 200
_ROUNDING = 4e-6
_SAME = 1.5e-6  # errors: relative to a side, and in a length
_TURNS = 0.05
_SWAPS = 0.43  # shares of the steps; the others relocate
_INNER = 0.2
_NEAR = 0.3
_UPWARDS = 0.35  # chances: of a whole subtree, of a partner nearby, and of that one's parent
_REACH = 0.5  # how far nearby is, in the node's own sides
_LEAST_PENALTY = 0.02
_STRICTER = 0.02
_LAXER = 0.011  # for a bad shape; how the strictness changes in a batch
_HOPELESS = 35  # temperatures: no gain in handling makes up for such a rise in the penalty


class Cutting(NamedTuple):
    """Lengths are scaled to the hall's longer side, and costs to a department's share in one period."""

    leaves: int
    sides: Array  # [axis]
    is_euclidean: bool
    has_today: bool
    has_pins: bool
    leeway: float  # how far a pinned leaf may be off its rectangle
    areas: Array  # [period, leaf]: they fill the hall
    least_sides: Array  # [period, leaf]
    pins: Array  # [leaf]: what it costs to be further off, for each length; 0 for one that is free
    pairs: Array  # [pair, 2]: departments that must stay apart
    gaps: Array  # [period, pair]: the least between their leaves; 0 while one is absent
    kinds: Array  # [period]: equal where the areas are
    flows: Array  # [period, block, lane]: from one department to eight of lower number
    blocks: Array  # [block, 2]: that department, and the first of the eight
    fees: Array  # [period, leaf]
    rates: Array  # [period, leaf]
    spending_limits: Array  # [period]


class Trees(NamedTuple):
    links: Array  # [slot, field, node]
    boxes: Array  # [slot, field, node]
    prices: Array  # [slot, 2]
    moves: Array  # [2, period]: the cost of the moves into it, as it is and on trial
    best_links: Array  # [period, field, node]
    figures: Array
    order: Array  # room for a list of nodes
    marks: Array  # [node]: the last step that passed it
    random: Array


@inlined
def _copy(trees: Trees, source: int, target: int) -> None:
    for node in range(0, trees.links.shape[2], LANES):
        for field in range(4):
            store(trees.links, (target, field, node), load(trees.links, (source, field, node)))
        for field in range(5):
            store(trees.boxes, (target, field, node), load(trees.boxes, (source, field, node)))
    for field in range(2):
        poke(trees.prices, (target, field), peek(trees.prices, (source, field)))


@inlined
def _list_cuts(cutting: Cutting, trees: Trees, slot: int, top: int) -> int:
    """Puts the inner nodes from `top` down into `order`, and returns their count."""
    order = trees.order
    done = 0
    count = as_index(top >= cutting.leaves)
    poke(order, (0,), top)
    while done < count:
        for side in range(2):
            child = peek(trees.links, (slot, side, peek(order, (done,))))
            poke(order, (count,), child)
            count += child >= cutting.leaves
        done += 1
    return count


@inlined
def _cut(cutting: Cutting, trees: Trees, slot: int, top: int) -> None:
    """Divides the box of `top` among the nodes below it."""
    links = trees.links
    boxes = trees.boxes
    count = _list_cuts(cutting, trees, slot, top)
    half = np.float32(0.5)
    for position in range(count):
        node = peek(trees.order, (count - 1 - position,))
        first = peek(links, (slot, FIRST, node))
        second = peek(links, (slot, SECOND, node))
        poke(boxes, (slot, AREA, node), peek(boxes, (slot, AREA, first)) + peek(boxes, (slot, AREA, second)))
    for position in range(count):
        node = peek(trees.order, (position,))
        first = peek(links, (slot, FIRST, node))
        second = peek(links, (slot, SECOND, node))
        axis = as_index(peek(links, (slot, AXIS, node)))
        middle = peek(boxes, (slot, X + axis, node))
        length = peek(boxes, (slot, WIDTH + axis, node))
        near = length * (peek(boxes, (slot, AREA, first)) / peek(boxes, (slot, AREA, node)))
        far = length * (peek(boxes, (slot, AREA, second)) / peek(boxes, (slot, AREA, node)))
        poke(boxes, (slot, X + axis, first), middle - half * far)
        poke(boxes, (slot, X + axis, second), middle + half * near)
        poke(boxes, (slot, WIDTH + axis, first), near)
        poke(boxes, (slot, WIDTH + axis, second), far)
        for field in (Y - axis, HEIGHT - axis):
            poke(boxes, (slot, field, first), peek(boxes, (slot, field, node)))
            poke(boxes, (slot, field, second), peek(boxes, (slot, field, node)))


@inlined
def _length(cutting: Cutting, across: Any, along: Any) -> Any:
    return root(across * across + along * along) if cutting.is_euclidean else magnitude(across) + magnitude(along)


@inlined
def _handling(cutting: Cutting, trees: Trees, slot: int, period: int) -> Any:
    boxes = trees.boxes
    costs = repeat(0, trees.boxes)
    for block in range(len(cutting.blocks)):
        i = peek(cutting.blocks, (block, 0))
        first = peek(cutting.blocks, (block, 1))
        across = load(boxes, (slot, X, first)) - peek(boxes, (slot, X, i))
        along = load(boxes, (slot, Y, first)) - peek(boxes, (slot, Y, i))
        costs = costs + load(cutting.flows, (period, block, 0)) * _length(cutting, across, along)
    return total(costs)


@inlined
def _change(trees: Trees, one: int, other: int, first: int) -> Any:
    """For eight leaves, between two slots: the most by which a centre or a side differs."""
    boxes = trees.boxes
    change = repeat(0, trees.boxes)
    for field in range(4):
        change = greater(change, magnitude(load(boxes, (one, field, first)) - load(boxes, (other, field, first))))
    return change


@inlined
def _penalty(cutting: Cutting, trees: Trees, slot: int, period: int) -> Any:
    penalties = repeat(0, trees.boxes)
    for first in range(0, cutting.leaves, LANES):
        shorter = lesser(load(trees.boxes, (slot, WIDTH, first)), load(trees.boxes, (slot, HEIGHT, first)))
        least = load(cutting.least_sides, (period, first))
        due = where(shorter < least * (1 - _ROUNDING), (least - shorter) / least + _LEAST_PENALTY, 0)
        if cutting.has_today | cutting.has_pins:
            change = _change(trees, slot, len(trees.boxes) - 1, first)
            pins = load(cutting.pins, (first,))
            astray = where(change > cutting.leeway + _SAME, (change - cutting.leeway) * pins + _LEAST_PENALTY, 0)
            due = where(pins > 0, astray, where(change > _SAME, due, 0))
        penalties = penalties + due
    return total(penalties) + _closeness(cutting, trees, slot, period)


@inlined
def _closeness(cutting: Cutting, trees: Trees, slot: int, period: int) -> Any:
    """The penalty for those that must stay apart."""
    boxes = trees.boxes
    penalty = np.float32(0)
    for pair in range(len(cutting.pairs)):
        i = peek(cutting.pairs, (pair, 0))
        k = peek(cutting.pairs, (pair, 1))
        least = peek(cutting.gaps, (period, pair))
        gap = np.float32(0)
        for axis in range(2):
            sides = peek(boxes, (slot, WIDTH + axis, i)) + peek(boxes, (slot, WIDTH + axis, k))
            gap = max(gap, abs(peek(boxes, (slot, X + axis, i)) - peek(boxes, (slot, X + axis, k))) - sides / 2)
        if gap < least - _SAME:
            penalty += np.float32(1 - gap / least + _LEAST_PENALTY)
    return penalty


@inlined
def _moves(cutting: Cutting, trees: Trees, before: int, after: int, period: int) -> Any:
    boxes = trees.boxes
    costs = repeat(0, trees.boxes)
    for first in range(0, cutting.leaves, LANES):
        across = load(boxes, (after, X, first)) - load(boxes, (before, X, first))
        along = load(boxes, (after, Y, first)) - load(boxes, (before, Y, first))
        fees = load(cutting.fees, (period, first))
        rates = load(cutting.rates, (period, first))
        due = fees + rates * _length(cutting, across, along)
        costs = costs + where(_change(trees, before, after, first) > _SAME, due, 0)
    return total(costs)


@inlined
def _overspent(cutting: Cutting, trees: Trees, first: int, last: int) -> Any:
    """With the moves on trial for these periods."""
    spent = 0.0
    most = 0.0
    for t in range(len(cutting.kinds)):
        spent += peek(trees.moves, (as_index((first <= t) & (t <= last)), t))
        most = max(most, spent - peek(cutting.spending_limits, (t,)))
    return most


@inlined
def _hang(trees: Trees, slot: int, node: int, parent: int, side: int) -> None:
    poke(trees.links, (slot, side, parent), node)
    poke(trees.links, (slot, PARENT, node), parent)


@inlined
def _seat(trees: Trees, slot: int, node: int) -> tuple[int, int]:
    """Its parent, and which child it is."""
    parent = as_index(peek(trees.links, (slot, PARENT, node)))
    return parent, as_index(peek(trees.links, (slot, SECOND, parent)) == node)


@inlined
def _common_ancestor(cutting: Cutting, trees: Trees, slot: int, one: int, other: int) -> int:
    top = 2 * cutting.leaves - 1
    mark = peek(trees.marks, (2 * cutting.leaves - 1,)) + 1
    poke(trees.marks, (top,), mark)
    while one != top:
        poke(trees.marks, (one,), mark)
        one = as_index(peek(trees.links, (slot, PARENT, one)))
    while peek(trees.marks, (other,)) != mark:
        other = as_index(peek(trees.links, (slot, PARENT, other)))
    return other


@inlined
def _node_near(cutting: Cutting, trees: Trees, slot: int, node: int) -> int:
    """The leaf at a random point around the node."""
    boxes = trees.boxes
    found = as_index(peek(trees.links, (slot, FIRST, 2 * cutting.leaves - 1)))
    reach = np.float32(_REACH) * np.sqrt(peek(boxes, (slot, AREA, node)))
    x = peek(boxes, (slot, X, node)) + signed(trees.random) * (reach + peek(boxes, (slot, WIDTH, node)))
    y = peek(boxes, (slot, Y, node)) + signed(trees.random) * (reach + peek(boxes, (slot, HEIGHT, node)))
    while found >= cutting.leaves:
        axis = peek(trees.links, (slot, AXIS, found))
        first = peek(trees.links, (slot, FIRST, found))
        line = peek(boxes, (slot, X + axis, first)) + np.float32(0.5) * peek(boxes, (slot, WIDTH + axis, first))
        found = as_index(peek(trees.links, (slot, as_index((y if axis else x) > line), found)))
    return found


@inlined
def _partner(cutting: Cutting, trees: Trees, slot: int, node: int, is_swap: bool) -> int:
    """Any node; or one nearby, which for a swap is of about the same area."""
    last = 2 * cutting.leaves - 1
    is_near = uniform(trees.random) < _NEAR
    other = _node_near(cutting, trees, slot, node) if is_near else below(trees.random, cutting.leaves)
    parent = as_index(peek(trees.links, (slot, PARENT, other)))
    wanted = peek(trees.boxes, (slot, AREA, node))
    while parent != last:
        areas = peek(trees.boxes, (slot, AREA, other)) * peek(trees.boxes, (slot, AREA, parent))
        if (areas > wanted * wanted) if is_swap else (uniform(trees.random) > _UPWARDS):
            break
        other = parent
        parent = as_index(peek(trees.links, (slot, PARENT, parent)))
    return other


@inlined
def _turn(cutting: Cutting, trees: Trees, slot: int, top: int) -> None:
    """Mirrors or transposes the top cut, or all from there down."""
    way = below(trees.random, 4)
    count = _list_cuts(cutting, trees, slot, top) if below(trees.random, 2) else 1
    poke(trees.order, (0,), top)
    axis = peek(trees.links, (slot, AXIS, top)) if count == 1 else below(trees.random, 2)
    for position in range(count):
        node = peek(trees.order, (position,))
        own = peek(trees.links, (slot, AXIS, node))
        if way != 0 and own == axis:
            first = peek(trees.links, (slot, FIRST, node))
            poke(trees.links, (slot, FIRST, node), peek(trees.links, (slot, SECOND, node)))
            poke(trees.links, (slot, SECOND, node), first)
        poke(trees.links, (slot, AXIS, node), own ^ (way < 2))


@inlined
def _relocate(trees: Trees, slot: int, node: int, other: int) -> None:
    """Takes the node out with its cut, and puts it beside the other: mostly at a side where it gets a fair shape."""
    cut, side = _seat(trees, slot, node)
    sibling = as_index(peek(trees.links, (slot, 1 - side, cut)))
    above = _seat(trees, slot, cut)
    _hang(trees, slot, sibling, above[0], above[1])
    other = sibling if other == cut else other
    above = _seat(trees, slot, other)
    side = below(trees.random, 2)
    _hang(trees, slot, cut, above[0], above[1])
    _hang(trees, slot, node, cut, side)
    _hang(trees, slot, other, cut, 1 - side)
    width = peek(trees.boxes, (slot, WIDTH, other))
    height = peek(trees.boxes, (slot, HEIGHT, other))
    poke(trees.links, (slot, AXIS, cut), uniform(trees.random) * (width + height) < height)


@inlined
def _mutate(cutting: Cutting, trees: Trees, slot: int) -> bool:
    """Changes the tree, and cuts the part that has changed anew. False if nothing came of it."""
    leaves = cutting.leaves
    kind = uniform(trees.random)
    is_turn = kind < _TURNS
    is_swap = kind > 1 - _SWAPS
    is_inner = is_turn or uniform(trees.random) < _INNER
    node = other = top = leaves + below(trees.random, leaves - 1) if is_inner else below(trees.random, leaves)
    if not is_turn:
        other = _partner(cutting, trees, slot, node, is_swap)
        top = _common_ancestor(cutting, trees, slot, node, other)
        if top == node or (is_swap and top == other):
            return False
    above = _seat(trees, slot, top)
    seat = _seat(trees, slot, node)
    other_seat = _seat(trees, slot, other)
    if is_turn:
        _turn(cutting, trees, slot, top)
    elif is_swap:
        _hang(trees, slot, node, other_seat[0], other_seat[1])
        _hang(trees, slot, other, seat[0], seat[1])
    else:
        _relocate(trees, slot, node, other)
    new_top = as_index(peek(trees.links, (slot, above[1], above[0])))
    for field in range(4):
        poke(trees.boxes, (slot, field, new_top), peek(trees.boxes, (slot, field, top)))
    _cut(cutting, trees, slot, new_top)
    return True


@inlined
def _cut_all(cutting: Cutting, trees: Trees, slot: int, period: int) -> None:
    top = as_index(peek(trees.links, (slot, FIRST, 2 * cutting.leaves - 1)))
    for leaf in range(cutting.leaves):
        poke(trees.boxes, (slot, AREA, leaf), peek(cutting.areas, (period, leaf)))
    for axis in range(2):
        poke(trees.boxes, (slot, X + axis, top), cutting.sides[axis] / 2)
        poke(trees.boxes, (slot, WIDTH + axis, top), cutting.sides[axis])
    _cut(cutting, trees, slot, top)


@inlined
def _span(cutting: Cutting, trees: Trees) -> tuple[int, int]:
    periods = len(cutting.kinds)
    if periods == 1:
        return 0, 1
    one = below(trees.random, periods)
    other = below(trees.random, periods)
    first = min(one, other)
    last = max(one, other)
    if below(trees.random, 2):  # whole stretches without moves
        while first > 0 and not peek(trees.moves, (0, first)):
            first -= 1
        while last + 1 < periods and not peek(trees.moves, (0, last + 1)):
            last += 1
    return first, last + 1


@inlined
def _step(cutting: Cutting, trees: Trees, temperature: Any, is_pricing: bool) -> None:
    """Gives a span of periods one changed tree. With `is_pricing`, all keep their own, and are priced."""
    periods = len(cutting.kinds)
    prices = trees.prices
    strictness = peek(trees.figures, (STRICTNESS,))
    first, stop = (0, periods) if is_pricing else _span(cutting, trees)
    source = first + below(trees.random, stop - first) if periods > 1 else 0
    _copy(trees, source, periods + source)
    if not is_pricing and (periods == 1 or below(trees.random, 20)) and not _mutate(cutting, trees, periods + source):
        return
    room = np.inf if is_pricing else -temperature * np.log(uniform(trees.random))
    for t in range(first, stop):
        if t != source:
            _copy(trees, t if is_pricing else periods + source, periods + t)
        if is_pricing or peek(cutting.kinds, (t,)) != peek(cutting.kinds, (source,)):
            _cut_all(cutting, trees, periods + t, t)
        poke(prices, (periods + t, PENALTY), _penalty(cutting, trees, periods + t, t))
        room -= strictness * (peek(prices, (periods + t, PENALTY)) - peek(prices, (t, PENALTY)))
    if room < -_HOPELESS * temperature:
        return
    for t in range(max(first, 1 - cutting.has_today), min(stop + 1, periods)):
        before = t - 1 + periods * (t > first) if t else 2 * periods
        after = t + periods * (t < stop)
        poke(trees.moves, (1, t), _moves(cutting, trees, before, after, t))
        room -= peek(trees.moves, (1, t)) - peek(trees.moves, (0, t))
    for t in range(first, stop):
        poke(prices, (periods + t, HANDLING), _handling(cutting, trees, periods + t, t))
        room -= peek(prices, (periods + t, HANDLING)) - peek(prices, (t, HANDLING))
    if room >= 0 and (is_pricing or _overspent(cutting, trees, first, stop) <= _overspent(cutting, trees, 1, 0)):
        _accept(trees, periods, first, stop)


@inlined
def _accept(trees: Trees, periods: int, first: int, stop: int) -> None:
    """Notes the best plan, where any bad shape counts as much worse than none."""
    for t in range(first, stop):
        _copy(trees, periods + t, t)
    for t in range(first, min(stop + 1, periods)):
        poke(trees.moves, (0, t), peek(trees.moves, (1, t)))
    cost = 0.0
    for t in range(periods):
        cost += peek(trees.prices, (t, HANDLING)) + peek(trees.moves, (0, t)) + 1e6 * peek(trees.prices, (t, PENALTY))
    if cost < trees.figures[BEST]:
        trees.figures[BEST] = cost
        for t in range(periods):
            for field in range(4):
                for node in range(0, trees.links.shape[2], LANES):
                    store(trees.best_links, (t, field, node), load(trees.links, (t, field, node)))


@Kernel
def anneal_trees(problem: Cutting, state: Trees, batches: int, temperature: float) -> None:
    """With no batches, it only prices the trees."""
    cutting, trees = by_reference((problem, state))
    for _batch in range(max(batches, 1)):
        for _ in range(STEPS_IN_A_BATCH if batches else 1):
            _step(cutting, trees, temperature, not batches)
        penalty = 0.0
        for t in range(len(cutting.kinds)):
            penalty += peek(trees.prices, (t, PENALTY))
        strictness = trees.figures[STRICTNESS] * (1 + _STRICTER if penalty else 1 - _LAXER)
        trees.figures[STRICTNESS] = min(max(strictness, 0.05), 1e3)
