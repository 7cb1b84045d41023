"""Anneals single rectangles, which may overlap. Each pair's price for that rises while it does, and falls otherwise.

A step gives one or two departments a new rectangle throughout a span of periods. Obstacles follow the departments.
Period -1 is today, and is kept in the last row.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from dflp.kernels.chance import below, signed, uniform
from dflp.kernels.compiler import Kernel, inlined
from dflp.kernels.lanes import (
    LANES,
    as_index,
    greater,
    lane_bits,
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

NOWHERE = -10.0  # as a half side or a gap: it never overlaps
AREA, ASPECT, SIDE = range(3)
TEMPERATURE, LOWEST_PRICE, LEEWAY, MOST_OVERLAP = range(4)

Box: TypeAlias = tuple[Any, Any, Any, Any]  # the centre, and half of each side

_HALF = np.float32(0.5)
_ONE = np.float32(1)
_ATTACHMENTS = 0.27
_SWAPS = 0.17
_RETURNS = 0.015  # shares of the steps; the others nudge
_SHIFTS = 0.45
_NEW_END = 0.33  # chances: that a nudge shifts, and that an end of a span is drawn anew
_LONGEST_SHIFT = np.float32(0.6)
_MOST_RESHAPING = np.float32(1.9)
_DEARER = 0.055
_CHEAPER = 0.045  # how a pair's price changes when the prices adapt
_STRICTER = 1.02
_MOST_STRICTNESS = 50


class Site(NamedTuple):
    """Lengths are scaled to the hall's longer side, and costs to a department's share in one period."""

    sides: Array  # [axis]
    is_euclidean: bool
    has_move_costs: bool
    trifle: float  # an overlap that settling mostly undoes
    needs: Array  # [period, department, 3]: a quarter of the area (0 if absent), the aspect, half of the side
    is_machine: Array  # [department]
    may_keep_today: Array  # [period, department]
    flows: Array  # [period, department, department]
    partners: Array  # [department, draw]: others, as often as their flows suggest
    gaps: Array  # [department, department or obstacle]
    stiffness: Array  # the same: what a pair's lowest price is a multiple of
    fees: Array  # [period, department]: 0 where it comes or goes
    rates: Array
    spending_limits: Array  # [period]


class Floating(NamedTuple):
    boxes: Array  # [period, 4, department or obstacle]
    prices: Array  # [period, department, department or obstacle]: of overlap
    movable: Array  # departments
    spending: Array  # [period]
    budget_price: Array  # [1]
    undo: Array  # [2, period, 4]
    schedule: Array  # [4]
    strictness: Array  # [1]: a factor on the lowest price, which rises while the plan overlaps too much as a whole
    countdown: Array  # [2]: steps until the prices adapt, and from one time to the next
    clear_boxes: Array  # as `boxes`: the cheapest plan seen that keeps the budget, and overlaps by a trifle at most
    clear_cost: Array  # [1]
    random: Array


@inlined
def _box(state: Floating, period: int, i: int) -> Box:
    boxes = state.boxes
    row = period if period >= 0 else len(state.boxes) - 1
    return peek(boxes, (row, 0, i)), peek(boxes, (row, 1, i)), peek(boxes, (row, 2, i)), peek(boxes, (row, 3, i))


@inlined
def _is_same(one: Box, other: Box) -> bool:
    return (one[0] == other[0]) & (one[1] == other[1]) & (one[2] == other[2]) & (one[3] == other[3])  # type: ignore[no-any-return]


@inlined
def _overlaps(site: Site, state: Floating, period: int, i: int, box: Box, first: int) -> tuple[Any, Any]:
    """The area that the box shares with each of eight others, and how far it is from them."""
    boxes = state.boxes
    gaps = load(site.gaps, (i, first))
    across = magnitude(load(boxes, (period, 0, first)) - box[0])
    along = magnitude(load(boxes, (period, 1, first)) - box[1])
    wide = greater(load(boxes, (period, 2, first)) + box[2] + gaps - across, 0)
    high = greater(load(boxes, (period, 3, first)) + box[3] + gaps - along, 0)
    distance = root(across * across + along * along) if site.is_euclidean else across + along
    return wide * high, distance


@inlined
def _rise(site: Site, state: Floating, period: int, i: int, old: Box, new: Box) -> Any:
    """In handling and in the price of overlap."""
    rise = repeat(0, state.boxes)
    for first in range(0, state.boxes.shape[2], LANES):
        before = _overlaps(site, state, period, i, old, first)
        after = _overlaps(site, state, period, i, new, first)
        rise = rise + load(state.prices, (period, i, first)) * (after[0] - before[0])
        rise = rise + load(site.flows, (period, i, first)) * (after[1] - before[1])
    return total(rise)


@inlined
def _move_cost(site: Site, state: Floating, period: int, i: int) -> Any:
    before = _box(state, period - 1, i)
    after = _box(state, period, i)
    across = abs(after[0] - before[0])
    along = abs(after[1] - before[1])
    shift = np.sqrt(across * across + along * along) if site.is_euclidean else across + along
    due = peek(site.fees, (period, i)) + peek(site.rates, (period, i)) * shift
    return np.float32(0) if _is_same(before, after) else due


@inlined
def _book(site: Site, state: Floating, i: int, span: tuple[int, int], sign: float) -> Any:
    """Adds the moves into and out of the span to the spending, or takes them off. Returns the change."""
    change = 0.0
    for period in range(span[0], min(span[1] + 1, len(site.fees)) * site.has_move_costs):
        due = sign * _move_cost(site, state, period, i)
        poke(state.spending, (period,), peek(state.spending, (period,)) + due)
        change += due
    return change


@inlined
def _overspent(site: Site, state: Floating) -> Any:
    spent = 0.0
    most = 0.0
    for period in range(len(site.spending_limits)):
        spent += peek(state.spending, (period,))
        most = max(most, spent - peek(site.spending_limits, (period,)))
    return most


@inlined
def _put(site: Site, state: Floating, i: int, span: tuple[int, int], box: Box, turn: int) -> Any:
    """Returns the rise in cost."""
    rise = _book(site, state, i, span, -1.0)
    for period in range(span[0], span[1]):
        old = _box(state, period, i)
        is_present = peek(site.needs, (period, i, AREA)) > 0
        rise += _rise(site, state, period, i, old, box) if is_present else 0
        for field in range(4):
            poke(state.undo, (turn, period, field), old[field])
            poke(state.boxes, (period, field, i), box[field] if is_present else old[field])
    return rise + _book(site, state, i, span, 1.0)


@inlined
def _take_back(site: Site, state: Floating, i: int, span: tuple[int, int], turn: int) -> None:
    _book(site, state, i, span, -1.0)
    for period in range(span[0], span[1]):
        for field in range(4):
            poke(state.boxes, (period, field, i), peek(state.undo, (turn, period, field)))
    _book(site, state, i, span, 1.0)


@inlined
def _shape(site: Site, i: int, span: tuple[int, int], ratio: Any) -> tuple[Any, Any]:
    """The half sides that suit the whole span, with about this ratio of width to height."""
    area = np.float32(1e-12)
    aspect = np.float32(1e9)
    side = np.float32(0)
    for period in range(span[0], span[1]):
        area = max(area, peek(site.needs, (period, i, AREA)))
        side = max(side, peek(site.needs, (period, i, SIDE)))
        aspect = min(aspect, peek(site.needs, (period, i, ASPECT)))
    side = max(side, np.sqrt(area / aspect))
    area = max(area, side * side)
    widest = _HALF * peek(site.sides, (0,))
    narrowest = area / (_HALF * peek(site.sides, (1,)))
    if peek(site.is_machine, (i,)):
        is_upright = area / side > widest * np.float32(1.00001) or (
            ratio < 1 and side * np.float32(1.00001) > narrowest
        )
        return (side, area / side) if is_upright else (area / side, side)
    width = min(max(np.sqrt(area * ratio), side, narrowest), area / side, widest)
    return width, area / width


@inlined
def _inside(site: Site, x: Any, y: Any, shape: tuple[Any, Any]) -> Box:
    x = min(max(x, shape[0]), peek(site.sides, (0,)) - shape[0])
    return x, min(max(y, shape[1]), peek(site.sides, (1,)) - shape[1]), shape[0], shape[1]


@inlined
def _span(site: Site, state: Floating, i: int, period: int) -> tuple[int, int]:
    """Mostly as long as the department keeps its rectangle; else with either end anywhere."""
    periods = len(site.fees)
    box = _box(state, period, i)
    first = period
    stop = period + 1
    if periods == 1:
        return first, stop
    while first > 0 and _is_same(_box(state, first - 1, i), box):
        first -= 1
    while stop < periods and _is_same(_box(state, stop, i), box):
        stop += 1
    if uniform(state.random) < _NEW_END:
        first = below(state.random, period + 1)
    if uniform(state.random) < _NEW_END:
        stop = period + 1 + below(state.random, periods - period)
    return first, stop


@inlined
def _scale(state: Floating) -> Any:
    """From 1 down to very little."""
    scale = uniform(state.random)
    return scale * scale * uniform(state.random)


@inlined
def _nudged(site: Site, state: Floating, i: int, span: tuple[int, int], box: Box) -> Box:
    """Shifted along one axis, or reshaped about an edge, a corner or the centre."""
    kind = uniform(state.random)
    scale = _scale(state)
    if kind < _SHIFTS:
        shape = _shape(site, i, span, box[2] / box[3])
        step = signed(state.random) * scale * (box[2] + box[3]) * _LONGEST_SHIFT
        is_across = np.float32(below(state.random, 2))
        return _inside(site, box[0] + step * is_across, box[1] + step * (_ONE - is_across), shape)
    factor = _ONE + _MOST_RESHAPING * scale
    ratio = box[2] / box[3] * (factor if below(state.random, 2) else _ONE / factor)
    shape = _shape(site, i, span, box[3] / box[2] if kind > 0.95 else ratio)
    x = box[0] + np.float32(below(state.random, 3) - 1) * (shape[0] - box[2])
    return _inside(site, x, box[1] + np.float32(below(state.random, 3) - 1) * (shape[1] - box[3]), shape)


@inlined
def _attached(site: Site, state: Floating, i: int, span: tuple[int, int], box: Box, other: Box, gap: Any) -> Box:
    """Against a side of the other: as it is, as long as that side, or in any shape."""
    way = below(state.random, 3)
    is_across = below(state.random, 2)
    area = box[2] * box[3]
    ratio = area / (other[3] * other[3]) if is_across else other[2] * other[2] / area
    if way:
        ratio = box[2] / box[3] if way == 1 else uniform(state.random) / uniform(state.random)
    shape = _shape(site, i, span, ratio)
    side = np.float32(2 * below(state.random, 2) - 1)
    flush = np.float32(below(state.random, 3) - 1)
    if is_across:
        return _inside(
            site, other[0] + side * (other[2] + shape[0] + gap), other[1] + flush * (other[3] - shape[1]), shape
        )
    return _inside(site, other[0] + flush * (other[2] - shape[0]), other[1] + side * (other[3] + shape[1] + gap), shape)


@inlined
def _swapped(site: Site, state: Floating, i: int, k: int, span: tuple[int, int], period: int) -> tuple[Box, Box]:
    """Each at the other's centre, in about its shape; or both mirrored within their common bounds."""
    one = _box(state, period, i)
    other = _box(state, period, k)
    way = below(state.random, 4)
    ratios = (other[2] / other[3], one[2] / one[3])
    centres = (other[0], other[1], one[0], one[1])
    if way >= 2:
        x = min(one[0] - one[2], other[0] - other[2]) + max(one[0] + one[2], other[0] + other[2])
        y = min(one[1] - one[3], other[1] - other[3]) + max(one[1] + one[3], other[1] + other[3])
        ratios = (ratios[1], ratios[0])
        centres = (x - one[0], y - one[1], x - other[0], y - other[1])
    if way == 3:  # the same bounds, cut the other way
        low_x = min(one[0] - one[2], other[0] - other[2])
        low_y = min(one[1] - one[3], other[1] - other[3])
        width = x - low_x - low_x
        height = y - low_y - low_y
        share = one[2] * one[3] / (one[2] * one[3] + other[2] * other[3])
        rest = _ONE - share
        side = _HALF * np.float32(2 * below(state.random, 2) - 1)
        x = _HALF * x
        y = _HALF * y
        if abs(one[0] - other[0]) * height < abs(one[1] - other[1]) * width:
            ratios = width * share / height, width * rest / height
            centres = x + side * width * rest, y, x - side * width * share, y
        else:
            ratios = width / (height * share), width / (height * rest)
            centres = x, y + side * height * rest, x, y - side * height * share
    first = _inside(site, centres[0], centres[1], _shape(site, i, span, ratios[0]))
    return first, _inside(site, centres[2], centres[3], _shape(site, k, span, ratios[1]))


@inlined
def _neighbour(state: Floating, i: int, period: int) -> int:
    """The nearest of a few movable departments, the more of them the more there are."""
    box = _box(state, period, i)
    best = i
    least = np.float32(np.inf)
    for _ in range(1 + below(state.random, len(state.movable) // 3 + 1)):
        k = as_index(peek(state.movable, (below(state.random, len(state.movable)),)))
        other = _box(state, period, k)
        gap = max(abs(box[0] - other[0]) - other[2] - box[2], abs(box[1] - other[1]) - other[3] - box[3])
        if gap < least and k != i:
            best = k
            least = gap
    return best


@inlined
def _may_keep_today(site: Site, i: int, span: tuple[int, int]) -> bool:
    may = True
    for period in range(span[0], span[1]):
        may &= peek(site.may_keep_today, (period, i)) > 0
    return may


@inlined
def _step(site: Site, state: Floating) -> None:
    random = state.random
    periods = len(site.fees)
    i = as_index(peek(state.movable, (below(random, len(state.movable)),)))
    period = below(random, periods)
    if not peek(site.needs, (period, i, AREA)):
        return
    kind = uniform(random)
    span = _span(site, state, i, period)
    box = _box(state, period, i)
    k = i
    count = 1
    if kind < _ATTACHMENTS + _SWAPS:
        k = _neighbour(state, i, period)
        if kind < _ATTACHMENTS and below(random, 2):
            k = as_index(peek(site.partners, (i, below(random, site.partners.shape[1]))))
        if k == i or not peek(site.needs, (period, k, AREA)):
            return
        if kind < _ATTACHMENTS:
            boxes = _attached(site, state, i, span, box, _box(state, period, k), peek(site.gaps, (i, k))), box
        else:
            boxes = _swapped(site, state, i, k, span, period)
            count = 2
    elif kind > 1 - _RETURNS and _may_keep_today(site, i, span):
        boxes = _box(state, -1, i), box
    else:
        boxes = _nudged(site, state, i, span, box), box
    rise = -peek(state.budget_price, (0,)) * _overspent(site, state)
    for turn in range(count):
        rise += _put(site, state, k if turn else i, span, boxes[1] if turn else boxes[0], turn)
    rise += peek(state.budget_price, (0,)) * _overspent(site, state)
    temperature = peek(state.schedule, (TEMPERATURE,))
    if rise > 0 and (rise > 12 * temperature or rise > -temperature * np.log(uniform(random))):
        for turn in range(count):
            _take_back(site, state, k if turn else i, span, turn)


@inlined
def _adapt_prices(site: Site, state: Floating) -> Any:
    """Returns the plan's handling cost, which it learns on the way; infinite if more than a trifle overlaps."""
    lowest = state.schedule[LOWEST_PRICE] * state.strictness[0]
    leeway = state.schedule[LEEWAY]
    handling = repeat(0, state.boxes)
    deepest = repeat(0, state.boxes)
    shared = repeat(0, state.boxes)
    for period in range(len(site.fees)):
        for i in range(len(site.gaps)):
            box = _box(state, period, i)
            for first in range(0, state.boxes.shape[2], LANES):
                overlaps, distances = _overlaps(site, state, period, i, box, first)
                prices = load(state.prices, (period, i, first))
                prices = where(overlaps > leeway, prices * (1 + _DEARER), prices * (1 - _CHEAPER))
                prices = lesser(greater(prices, load(site.stiffness, (i, first)) * lowest), 1e7)
                store(state.prices, (period, i, first), prices)
                handling = handling + load(site.flows, (period, i, first)) * distances
                deepest = greater(deepest, overlaps)
                shared = shared + overlaps
    factor = _STRICTER if total(shared) / 2 > state.schedule[MOST_OVERLAP] else 1 / _STRICTER
    state.strictness[0] = min(max(state.strictness[0] * factor, 1), _MOST_STRICTNESS)
    factor = 1.05 if _overspent(site, state) > 1e-6 else 0.98
    state.budget_price[0] = min(max(state.budget_price[0] * factor, 0.05), 1e6)
    return np.inf if lane_bits(deepest > site.trifle) else total(handling) / 2


@inlined
def _note_if_clear(site: Site, state: Floating, cost: float) -> None:
    for period in range(len(site.fees)):
        cost += peek(state.spending, (period,))
    if cost < state.clear_cost[0] and _overspent(site, state) <= 1e-6:
        state.clear_cost[0] = cost
        for period in range(len(state.boxes)):
            for field in range(4):
                for first in range(0, state.boxes.shape[2], LANES):
                    store(state.clear_boxes, (period, field, first), load(state.boxes, (period, field, first)))


@inlined
def _count_spending(site: Site, state: Floating) -> None:
    """Anew, since rounding errors add up."""
    for period in range(len(site.fees)):
        state.spending[period] = 0
    for i in range(len(site.gaps)):
        _book(site, state, i, (0, len(site.fees)), 1.0)


@Kernel
def anneal_rectangles(problem: Site, floating: Floating, steps: int) -> None:
    site, state = by_reference((problem, floating))
    countdown = state.countdown[0]
    for _ in range(steps):
        if not countdown:
            countdown = state.countdown[1]
            _count_spending(site, state)
            _note_if_clear(site, state, _adapt_prices(site, state))
        _step(site, state)
        countdown -= 1
    state.countdown[0] = countdown
