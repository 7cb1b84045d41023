"""Finds the best legal rectangle for one department, throughout a span of periods."""

from typing import Any, NamedTuple

import numpy as np

from dflp.heuristics.halls.distances import distance
from dflp.heuristics.halls.needs import LYING, SOFT, TURNABLE, UPRIGHT, Span
from dflp.heuristics.halls.rebuilding_spaces import Need, find_spaces, space_in
from dflp.heuristics.halls.rebuilding_state import (
    GAP_ROUNDING,
    ROUNDING,
    WALL,
    Edges,
    RebuildProblem,
    RebuildState,
    centre,
    edges_in,
    gap_between,
    is_placed,
    is_present,
    is_same,
    move_cost,
    nowhere,
    overspent,
)
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import as_index, peek, poke
from dflp.kernels.rng import below, uniform

# This indexes the weight in a row of `RebuildState.pulls`.
_WEIGHT = 2
# Overspending counts this many times, so that a place within the budget is nearly always preferred.
_OVERSPENDING = 100
# A department is offered the rectangle that the step took from it with this chance.
_RETURN_CHANCE = 0.5
# A rectangle that the department has already may miss a limit on the shape by this share, as those of the LP do.
_SHAPE_ROUNDING = 1e-7


class Manner(NamedTuple):
    """How one step places its departments. It is drawn anew for each step, so that no choice is made every time."""

    is_packing: bool  # The best place is then the one that fits most closely, and not the cheapest.
    takes_corners: bool  # Each department then stands in a corner of its space, which leaves the rest in one piece.
    fee_factor: float
    ghost_weight: float  # A partner that is still out pulls with this share of its flow, from where it stood.
    noise: float


class _Choice(NamedTuple):
    score: Any
    edges: Edges


@inlined
def best_place(problem: RebuildProblem, state: RebuildState, i: int, span: Span, need: Need, manner: Manner) -> Edges:
    """The rectangle is empty if the department fits nowhere."""
    pulls = as_index(0) if manner.is_packing else _gather_pulls(problem, state, i, span, manner)
    best = _Choice(np.inf, nowhere())
    # A rectangle that was taken away would fit no better than before, so packing leaves it aside.
    for number in range(3 if manner.is_packing else 4):
        edges = _known_rectangle(problem, state, i, span, number)
        if is_placed(edges):
            score = _handling(problem, state, pulls, edges) + _moves(problem, state, i, span, edges, manner)
            if score < best.score and _may_stand(problem, state, i, span, need, edges):
                best = _Choice(score, edges)
    if manner.is_packing and best.score == 0:
        return best.edges

    x = _median(state, pulls, as_index(0)) if pulls else np.float64(below(state.random, 2))
    y = _median(state, pulls, as_index(1)) if pulls else np.float64(below(state.random, 2))
    for number in range(find_spaces(problem, state, i, span, need)):
        space = space_in(state.spaces, number)
        noise = -manner.noise * np.log(uniform(state.random))
        for way in range(3):
            width = _width(state, need, space, way)
            if not width:
                continue
            edges = _placed(space, peek(state.spaces, (number, WALL)), width, need.area / width, x, y, manner)
            score = _leftover(space, edges) if manner.is_packing else _handling(problem, state, pulls, edges)
            score += noise + _moves(problem, state, i, span, edges, manner)
            if score < best.score:
                best = _Choice(score, edges)
    return best.edges


@inlined
def _known_rectangle(problem: RebuildProblem, state: RebuildState, i: int, span: Span, number: int) -> Edges:
    """Today's rectangle, the one before the span, the one after it, or the one that the step took away."""
    if number == 0:
        return edges_in(state.edges, -1, i)
    if number == 1:
        return edges_in(state.edges, span.first - 1, i) if span.first else nowhere()
    if number == 2:
        return edges_in(state.edges, span.stop, i) if span.stop < len(problem.fees) else nowhere()
    return edges_in(state.saved, span.stop - 1, i) if uniform(state.random) < _RETURN_CHANCE else nowhere()


@inlined
def _may_stand(problem: RebuildProblem, state: RebuildState, i: int, span: Span, need: Need, edges: Edges) -> bool:
    """Whether a rectangle that the department has in some period is legal throughout the span."""
    is_as_today = is_same(edges, edges_in(state.edges, -1, i))
    if not is_as_today and not _has_the_shape(need, edges):
        return False
    for period in range(span.first, span.stop):
        if not is_present(problem, period, i):
            continue
        if is_as_today and not peek(problem.may_keep_today, (period, i)):
            return False
        for k in range(len(problem.gaps)):
            other = edges_in(state.edges, period, k)
            gap = gap_between(edges, other) + GAP_ROUNDING
            if gap < peek(problem.gaps, (i, k)) and is_placed(other):
                are_as_today = is_as_today and is_same(other, edges_in(state.edges, -1, k))
                if not are_as_today or gap < peek(problem.kept_gaps, (i, k)):
                    return False
    return True


@inlined
def _has_the_shape(need: Need, edges: Edges) -> Any:
    width = edges.right - edges.left
    height = edges.top - edges.bottom
    short = min(width, height) * (1 + _SHAPE_ROUNDING)
    area = short * max(width, height)
    if need.kind != SOFT:
        return abs(short / need.side - 1) + abs(area / need.area - 1) < 4 * _SHAPE_ROUNDING
    return area >= need.area and short >= need.side and max(width, height) <= need.aspect * short


@inlined
def _width(state: RebuildState, need: Need, space: Edges, way: int) -> Any:
    """The narrowest shape that fits the space, the widest, or one in between. It is 0 if there is no such shape."""
    long_side = need.area / need.side
    narrowest = max(need.side, need.area / (space.top - space.bottom + ROUNDING))
    widest = min(long_side, space.right - space.left + ROUNDING)
    if need.kind == SOFT:
        share = np.float64(way) if way < 2 else uniform(state.random)
        return narrowest + share * (widest - narrowest)
    may_turn = need.kind == TURNABLE
    if way == 0 and (may_turn or need.kind == UPRIGHT) and narrowest <= need.side:
        return need.side
    return long_side if way == 1 and (may_turn or need.kind == LYING) and widest >= long_side else 0.0


@inlined
def _placed(space: Edges, wall: float, width: float, height: float, x: float, y: float, manner: Manner) -> Edges:
    left = _start(space.left, space.right - width, x - width / 2, wall, manner)
    bottom = _start(space.bottom, space.top - height, y - height / 2, wall - 1, manner)
    return Edges(left, bottom, left + width, bottom + height)


@inlined
def _start(lowest: float, highest: float, wished: float, wall: float, manner: Manner) -> Any:
    """Where a rectangle begins along one axis. The wall is 0 at this axis's near end, and 2 at its far end."""
    if wall == 0 or wall == 2:
        return highest if wall else lowest
    if manner.takes_corners:
        return lowest if wished - lowest < highest - wished else highest
    return max(min(wished, highest), lowest)


@inlined
def _leftover(space: Edges, edges: Edges) -> Any:
    """The narrower of the two strips that a rectangle leaves in its space."""
    across = space.right - space.left - edges.right + edges.left
    along = space.top - space.bottom - edges.top + edges.bottom
    return min(across, along)


@inlined
def _moves(problem: RebuildProblem, state: RebuildState, i: int, span: Span, edges: Edges, manner: Manner) -> Any:
    """What the moves into and out of the span count for."""
    into = move_cost(problem, span.first, i, edges_in(state.edges, span.first - 1, i), edges)
    out_of = 0.0
    if span.stop < len(problem.fees):
        out_of = move_cost(problem, span.stop, i, edges, edges_in(state.edges, span.stop, i))
    if not into + out_of:
        return 0.0
    return manner.fee_factor * (into + out_of) + _OVERSPENDING * overspent(problem, state, span, into, out_of)


@inlined
def _gather_pulls(problem: RebuildProblem, state: RebuildState, i: int, span: Span, manner: Manner) -> int:
    """Fill `pulls` with the partners' centres, each once for as long as it stays, and return their count."""
    count = as_index(0)
    for position in range(peek(problem.partner_starts, (i,)), peek(problem.partner_starts, (i + 1,))):
        k = as_index(peek(problem.partners, (position,)))
        last = nowhere()
        for period in range(span.first, span.stop):
            other = edges_in(state.edges, period, k)
            weight = peek(problem.flows, (period, i, k))
            if peek(state.is_out, (k,)) and not is_placed(other):
                other = edges_in(state.saved, period, k)
                weight *= manner.ghost_weight
            if not (weight and is_placed(other)):
                continue
            if not is_same(other, last):
                x, y = centre(other)
                poke(state.pulls, (count, 0), x)
                poke(state.pulls, (count, 1), y)
                poke(state.pulls, (count, _WEIGHT), 0)
                count += 1
                last = other
            poke(state.pulls, (count - 1, _WEIGHT), peek(state.pulls, (count - 1, _WEIGHT)) + weight)
    return count


@inlined
def _handling(problem: RebuildProblem, state: RebuildState, pulls: int, edges: Edges) -> Any:
    x, y = centre(edges)
    cost = 0.0
    for pull in range(pulls):
        way = distance(problem.is_straight, x - peek(state.pulls, (pull, 0)), y - peek(state.pulls, (pull, 1)))
        cost += peek(state.pulls, (pull, _WEIGHT)) * way
    return cost


@inlined
def _median(state: RebuildState, pulls: int, axis: int) -> Any:
    """The weighted median of the pulls along one axis. Each round halves a range around it, and ends it at pulls."""
    low = np.inf
    high = -np.inf
    for pull in range(pulls):
        low = min(low, peek(state.pulls, (pull, axis)))
        high = max(high, peek(state.pulls, (pull, axis)))
    while high - low > ROUNDING:
        middle = (low + high) / 2
        balance = 0.0
        last_before = low
        first_after = high
        for pull in range(pulls):
            place = peek(state.pulls, (pull, axis))
            weight = peek(state.pulls, (pull, _WEIGHT))
            balance += weight if place <= middle else -weight
            last_before = max(last_before, place if place <= middle else low)
            first_after = min(first_after, place if place > middle else high)
        low, high = (low, last_before) if balance >= 0 else (first_after, high)
    return low
