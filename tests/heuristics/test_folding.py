import numpy as np
import pytest

import dflp
from dflp.heuristics.breeding import relocate
from dflp.heuristics.folding import floor_points, random_fold
from dflp.problem.plans import random_resting_plan
from tests.support import FEATURE_SETS, feature_id, featured


def folded(instance, plan, random, count=30):
    return [relocate(instance, plan, random_fold(floor_points(instance), random)) for _ in range(count)]


@pytest.mark.parametrize("features", FEATURE_SETS, ids=feature_id)
def test_a_folded_plan_keeps_every_rule(features):
    instance, random = featured(features, departments=14), np.random.default_rng(0)
    points = random.random((instance.n_locations, 2))
    plan = random_resting_plan(instance, random)
    children = [relocate(instance, plan, random_fold(points, random)) for _ in range(30)]
    costs = {dflp.evaluate(instance, child).cost for child in children if child is not None}
    assert len(costs) > 1 or "budget" in features


def test_a_fold_moves_many_departments_but_keeps_neighbours_and_adds_no_moves():
    instance = dflp.generate(30, 3)
    neighbours = instance.distances == 1
    for child in folded(instance, np.tile(np.arange(30), (3, 1)), np.random.default_rng(0)):
        assert (child == child[0]).all()
        assert (child[0] != np.arange(30)).sum() >= 6
        assert instance.distances[np.ix_(child[0], child[0])][neighbours].mean() < 2  # 3.7 after a shuffle


def test_a_grid_is_found_from_shuffled_distances():
    plant, order = dflp.generate(20, 1), np.random.default_rng(0).permutation(20)
    distances = plant.distances[np.ix_(order, order)]
    points = floor_points(dflp.Instance(plant.flows, distances))
    cells = points * [len(set(axis)) for axis in points.T]
    np.testing.assert_allclose(np.abs(cells[:, None] - cells).sum(axis=2), distances, atol=1e-9)
    assert floor_points(dflp.Instance(plant.flows, distances**2)) is None


@pytest.mark.parametrize("floor", ["1x14", "14x1", "2x7", "6x6"])
def test_narrow_and_roomy_floors_fold(floor):
    instance = dflp.generate(14, 2, floor=floor)
    children = folded(instance, np.tile(np.arange(14), (2, 1)), np.random.default_rng(0))
    assert len({dflp.evaluate(instance, child).cost for child in children}) > 1
