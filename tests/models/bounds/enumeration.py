"""Each bound is held by itself against plain enumeration, so that no exact method can hide a fault."""

import numpy as np
import pytest

from dflp.models.bounds.ladder import static_solver
from dflp.models.bounds.multi_period.attempts import Attempt
from dflp.models.bounds.multi_period.transitions import Decomposition
from dflp.models.bounds.stand_ins import as_it_is, equivalent
from dflp.models.dp.layers import all_layouts, first_moves, move_table
from dflp.problem.cost import handling_costs
from dflp.problem.instance import spending_limits
from tests.support import new_run

SEEDS = [
    pytest.param(range(start, start + 11), marks=[pytest.mark.slow] * (start >= 44)) for start in range(0, 330, 11)
]


def handling_tables(instance):
    layouts = all_layouts(instance)
    return layouts, np.array([handling_costs(instance, t, layouts) for t in range(instance.n_periods)], dtype=float)


def solvers(instance):
    """Each static solver that applies, with the stand-in that it works on."""
    plants = [as_it_is(instance)._replace(grid=None), equivalent(instance)]
    for plant in plants[: 2 if plants[1].grid else 1]:
        yield plant, static_solver(new_run(plant.instance), plant)


def random_multipliers(decomposition, noise, seed):
    multipliers = decomposition.even_multipliers()
    inner = slice(decomposition.periods[0], -1)
    sizes = decomposition.flows[inner] + np.median(decomposition.flows) + 1
    multipliers[inner] += np.random.default_rng(seed).normal(0, noise * sizes)
    return multipliers


def new_attempt(plant, solver, multipliers, limits):
    transitions = (decomposition := Decomposition(plant.instance, plant.grid)).transitions(multipliers)
    static_bounds = np.array([[solver.lower_bound(flows, np.inf)[0] for flows in each.flows] for each in transitions])
    return Attempt(decomposition, multipliers, static_bounds, np.array(limits), np.zeros(len(limits)), is_capped=False)


def enumerated_pairs(instance, period, transition, most):
    """A limit with about `most` pairs below it and none at it, and the value of each of those pairs."""
    after = all_layouts(instance)
    before = after if transition.start is None else transition.start[None]
    moves = move_table(instance, period, before, after) if period else first_moves(instance, after)[None]
    sides = [
        (flows[:, None] * transition.distances[:, layouts[:, :, None], layouts[:, None, :]]).sum(axis=(0, 2, 3))
        for flows, layouts in zip(transition.flows, (before, after), strict=True)
    ]
    values = np.where(moves <= spending_limits(instance)[period], sides[0][:, None] + sides[1] + moves, np.inf)
    count = min(4 * most, values.size - 1)
    cheapest = np.sort(np.partition(values, count, axis=None)[: count + 1])
    cheapest = cheapest[cheapest < np.inf]
    margin = 1e-9 * np.abs(values[values < np.inf]).max() + 1e-9
    limit = cheapest[min(most, len(cheapest) - 1)] + margin
    while (np.abs(values - limit) < margin / 4).any():
        limit += margin
    return limit, {(*before[i], *after[k]): values[i, k] for i, k in np.argwhere(values < limit)}


def listed_pairs(attempt, number, mirrors):
    """With their mirror images, unless the earlier layout is given."""
    pairs = attempt.lists[number]
    mirrors = mirrors if attempt.transitions[number].start is None else mirrors[:1]
    rows = mirrors[:, pairs.layouts.reshape(len(pairs.values), 2 * pairs.layouts.shape[2])]
    return {tuple(row): value for images in rows for row, value in zip(images, pairs.values, strict=True)}


def assert_lists_equal_enumeration(plant, solver, search, seed, most=300):
    decomposition = Decomposition(plant.instance, plant.grid)
    multipliers = random_multipliers(decomposition, [0, 0.3, 2][seed % 3], seed)
    transitions = zip(decomposition.periods, decomposition.transitions(multipliers), strict=True)
    limits, wanted = zip(*(enumerated_pairs(plant.instance, *each, most) for each in transitions), strict=True)
    search.complete(attempt := new_attempt(plant, solver, multipliers, limits), lambda share: None)
    assert not attempt.has_fallen_short.any(), plant.instance.name
    for number, pairs in enumerate(wanted):
        listed = listed_pairs(attempt, number, solver.mirrors)
        assert listed.keys() == pairs.keys(), plant.instance.name
        scale = np.abs(attempt.transitions[number].flows).sum() * decomposition.distances.max()
        assert [listed[pair] for pair in pairs] == pytest.approx(list(pairs.values()), abs=1e-12 * scale)
