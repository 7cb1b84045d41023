import numpy as np
import pytest

import dflp
from dflp.heuristics.greedy_start import greedy_plan
from dflp.problem.instance import resting_plan
from tests.support import FEATURE_SETS, feature_id, featured


@pytest.mark.parametrize("features", FEATURE_SETS, ids=feature_id)
def test_it_keeps_every_rule_and_never_costs_more(features):
    plant = featured(features, departments=7, move_cost=0.3)
    start = resting_plan(plant)
    assert dflp.evaluate(plant, greedy_plan(plant, start)).cost <= dflp.evaluate(plant, start).cost


def test_a_budget_for_one_swap_buys_the_best_one():
    plant = featured({"one-way"}, departments=8, periods=1).replace(move_costs=1, budget=[2], initial_layout=range(8))
    plan = greedy_plan(plant, np.arange(8)[None])
    assert (dflp.evaluate(plant, plan).cost, np.sum(plan != np.arange(8))) == (dflp.solve(plant, "dp").cost, 2)
