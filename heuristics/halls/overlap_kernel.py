"""Simulated annealing of single rectangles, which may overlap at a price.

A step gives one or two departments a new rectangle throughout a span of periods, and the Metropolis rule decides
whether it stays.
"""

from typing import Any

from dflp.heuristics.halls.overlap_costs import allowed_rise, count_spending, overspent, put, take_back
from dflp.heuristics.halls.overlap_moves import (
    proposal,
    random_movable,
    random_span,
)
from dflp.heuristics.halls.overlap_prices import adapt_prices, note_if_clear
from dflp.heuristics.halls.overlap_state import (
    OverlapProblem,
    OverlapState,
    Stage,
    is_present,
)
from dflp.kernels.compiler import Kernel, inlined
from dflp.kernels.lanes import (
    peek,
)
from dflp.kernels.references import by_reference
from dflp.kernels.rng import below, uniform

# A rise of more than this many temperatures has a chance of under 1 in 100,000, so no number is drawn for it.
_HOPELESS = 12


@Kernel
def anneal_rectangles(given: OverlapProblem, current: OverlapState, stage: Stage, steps: int) -> None:
    problem, state = by_reference((given, current))
    countdown = state.countdown[0]
    for _ in range(steps):
        if not countdown:
            countdown = state.interval[0]
            count_spending(problem, state)
            handling = adapt_prices(problem, state, stage, 0)
            note_if_clear(problem, state, handling)
        _step(problem, state, stage.temperature)
        countdown -= 1
    state.countdown[0] = countdown


@inlined
def _step(problem: OverlapProblem, state: OverlapState, temperature: Any) -> None:
    """Propose a new box for department i, and in a swap for k too. Take them back unless they are accepted."""
    i = random_movable(state)
    period = below(state.random, peek(problem.free_until, (i,)))
    if not is_present(problem, period, i):
        return
    draw = uniform(state.random)
    span = random_span(problem, state, i, period)
    turns, k, box, other_box = proposal(problem, state, i, span, period, draw)
    if not turns:
        return

    budget_price = peek(state.budget_price, (0,))
    rise = -budget_price * overspent(problem, state)
    for turn in range(turns):
        rise += put(problem, state, k if turn else i, span, other_box if turn else box, turn)
    rise += budget_price * overspent(problem, state)
    if _is_rejected(state, rise, temperature):
        for turn in range(turns):
            take_back(problem, state, k if turn else i, span, turn)


@inlined
def _is_rejected(state: OverlapState, rise: Any, temperature: Any) -> Any:
    """The Metropolis rule accepts a rise with the chance exp(-rise / temperature)."""
    return rise > 0 and (rise > _HOPELESS * temperature or rise > allowed_rise(state, temperature))
