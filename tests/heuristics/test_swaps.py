import numpy as np
import pytest

import dflp
from dflp.heuristics.swaps import set_plan
from dflp.heuristics.tables import empty_tables, exact_dtype, pack_plant
from dflp.problem.plans import random_plan
from tests.support import FEATURE_SETS, feature_id, featured


@pytest.mark.parametrize("features", FEATURE_SETS, ids=feature_id)
def test_the_tables_of_a_plan_hold_its_cost_and_spending(features):
    instance = featured(features, departments=9)
    random = np.random.default_rng(0)
    tables = empty_tables(plant := pack_plant(instance, exact_dtype(instance)))
    for plan in (random_plan(instance, random) for _ in range(2)):  # the second must leave nothing of the first
        set_plan(plant, tables, plan)
        costs = dflp.evaluate(instance, plan)
        assert tables.cost[0] == pytest.approx(costs.cost, rel=1e-12)
        assert tables.transitions.spent.tolist() == pytest.approx([*costs.rearrangement_by_period, 0], rel=1e-12)
