"""Chooses what a step of rebuilding takes out: a span of periods, and a few related departments."""

from typing import Any

import numpy as np

from dflp.heuristics.halls.needs import Span
from dflp.heuristics.halls.rebuilding_state import (
    Edges,
    RebuildProblem,
    RebuildState,
    edges_in,
    gap_between,
    is_placed,
    is_present,
    is_same,
)
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import as_index, peek, poke
from dflp.kernels.rng import below, uniform

# A span begins in a random period with this chance.
_LATE_START_CHANCE = 0.3
# It ends in a random period with this chance.
_EARLY_END_CHANCE = 0.15
# A step takes out up to this many departments that have a place. With more, it is seldom accepted.
_MOST_RUINED = 6
# This share of them stand near the partner of one that is chosen already.
_PARTNER_SHARE = 0.25
# This share stand near its place today, to which it may then return.
_TODAY_SHARE = 0.15
# This share have moved, so that their fees may go to others. All the rest are neighbours.
_MOVER_SHARE = 0.1
# One that has moved is looked for in this many draws.
_MOVER_DRAWS = 3
# Chance adds up to this share of a rectangle's width and height to the gap to each neighbour.
_REACH = 0.25
# Chance adds up to this much to an urgency.
_MOST_DISORDER = 2


@inlined
def random_span(problem: RebuildProblem, state: RebuildState) -> Span:
    """Most spans cover all periods, or last to the end. The first step, which fills the empty hall, covers all."""
    periods = len(problem.fees)
    if state.shortage[0] == np.inf:
        return Span(as_index(0), periods)
    first = below(state.random, periods) if uniform(state.random) < _LATE_START_CHANCE else as_index(0)
    stop = first + 1 + below(state.random, periods - first) if uniform(state.random) < _EARLY_END_CHANCE else periods
    return Span(first, stop)


@inlined
def choose_ruin(problem: RebuildProblem, state: RebuildState, span: Span) -> int:
    """Fill `ruined`, and return the count. All departments without a place are among them."""
    count = as_index(0)
    if state.shortage[0]:
        for i in state.movable:
            if lacks_a_place(problem, state, i, span):
                count = _add(state, count, i)
    for _ in range(1 + below(state.random, _MOST_RUINED)):
        i = _related(problem, state, count, span.first) if count else _random_movable(state)
        count = _add(state, count, i)
    _sort(problem, state, count)
    return count


@inlined
def lacks_a_place(problem: RebuildProblem, state: RebuildState, i: int, span: Span) -> bool:
    lacks = False
    for period in range(span.first, span.stop):
        lacks |= is_present(problem, period, i) and not is_placed(edges_in(state.edges, period, i))
    return lacks


@inlined
def _add(state: RebuildState, count: int, i: int) -> int:
    if peek(state.is_out, (i,)):
        return count
    poke(state.is_out, (i,), 1)
    poke(state.ruined, (count,), i)
    return count + 1


@inlined
def _random_movable(state: RebuildState) -> int:
    return as_index(peek(state.movable, (below(state.random, len(state.movable)),)))


@inlined
def _related(problem: RebuildProblem, state: RebuildState, count: int, period: int) -> int:
    """A department that stands near a chosen one, near its partner or near its place today. Or it is any that moved."""
    i = as_index(peek(state.ruined, (below(state.random, count),)))
    draw = uniform(state.random)
    place = edges_in(state.edges, period, i)
    today = edges_in(state.edges, -1, i)
    first_partner = peek(problem.partner_starts, (i,))
    partners = peek(problem.partner_starts, (i + 1,)) - first_partner
    if draw < _PARTNER_SHARE and partners:
        k = as_index(peek(problem.partners, (first_partner + below(state.random, partners),)))
        place = edges_in(state.edges, period, k)
    elif draw > 1 - _TODAY_SHARE and is_placed(today):
        place = today
    elif _PARTNER_SHARE < draw < _PARTNER_SHARE + _MOVER_SHARE:
        return _random_mover(state, period)
    return _nearest(state, period, place) if is_placed(place) else _random_movable(state)


@inlined
def _random_mover(state: RebuildState, period: int) -> int:
    i = _random_movable(state)
    for _ in range(_MOVER_DRAWS):
        if is_same(edges_in(state.edges, period, i), edges_in(state.edges, -1, i)):
            i = _random_movable(state)
    return i


@inlined
def _nearest(state: RebuildState, period: int, place: Edges) -> int:
    """The department that is nearest to a rectangle and not yet chosen. Chance decides among its neighbours."""
    nearest = _random_movable(state)
    least_gap = np.inf
    reach = (place.right - place.left + place.top - place.bottom) * _REACH
    for k in state.movable:
        other = edges_in(state.edges, period, k)
        gap = gap_between(place, other)
        if gap < least_gap and is_placed(other) and not peek(state.is_out, (k,)):
            gap += reach * uniform(state.random)
            if gap < least_gap:
                nearest = k
                least_gap = gap
    return nearest


@inlined
def _sort(problem: RebuildProblem, state: RebuildState, count: int) -> None:
    """Those that are hardest to place come first, as far as a random amount of chance leaves them there."""
    chance = _MOST_DISORDER * uniform(state.random)
    for position in range(count):
        i = peek(state.ruined, (position,))
        rank: Any = peek(problem.urgencies, (i,)) + chance * uniform(state.random)
        while position and peek(state.ranks, (position - 1,)) < rank:
            poke(state.ranks, (position,), peek(state.ranks, (position - 1,)))
            poke(state.ruined, (position,), peek(state.ruined, (position - 1,)))
            position -= 1
        poke(state.ranks, (position,), rank)
        poke(state.ruined, (position,), i)
