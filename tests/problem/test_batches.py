import numpy as np
import pytest

import dflp
from dflp.problem.batches import BatchPricer
from dflp.problem.plans import random_plan
from tests.support import FEATURE_SETS, feature_id, featured


def walk(instance, steps):
    """Legal plans, each of which differs from the one before by a swap or two over some periods."""
    random = np.random.default_rng(0)
    plans = [random_plan(instance, random)]
    for _ in range(steps):
        plan = plans[-1].copy()
        trio = random.choice(instance.n_departments, random.integers(2, 4), replace=False)
        periods = slice(random.integers(instance.n_periods), None)
        plan[periods, trio] = plan[periods, np.roll(trio, 1)]
        try:
            dflp.evaluate(instance, plan)
            plans.append(plan)
        except dflp.InfeasibleError:
            plans.append(plans[-1])
    return np.array(plans)


@pytest.mark.parametrize("features", FEATURE_SETS, ids=feature_id)
def test_a_batch_costs_what_evaluate_says(features):
    instance = featured(features, departments=24)
    random = np.random.default_rng(1)
    near = walk(instance, 40)
    for plans in (near, near[:1], np.array([random_plan(instance, random) for _ in range(40)])):
        costs = BatchPricer(instance).costs_of(plans)
        exact = [dflp.evaluate(instance, plan).cost for plan in plans]
        assert costs == (exact if isinstance(exact[0], int) else pytest.approx(exact, rel=1e-12))


@pytest.mark.parametrize(
    ("rules", "layout", "message"),
    [
        ({}, [0, 1, 1], "both stand"),
        ({}, [0, 1, 3], "not a location"),
        ({}, [0, 1, -1], "negative"),
        ({"allowed": {"C": [2]}}, [0, 2, 1], "not allowed"),
        ({"budget": [2, 2]}, [0, 2, 1], "budget"),
    ],
)
def test_one_illegal_plan_among_many_is_found(tiny, rules, layout, message):
    plans = np.tile([0, 1, 2], (9, 2, 1))
    plans[4, 1] = layout
    with pytest.raises(dflp.DflpError, match=message):
        BatchPricer(tiny.replace(**rules)).costs_of(plans)
