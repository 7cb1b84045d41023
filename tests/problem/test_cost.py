import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dflp
from dflp.data.generators import small_instance
from dflp.problem.plans import random_plan
from dflp.validation.reference import Reference

PLAN = [[0, 1, 2], [0, 2, 1]]


def test_a_plan_checked_by_hand(tiny):
    assert dflp.evaluate(tiny, PLAN) == dflp.Costs(39, 34, 5, (14, 20), (0, 5))


def test_all_three_move_costs_add_up_and_staying_is_free(tiny):
    plant = tiny.replace(
        move_costs_per_distance=10, move_cost_table=np.full((2, 3, 3, 3), 100), initial_layout=[2, 1, 0]
    )
    assert dflp.evaluate(plant, PLAN).rearrangement_by_period == (1 + 3 + 40 + 200, 2 + 3 + 20 + 200)


def test_integer_costs_are_exact_beyond_floats():
    plant = dflp.Instance([[[0, 10**9 + 1], [1, 0]]], [[0, 10**8 + 1], [2, 0]])
    assert dflp.evaluate(plant, [[0, 1]]).cost == 100_000_001_100_000_003


def test_unspent_budget_carries_forward(tiny):
    assert dflp.evaluate(tiny.replace(budget=[4, 1]), PLAN).cost == 39
    with pytest.raises(dflp.InfeasibleError, match=r"layouts\[1\].*moves cost 5.*budget so far is 4"):
        dflp.evaluate(tiny.replace(budget=[3, 1]), PLAN)


def test_a_fractional_budget_can_be_spent_to_the_last_cent(tiny):
    assert dflp.evaluate(tiny.replace(move_costs=[0, 0.1, 0.2], budget=[0, 0.3]), PLAN).cost == pytest.approx(34.3)


@pytest.mark.parametrize(
    ("plan", "error", "message"),
    [
        ([[0, 1, 2]], dflp.InputError, "must be 2 x 3"),
        ([[0, 1, 2], [0, 1, 3]], dflp.InputError, r"layouts\[1\]\[2\] is not a location"),
        ([[0, 1, 2], [0, 1, 1.5]], dflp.InputError, "not a whole number"),
        ([[0, 1, 2], [0, 1, 1]], dflp.InfeasibleError, "'B' and 'C' both stand at location 1"),
        ([[0, 1, 2], [1, 0, 2]], dflp.InfeasibleError, "'A' is not allowed at location 1"),
    ],
)
def test_a_wrong_plan_is_refused(tiny, plan, error, message):
    with pytest.raises(error, match=message):
        dflp.evaluate(tiny.replace(allowed={"A": [0]}), plan)


@pytest.mark.thorough
@given(st.integers(0, 10**6))
def test_the_cost_function_agrees_with_plain_python(seed):
    instance = small_instance(seed).replace(budget=None)
    plan = random_plan(instance, np.random.default_rng(seed)).tolist()
    assert dflp.evaluate(instance, plan).cost == pytest.approx(Reference(instance).price(plan), rel=1e-13)
