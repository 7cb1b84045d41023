import numpy as np
import pytest

import dflp
from dflp.data.generators import small_instance
from dflp.models.bounds.multi_period.following import follow
from dflp.models.bounds.multi_period.lists import ListSearch, pairs_with
from dflp.models.bounds.multi_period.paths import Paths
from dflp.models.bounds.multi_period.transitions import Decomposition
from dflp.models.dp.layers import Layer
from tests.models.bounds.enumeration import SEEDS, enumerated_pairs, new_attempt, random_multipliers, solvers
from tests.support import new_run


def short_lists(plant, solver, seed):
    decomposition = Decomposition(plant.instance, plant.grid)
    multipliers = random_multipliers(decomposition, 0.4, seed)
    transitions = zip(decomposition.periods, decomposition.transitions(multipliers), strict=True)
    attempt = new_attempt(
        plant, solver, multipliers, [enumerated_pairs(plant.instance, *each, 8)[0] for each in transitions]
    )
    ListSearch(new_run(plant.instance), solver).complete(attempt, lambda share: None)
    return attempt


@pytest.mark.thorough
@pytest.mark.parametrize("seeds", SEEDS, ids=str)
def test_following_raises_the_bound_and_never_past_the_optimum(seeds):
    gains = []
    for seed in seeds:
        instance = small_instance(seed, (4, 5)).replace(budget=None)
        optimum = dflp.solve(instance, "dp").cost
        for plant, solver in solvers(instance):
            attempt = short_lists(plant, solver, seed)
            before = Paths(attempt.lists, solver.mirrors).bound()
            bound = follow(new_run(plant.instance), solver, attempt, 1.05 * optimum + 1)[0]
            assert before - 1e-9 * optimum <= bound <= optimum * (1 + 1e-9), instance.name
            unlisted = sum(pairs.limit for pairs in attempt.lists)
            assert bound == pytest.approx(min(optimum, unlisted), rel=1e-9), instance.name
            gains.append(bound - before)
    assert max(gains) > 0


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(6))
def test_the_pairs_with_given_layouts_equal_enumerations(seed):
    own = slice(5, 10) if seed % 2 else slice(5)
    for plant, solver in solvers(dflp.generate(5, 3, floor="2x3", seed=seed, move_cost=0.5)):
        attempt = short_lists(plant, solver, seed)
        limit, pairs = enumerated_pairs(plant.instance, 2, transition := attempt.transitions[1], 20_000)
        layouts = np.random.default_rng(seed).permutation(sorted({pair[own] for pair in pairs}))[:12]
        limits = limit - np.linspace(0, (limit - min(pairs.values())) / 2, len(layouts))
        found = pairs_with(new_run(plant.instance), solver, attempt, 1, seed % 2, Layer(layouts, limits))
        images = set(map(tuple, np.concatenate(solver.mirrors[:, found.reshape(len(found), -1)])))
        limit_of = dict(zip(map(tuple, layouts), limits, strict=True))
        wanted = {pair for pair, value in pairs.items() if value < limit_of.get(pair[own], -np.inf) - 1e-6}
        assert len(wanted) > 20
        assert wanted <= images
        assert transition.legal(found).all()
