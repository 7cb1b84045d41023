"""A step that gives some departments new boxes throughout a span of periods. The network stays as it is."""

from typing import Any

import numpy as np

from dflp.heuristics.halls.aisles.access import price_of_fault, reconnect
from dflp.heuristics.halls.aisles.frontages import nearest_frontage, set_against
from dflp.heuristics.halls.aisles.row_moves import begin_draft, drafted, move_in_rows, propose
from dflp.heuristics.halls.aisles.state import AisleState, Plant
from dflp.heuristics.halls.needs import Span
from dflp.heuristics.halls.overlap_costs import allowed_rise, overspent, put, take_back
from dflp.heuristics.halls.overlap_moves import (
    may_keep_today,
    proposal,
    random_movable,
    random_neighbour,
    random_partner,
    random_span,
)
from dflp.heuristics.halls.overlap_rooms import in_a_room, legal_shape, need_in
from dflp.heuristics.halls.overlap_state import Box, box_of, is_present, is_same
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import as_index, peek, poke
from dflp.kernels.rng import below, uniform

# A box that annealing with overlap proposes is set against the nearest aisle with this chance.
_FRONTING_CHANCE = 0.7
# This share of the moves in rows are slides. The others concern a partner or a neighbour too.
_SLIDE_SHARE = 0.35


@inlined
def department_step(plant: Plant, temperature: Any) -> None:
    problem, _, state, network = plant
    i = random_movable(state)
    period = below(state.random, peek(problem.free_until, (i,)))
    if not is_present(problem, period, i):
        return
    span = random_span(problem, state, i, period)
    count = _draft(plant, span, period, i)

    # The step is accepted if the rise, less what the temperature allows, is not above 0.
    budget_price = peek(state.budget_price, (0,))
    excess = -allowed_rise(state, temperature) - budget_price * overspent(problem, state)
    hope = 0.0
    for turn in range(count):
        k = _mover(network, turn)
        excess += put(problem, state, k, span, _in_its_room(plant, span, k), turn)
        hope += _hope(plant, span, k)
    excess += budget_price * overspent(problem, state)

    # The detours take long to find, so they are left aside where they can hardly make up for the rise.
    is_hopeless = excess > hope
    for is_undoing in (False, True):
        for turn in range(count * is_undoing):
            take_back(problem, state, _mover(network, turn), span, turn)
        for turn in range(0 if is_hopeless else count):
            excess += reconnect(plant, span, _mover(network, turn), is_undoing)
        if excess <= 0:
            return


@inlined
def _mover(network: AisleState, turn: int) -> int:
    return as_index(peek(network.movers, (turn,)))


@inlined
def _draft(plant: Plant, span: Span, period: int, i: int) -> int:
    """Make a proposal in the draft, and return the number of its movers."""
    problem, roads, state, network = plant
    poke(network.mover_count, (0,), 0)
    if uniform(state.random) < roads.stage.row_share:
        k = i
        if uniform(state.random) > _SLIDE_SHARE:
            k = random_partner(problem, state, i) if below(state.random, 2) else random_neighbour(state, i, period)
        if is_present(problem, period, k):
            begin_draft(state, network, period)
            move_in_rows(plant, span, i, k)
        return as_index(peek(network.mover_count, (0,)))

    turns, k, box, other_box = proposal(problem, state, i, span, period, uniform(state.random))
    goes_to_an_aisle = uniform(state.random) < _FRONTING_CHANCE and not is_same(box, box_of(state, -1, i))
    for turn in range(turns):
        new = other_box if turn else box
        if goes_to_an_aisle:
            new = set_against(roads, nearest_frontage(roads, network, new), new)
        propose(network, k if turn else i, new)
    return turns


@inlined
def _in_its_room(plant: Plant, span: Span, i: int) -> Box:
    """The drafted box, made legal in itself."""
    problem, _, state, network = plant
    box = drafted(network, i)
    if is_same(box, box_of(state, -1, i)) and may_keep_today(problem, i, span):
        return box
    need = need_in(problem, i, span)
    return in_a_room(problem, i, need, box.x, box.y, legal_shape(need, box.half_width / box.half_height))


@inlined
def _hope(plant: Plant, span: Span, i: int) -> Any:
    """About the most that a department's new doors can save."""
    _, roads, _, network = plant
    hope = np.float32(0)
    for period in range(span.first, span.stop):
        hope += peek(roads.hopes, (period, i)) + price_of_fault(network, period, i)
    return hope
