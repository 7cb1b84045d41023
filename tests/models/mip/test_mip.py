import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

import dflp
from dflp.models.mip.linear import parts_of
from dflp.models.mip.program import compile_program
from dflp.problem.cost import previous_layouts
from dflp.problem.plans import random_plan
from tests.support import FEATURE_SETS, feature_id, featured


def relaxed_optimum(parts):
    """With X fixed, what is left is a linear program."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    program = compile_program(parts)
    unit = np.abs(program.costs).max() / 1e6
    found = milp(
        program.costs / unit,
        bounds=Bounds(program.lower, program.upper),
        constraints=LinearConstraint(program.matrix, program.low, program.high),
    )
    return found.fun * unit + program.offset


@pytest.mark.parametrize("features", FEATURE_SETS, ids=feature_id)
def test_all_objectives_agree_with_the_cost_function(features):
    instance = featured(features).replace(budget=None)
    plan = random_plan(instance, np.random.default_rng(1))
    cost = dflp.evaluate(instance, plan).cost
    before = previous_layouts(instance, plan)
    quadratic = dflp.build_model(instance)
    for (i, j, t), x in quadratic.X.items():
        x.value = int(plan[t, i] == j)
    for (i, j, to, t), y in quadratic.Y.items():
        y.value = int(before[t, i] == j and plan[t, i] == to)
    assert pyo.value(quadratic.cost) == pytest.approx(cost, rel=1e-12)
    assert all(rule.slack() >= 0 for rule in quadratic.component_data_objects(pyo.Constraint))
    for formulation in ("rlt", "compact"):
        model = dflp.build_model(instance, formulation)
        for (i, j, t), x in model.X.items():
            x.bounds = (int(plan[t, i] == j),) * 2
        assert relaxed_optimum(parts_of(model, instance, formulation)) == pytest.approx(cost, rel=1e-9)


@pytest.mark.thorough
def test_at_a_limit_it_returns_a_plan_a_bound_and_a_gap():
    instance = dflp.generate(12, 3)
    result = dflp.solve(instance, "mip", time_limit=2)
    assert result.status == "feasible"
    assert 0 < result.lower_bound < dflp.solve(instance, "hybrid", iterations=5000).cost <= result.cost
    assert result.gap == (result.cost - result.lower_bound) / result.cost


@pytest.mark.thorough
def test_thread_counts_and_warm_starts_may_vary_in_one_process():
    instance = dflp.generate(4, 3)
    cases = ((1, False), (2, True), (1, True))
    results = [
        dflp.solve(instance, "mip", threads=threads, options=dflp.MipOptions(warm_start=warm))
        for threads, warm in cases
    ]
    assert {(result.cost, result.status) for result in results} == {(dflp.solve(instance, "dp").cost, "optimal")}


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_an_exported_model_has_the_same_optimum(cli, suffix):
    assert cli("export", "gen-dense-n4-t2-s0", "-o", f"model.{suffix}").code == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(f"model.{suffix}")
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(dflp.solve(dflp.generate(4, 2), "dp").cost)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "optimum"), [("rosenblatt", 71187), ("bc-p01", 106419), ("bc-p05", 105628), ("bc-p08", 103771)]
)
def test_it_proves_published_optima(published, name, optimum):
    result = dflp.solve(published(name), "mip")
    assert (result.cost, result.status) == (optimum, "optimal")
