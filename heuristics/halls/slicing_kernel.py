"""Simulated annealing of one slicing tree for each period. Broken rules are allowed, at a penalty that adapts."""

from typing import Any

import numpy as np

from dflp.heuristics.halls.slicing_costs import cost_of_moves, handling_cost, penalty
from dflp.heuristics.halls.slicing_moves import mutate
from dflp.heuristics.halls.slicing_state import (
    CURRENT,
    HANDLING,
    PENALTY,
    TRIAL,
    TreeProblem,
    TreeState,
    copy_slot,
    cut_the_hall,
)
from dflp.kernels.compiler import Kernel, inlined
from dflp.kernels.lanes import LANES, as_index, load, peek, poke, store
from dflp.kernels.references import by_reference
from dflp.kernels.rng import below, uniform

# The strictness adapts after this many steps.
STEPS_IN_A_BATCH = 200
# It rises by this share if a rule is broken then.
_STRICTER = 0.02
# Otherwise it falls by this share. So the trees keep all rules about two thirds of the time.
_LAXER = 0.011
# It stays in this range, from where it can soon return.
_STRICTNESSES = (0.05, 1e3)
# No gain in handling makes up for a penalty that passes the allowance by this many temperatures.
_HOPELESS = 35
# One step in this many copies a tree to other periods unchanged, which undoes their moves.
_PLAIN_COPY_EVERY = 20
# When the best trees are noted, the penalty has this weight, so that any legal plan beats any illegal one.
_PENALTY_WEIGHT_OF_THE_BEST = 1e6


@Kernel
def anneal_trees(given: TreeProblem, current: TreeState, batches: int, temperature: float) -> None:
    """With no batches, the trees are only priced. That takes the same code, so that it is compiled only once."""
    problem, state = by_reference((given, current))
    for _batch in range(max(batches, 1)):
        for _ in range(STEPS_IN_A_BATCH if batches else 1):
            _step(problem, state, temperature, not batches)
        _adapt_strictness(problem, state)


@inlined
def _step(problem: TreeProblem, state: TreeState, temperature: Any, only_prices: bool) -> None:
    """Give a span of periods one changed tree, if the Metropolis rule accepts that.

    The rule's random number is drawn first, as an allowance for the rise in cost. The penalty is taken off it first,
    which often saves pricing the handling. With `only_prices`, each period keeps its own tree.
    """
    periods = len(problem.areas)
    prices = state.prices
    first, stop = (0, periods) if only_prices else _random_span(problem, state)
    source = first + below(state.random, stop - first) if periods > 1 else 0
    changed = periods + source
    copy_slot(state, source, changed)
    wants_a_change = not only_prices and (periods == 1 or below(state.random, _PLAIN_COPY_EVERY) > 0)
    if wants_a_change and not mutate(problem, state, changed):
        return

    allowance = np.inf if only_prices else -temperature * np.log(uniform(state.random))
    strictness = peek(state.strictness, (0,))
    for t in range(first, stop):
        trial = periods + t
        if t != source:
            copy_slot(state, t if only_prices else changed, trial)
        if only_prices or peek(problem.area_groups, (t,)) != peek(problem.area_groups, (source,)):
            cut_the_hall(problem, state, trial, t)
        poke(prices, (trial, PENALTY), penalty(problem, state, trial, t))
        allowance -= strictness * (peek(prices, (trial, PENALTY)) - peek(prices, (t, PENALTY)))
    if allowance < -_HOPELESS * temperature:
        return

    for t in range(max(first, 1 - problem.has_today), min(stop + 1, periods)):
        before = _slot_on_trial(periods, t - 1, first, stop)
        after = _slot_on_trial(periods, t, first, stop)
        poke(state.moves, (TRIAL, t), cost_of_moves(problem, state, before, after, t))
        allowance -= peek(state.moves, (TRIAL, t)) - peek(state.moves, (CURRENT, t))
    for t in range(first, stop):
        trial = periods + t
        poke(prices, (trial, HANDLING), handling_cost(problem, state, trial, t))
        allowance -= peek(prices, (trial, HANDLING)) - peek(prices, (t, HANDLING))
    if allowance >= 0 and (only_prices or _overspends_no_more(problem, state, first, stop)):
        _accept(state, periods, first, stop)


@inlined
def _random_span(problem: TreeProblem, state: TreeState) -> tuple[int, int]:
    """The first period of a span, and the one after its last. Half of the spans grow until they meet moves."""
    periods = len(problem.areas)
    if periods == 1:
        return 0, 1
    one = below(state.random, periods)
    other = below(state.random, periods)
    first = min(one, other)
    stop = max(one, other) + 1
    if below(state.random, 2):
        while first > 0 and not peek(state.moves, (CURRENT, first)):
            first -= 1
        while stop < periods and not peek(state.moves, (CURRENT, stop)):
            stop += 1
    return first, stop


@inlined
def _slot_on_trial(periods: int, period: int, first: int, stop: int) -> int:
    """The slot that holds a period while this span is on trial. Period -1 is today."""
    if period < 0:
        return 2 * periods
    return period + periods * ((first <= period) & (period < stop))


@inlined
def _overspends_no_more(problem: TreeProblem, state: TreeState, first: int, stop: int) -> Any:
    """Whether the span's trial passes the budget by no more than the current trees do."""
    current = 0.0
    on_trial = 0.0
    most_current = 0.0
    most_on_trial = 0.0
    for t in range(len(problem.areas)):
        # The moves out of the span, into `stop`, are on trial too.
        row = as_index((first <= t) & (t <= stop))
        current += peek(state.moves, (CURRENT, t))
        on_trial += peek(state.moves, (row, t))
        most_current = max(most_current, current - peek(problem.spending_limits, (t,)))
        most_on_trial = max(most_on_trial, on_trial - peek(problem.spending_limits, (t,)))
    return most_on_trial <= most_current


@inlined
def _accept(state: TreeState, periods: int, first: int, stop: int) -> None:
    for t in range(first, stop):
        copy_slot(state, periods + t, t)
    for t in range(first, min(stop + 1, periods)):
        poke(state.moves, (CURRENT, t), peek(state.moves, (TRIAL, t)))
    _note_if_best(state, periods)


@inlined
def _note_if_best(state: TreeState, periods: int) -> None:
    cost = 0.0
    for t in range(periods):
        plain_cost = peek(state.prices, (t, HANDLING)) + peek(state.moves, (CURRENT, t))
        cost += plain_cost + _PENALTY_WEIGHT_OF_THE_BEST * peek(state.prices, (t, PENALTY))
    if cost < state.best_cost[0]:
        state.best_cost[0] = cost
        for t in range(periods):
            for field in range(4):
                for node in range(0, state.links.shape[2], LANES):
                    store(state.best_links, (t, field, node), load(state.links, (t, field, node)))


@inlined
def _adapt_strictness(problem: TreeProblem, state: TreeState) -> None:
    penalties = 0.0
    for t in range(len(problem.areas)):
        penalties += peek(state.prices, (t, PENALTY))
    lowest, highest = _STRICTNESSES
    factor = 1 + _STRICTER if penalties else 1 - _LAXER
    state.strictness[0] = min(max(state.strictness[0] * factor, lowest), highest)
