"""Simulated annealing whose step takes a few departments out, and puts each back at its best legal place.

Departments never overlap. One may be left without a place, or the budget be passed, at a price that adapts. Until the
first legal plan is found, that *shortage* is all that counts.
"""

from typing import Any

import numpy as np

from dflp.heuristics.halls.needs import Span
from dflp.heuristics.halls.rebuilding_placing import Manner, best_place
from dflp.heuristics.halls.rebuilding_ruin import choose_ruin, lacks_a_place, random_span
from dflp.heuristics.halls.rebuilding_spaces import need_in
from dflp.heuristics.halls.rebuilding_state import (
    RebuildProblem,
    RebuildState,
    book,
    edges_in,
    is_placed,
    is_present,
    nowhere,
    overspent,
    own_span,
    set_edges,
)
from dflp.kernels.compiler import Kernel, inlined
from dflp.kernels.lanes import as_index, peek, poke
from dflp.kernels.references import by_reference
from dflp.kernels.rng import signed, uniform

# Overspending by no more than this is rounding.
_WITHIN_BUDGET = 1e-9

# Before the first plan, this much shortage counts as one temperature. A usual department without a place is 1.
_PACKING_HEAT = 0.03
# A department's weight rises by this much in each step that leaves it without a place, so that it gets its turn.
_HEAVIER = 5e-4
# The price of shortage is multiplied by this after a step that leaves some.
_DEARER = 1.001
# Otherwise it is multiplied by this.
_CHEAPER = 0.995
# It stays in this range, from where it can soon return.
_PRICES = (0.1, 1e6)

# While there is shortage, a step goes by the fit and not by the cost with this chance.
_PACKING_CHANCE = 0.5
# Any other step takes corners with this chance.
_CORNER_CHANCE = 0.3
# Partners that are still out pull with this chance.
_GHOST_CHANCE = 0.7
# A space's score is raised by chance, on average by up to this many temperatures.
_NOISE = 0.2
# In packing, it is raised by up to this share of the hall's longer side.
_PACKING_NOISE = 0.03


@Kernel
def rebuild(given: RebuildProblem, current: RebuildState, temperature: float, steps: int) -> None:
    problem, state = by_reference((given, current))
    for _ in range(steps):
        _step(problem, state, temperature)
        _adapt_price(state)
        if not state.shortage[0] and state.cost[0] < state.best_cost[0]:
            _note_best(state)


@inlined
def _step(problem: RebuildProblem, state: RebuildState, temperature: float) -> None:
    """The Metropolis rule's random number is drawn first, so that a step can end as soon as it is too dear."""
    has_a_plan = state.best_cost[0] < np.inf
    price = state.price[0] if has_a_plan else temperature / _PACKING_HEAT
    most = has_a_plan * state.cost[0] + price * state.shortage[0] - temperature * np.log(uniform(state.random))
    manner = _random_manner(state, has_a_plan, temperature)
    span = random_span(problem, state)
    count = choose_ruin(problem, state, span)

    for position in range(count):
        _take_out(problem, state, as_index(peek(state.ruined, (position,))), span)
    left_out = 0.0
    for position in range(count):
        i = as_index(peek(state.ruined, (position,)))
        is_hopeless = has_a_plan * state.cost[0] + price * left_out > most
        if not is_hopeless and not _put_back(problem, state, i, span, manner):
            left_out += state.weights[i]
    is_accepted = has_a_plan * state.cost[0] + price * left_out <= most
    is_accepted = is_accepted and has_a_plan * state.cost[0] + price * _shortage(problem, state) <= most

    for position in range(count):
        i = as_index(peek(state.ruined, (position,)))
        poke(state.is_out, (i,), 0)
        if not is_accepted:
            _restore(problem, state, i, span)
        state.weights[i] += _HEAVIER * lacks_a_place(problem, state, i, span)
    if is_accepted or state.shortage[0]:
        state.shortage[0] = _shortage(problem, state)


@inlined
def _random_manner(state: RebuildState, has_a_plan: bool, temperature: float) -> Manner:
    is_packing = not has_a_plan or (state.shortage[0] > 0 and uniform(state.random) < _PACKING_CHANCE)
    takes_corners = is_packing or uniform(state.random) < _CORNER_CHANCE
    fee_factor = np.exp(np.float64(signed(state.random)))
    ghost_weight = np.float64(uniform(state.random)) * (uniform(state.random) < _GHOST_CHANCE)
    noise = _PACKING_NOISE if is_packing else _NOISE * temperature
    return Manner(is_packing, takes_corners, fee_factor, ghost_weight, noise * uniform(state.random))


@inlined
def _take_out(problem: RebuildProblem, state: RebuildState, i: int, span: Span) -> None:
    span = own_span(problem, i, span)
    book(problem, state, i, span, -1.0)
    for period in range(span.first, span.stop):
        set_edges(state.saved, period, i, edges_in(state.edges, period, i))
        set_edges(state.edges, period, i, nowhere())


@inlined
def _put_back(problem: RebuildProblem, state: RebuildState, i: int, span: Span, manner: Manner) -> bool:
    """Return whether the department has found a place, or needs none."""
    span = own_span(problem, i, span)
    need = need_in(problem, i, span)
    if not need.area:
        return True
    edges = best_place(problem, state, i, span, need, manner)
    for period in range(span.first, span.stop):
        set_edges(state.edges, period, i, edges if is_present(problem, period, i) else nowhere())
    book(problem, state, i, span, 1.0)
    return bool(is_placed(edges))


@inlined
def _restore(problem: RebuildProblem, state: RebuildState, i: int, span: Span) -> None:
    span = own_span(problem, i, span)
    book(problem, state, i, span, -1.0)
    for period in range(span.first, span.stop):
        set_edges(state.edges, period, i, edges_in(state.saved, period, i))
    book(problem, state, i, span, 1.0)


@inlined
def _shortage(problem: RebuildProblem, state: RebuildState) -> Any:
    """The overspending in usual fees, and the weights of the departments without a place in each period."""
    periods = len(problem.fees)
    excess = overspent(problem, state, Span(as_index(0), periods), 0.0, 0.0)
    shortage = excess / problem.usual_fee if excess > _WITHIN_BUDGET else 0.0
    for period in range(periods):
        for i in state.movable:
            shortage += state.weights[i] * lacks_a_place(problem, state, i, Span(period, period + 1))
    return shortage


@inlined
def _adapt_price(state: RebuildState) -> None:
    lowest, highest = _PRICES
    factor = _DEARER if state.shortage[0] else _CHEAPER
    state.price[0] = min(max(state.price[0] * factor, lowest), highest)


@inlined
def _note_best(state: RebuildState) -> None:
    state.best_cost[0] = state.cost[0]
    for period in range(len(state.best_edges)):
        for i in range(len(state.is_out)):
            set_edges(state.best_edges, period, i, edges_in(state.edges, period, i))
