import numpy as np
import pytest

import dflp
from dflp.data.generators import FEATURES, small_instance
from dflp.models.bounds.multi_period import attempts
from dflp.models.bounds.multi_period.lists import ListSearch
from dflp.models.bounds.multi_period.movers import frontier, packing
from dflp.models.bounds.multi_period.movers import search as movers
from dflp.models.bounds.multi_period.transitions import Decomposition
from tests.models.bounds.enumeration import (
    SEEDS,
    assert_lists_equal_enumeration,
    enumerated_pairs,
    listed_pairs,
    new_attempt,
    random_multipliers,
    solvers,
)
from tests.support import featured, new_run

ON_GRIDS = [feature for feature in FEATURES if feature not in ("spare", "one-way", "diagonals")]


def on_grid(instance):
    plant, solver = list(solvers(instance))[-1]
    if not plant.grid or plant.grid.locations.size < 3:
        return None
    run = new_run(plant.instance)
    decomposition = Decomposition(plant.instance, plant.grid)
    run.threads = 2
    return plant, solver, movers.MoverSearch(run, decomposition, solver)


@pytest.mark.thorough
@pytest.mark.parametrize("seeds", SEEDS, ids=str)
def test_the_lists_of_pairs_equal_enumerations(seeds):
    searches = {seed: parts for seed in seeds if (parts := on_grid(small_instance(seed, (3, 6))))}
    assert searches
    for seed, parts in searches.items():
        assert_lists_equal_enumeration(*parts, seed)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 12))])
@pytest.mark.parametrize(
    ("departments", "floor"),
    [
        (6, "3x2"),
        (4, "3x3"),
        (2, "4x4"),
        (3, "3x4"),
        (4, "2x4"),
        (5, {"rows": 3, "columns": 3, "blocked": [[0, 1], [2, 2], [1, 1]]}),
    ],
    ids=str,
)
def test_so_they_do_on_every_shape_of_floor(departments, floor, seed):
    features = {ON_GRIDS[seed % len(ON_GRIDS)], ON_GRIDS[(3 * seed + departments) % len(ON_GRIDS)]} - {"mixed"}
    plant = featured(features, seed, departments, floor=floor, move_cost=[1, 0.2, 0][seed % 3])
    assert_lists_equal_enumeration(*on_grid(plant.replace(floor=dflp.generate(1, 1, floor=floor).floor)), seed)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("departments", "floor"),
    [(8, "2x4"), (10, "2x5"), *(pytest.param(size, "3x4", marks=pytest.mark.slow) for size in (11, 12))],
)
def test_both_searches_list_the_same_pairs_where_enumeration_cannot(departments, floor):
    instance = dflp.generate(departments, 3, floor=floor, seed=departments)
    (plant, solver, search) = on_grid(instance)
    plan = np.array(dflp.solve(instance, "hybrid", iterations=3000).layouts)
    decomposition = Decomposition(instance, plant.grid)
    multipliers = random_multipliers(decomposition, 0.05, 0)
    lists = []
    limits = [
        each.values(plan[None, t : t + 2])[0] + 0.001 for t, each in enumerate(decomposition.transitions(multipliers))
    ]
    for way in (search, ListSearch(new_run(instance), solver)):
        way.complete(attempt := new_attempt(plant, solver, multipliers, limits), lambda share: None)
        lists.append([listed_pairs(attempt, number, solver.mirrors).keys() for number in range(2)])
    assert lists[0] == lists[1]
    assert min(map(len, lists[0])) >= 4
    assert sum(limits) == pytest.approx(dflp.evaluate(instance, plan).cost + 0.002)


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [(packing, "_MOST_ANCHORS", 20), (packing, "_MOST_FINDS", 30), (attempts, "_MOST_PAIRS", 400)],
)
def test_a_list_that_outgrows_its_memory_is_complete_below_a_lower_limit(module, name, value, monkeypatch):
    monkeypatch.setattr(module, name, value)
    plant, solver, search = on_grid(dflp.generate(6, 2, seed=1))
    decomposition = Decomposition(plant.instance, plant.grid)
    multipliers = decomposition.even_multipliers()
    limit, pairs = enumerated_pairs(plant.instance, 1, decomposition.transitions(multipliers)[0], 3000)
    search.complete(attempt := new_attempt(plant, solver, multipliers, [limit]), lambda share: None)
    assert attempt.has_fallen_short.all()
    wanted = {pair for pair, value in pairs.items() if value < attempt.lists[0].limit}
    assert wanted
    assert listed_pairs(attempt, 0, solver.mirrors).keys() == wanted


@pytest.mark.parametrize(("patience", "falls_short"), [(1, True), (10**6, False)])
def test_a_hard_leaf_gets_more_steps_before_its_limit_falls(patience, falls_short, monkeypatch):
    monkeypatch.setattr(packing, "_MOST_STEPS", 200)
    monkeypatch.setattr(movers.MoverSearch, "_patience", patience)
    plant, solver, search = on_grid(dflp.generate(6, 2, seed=1))
    decomposition = Decomposition(plant.instance, plant.grid)
    multipliers = decomposition.even_multipliers()
    limit, pairs = enumerated_pairs(plant.instance, 1, decomposition.transitions(multipliers)[0], 3000)
    search.complete(attempt := new_attempt(plant, solver, multipliers, [limit]), lambda share: None)
    assert attempt.has_fallen_short.all() == falls_short
    wanted = {pair for pair, value in pairs.items() if value < attempt.lists[0].limit}
    assert listed_pairs(attempt, 0, solver.mirrors).keys() == wanted


def test_the_certain_lists_are_complete_at_every_moment(monkeypatch):
    monkeypatch.setattr(frontier, "_NODES_AT_ONCE", 1)
    plant, solver, search = on_grid(dflp.generate(6, 2, seed=2, move_cost=0.3))
    decomposition = Decomposition(plant.instance, plant.grid)
    multipliers = decomposition.even_multipliers()
    moments = []
    limit, pairs = enumerated_pairs(plant.instance, 1, decomposition.transitions(multipliers)[0], 5000)
    attempt = new_attempt(plant, solver, multipliers, [limit])
    search.complete(attempt, lambda share: moments.append(attempt.certain()))
    assert len({lists[0].limit for lists in moments}) > 2
    for attempt.lists in moments:
        wanted = {pair for pair, value in pairs.items() if value < attempt.lists[0].limit}
        assert listed_pairs(attempt, 0, solver.mirrors).keys() == wanted
