"""solve_model on models that users have extended."""

from itertools import permutations, product

import numpy as np
import pyomo.environ as pyo
import pytest

import dflp
from dflp.validation.reference import Reference
from tests.support import slow_but

FORMULATIONS = ["quadratic", "rlt", "compact"]
A_IN_THE_MIDDLE = 43  # tiny's optimum if A starts there; the free one is 39


@pytest.fixture(params=FORMULATIONS)
def model(request, tiny):
    return dflp.build_model(tiny, request.param)


def proven_cost(model):
    result = dflp.solve_model(model)
    assert (result.status, result.lower_bound) == ("optimal", result.cost)
    return result.cost


def all_plans(instance):
    layouts = permutations(range(instance.n_locations), instance.n_departments)
    prices = {plan: Reference(instance).price(plan) for plan in product(layouts, repeat=instance.n_periods)}
    return {plan: cost for plan, cost in prices.items() if cost is not None}


def test_the_figures_that_these_tests_expect(tiny):
    plans = all_plans(tiny)
    assert (min(plans.values()), min(cost for plan, cost in plans.items() if plan[0][0] == 1)) == (39, A_IN_THE_MIDDLE)


@pytest.mark.thorough
def test_users_can_add_constraints(model):
    model.own = pyo.Constraint(expr=model.X[0, 1, 0] + model.X[0, 1, 1] == 2)
    model.X[1, 2, 0].fix(1)
    result = dflp.solve_model(model)
    assert (result.layouts, result.cost, result.status) == ([[1, 2, 0]] * 2, 47, "optimal")


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["products", "leaves", "reaches", "Z", "new_pair", "way", "excess", "symmetry"])
def test_a_users_component_keeps_its_name_and_its_force(model, name):
    setattr(model, name, own := pyo.Constraint(expr=model.X[0, 1, 0] == 1))
    components = list(model.component_objects())
    assert proven_cost(model) == A_IN_THE_MIDDLE
    assert getattr(model, name) is own
    assert list(model.component_objects()) == components


@pytest.mark.thorough
@pytest.mark.parametrize("big", slow_but([10**7, 1e15], [10**3, 10**7, 10**12, 1e15]))
@pytest.mark.parametrize("domain", [pyo.Binary, pyo.UnitInterval, pyo.NonNegativeIntegers, pyo.NonNegativeReals])
def test_a_big_m_is_not_scaled_away(model, big, domain):
    model.excused = pyo.Var(domain=domain)
    model.rule = pyo.Constraint(expr=model.X[0, 1, 0] >= 1 - big * model.excused)
    model.no_excuse = pyo.Constraint(expr=model.excused <= 0)
    assert proven_cost(model) == A_IN_THE_MIDDLE
    model.no_excuse.deactivate()
    assert proven_cost(model) == 39


@pytest.mark.thorough
def test_a_big_m_between_two_placements(model):
    model.rule = pyo.Constraint(expr=model.X[0, 0, 0] + model.X[0, 2, 0] <= 10**12 * model.X[0, 1, 0])
    assert proven_cost(model) == A_IN_THE_MIDDLE


@pytest.mark.thorough
@pytest.mark.parametrize("least", [1, 1e-3, 10**6])
@pytest.mark.parametrize("most", [None, 10**13])
def test_nothing_trickles_through_a_big_m(model, least, most):
    model.output = pyo.Var(bounds=(0, most))
    model.demand = pyo.Constraint(expr=model.output >= least)
    model.capacity = pyo.Constraint(expr=model.output <= 10**12 * model.X[0, 1, 0])
    assert proven_cost(model) == A_IN_THE_MIDDLE
    assert model.output.value >= least * (1 - 1e-6)


@pytest.mark.thorough
@pytest.mark.parametrize("domain", [{0, 2}, pyo.RangeSet(0, 4, 2), {0, 0.5, 2.5}], ids=["set", "steps", "fractions"])
def test_a_listed_domain_holds(model, domain):
    model.at_the_ends = pyo.Var(domain=domain)
    model.count = pyo.Constraint(expr=model.at_the_ends == model.X[0, 0, 0] + model.X[0, 2, 0])
    assert (proven_cost(model), model.at_the_ends.value) == (A_IN_THE_MIDDLE, 0)


@pytest.mark.thorough
def test_blocks_parameters_and_clones_are_followed(model):
    model.own = pyo.Block()
    model.own.least = pyo.Param(initialize=0, mutable=True)
    model.own.rule = pyo.Constraint(expr=model.X[0, 1, 0] >= model.own.least)
    copy = model.clone()
    copy.own.least = 1
    assert (proven_cost(model), proven_cost(copy)) == (39, A_IN_THE_MIDDLE)
    copy.own.deactivate()
    assert proven_cost(copy) == 39


@pytest.mark.thorough
def test_the_values_are_loaded(model):
    model.spent = pyo.Var()
    model.count = pyo.Constraint(expr=model.spent == 1000 * model.rearrangement[1])
    result = dflp.solve_model(model)
    chosen = {index for index, x in model.X.items() if x.value == 1}
    assert chosen == {(i, j, t) for t, layout in enumerate(result.layouts) for i, j in enumerate(layout)}
    assert (pyo.value(model.cost), model.spent.value) == pytest.approx((39, 5000))
    assert min(rule.slack() for rule in model.component_data_objects(pyo.Constraint)) > -1e-6


@pytest.mark.thorough
def test_every_x_may_be_fixed(model, tiny):
    plan = [[0, 2, 1], [2, 0, 1]]
    for (i, j, t), x in model.X.items():
        x.fix(int(plan[t][i] == j))
    assert proven_cost(model) == dflp.evaluate(tiny, plan).cost == pytest.approx(pyo.value(model.cost))
    model.X[0, 1, 0].fix(1)
    with pytest.raises(dflp.InfeasibleError, match="no plan meets"):
        dflp.solve_model(model)


def test_infeasibility_and_a_lack_of_time_are_told_apart(model):
    with pytest.raises(dflp.InfeasibleError, match="time limit") as late:
        dflp.solve_model(model, time_limit=1e-9)
    model.own = pyo.Constraint(expr=model.X[0, 1, 0] + model.X[1, 1, 0] == 2)
    with pytest.raises(dflp.InfeasibleError, match="no plan meets") as impossible:
        dflp.solve_model(model)
    assert (late.type, impossible.type) == (dflp.TimeLimitError, dflp.InfeasibleError)


def replace_x(model):
    model.del_component("X")
    model.X = pyo.Var()


def add_sos(model):
    model.y = pyo.Var([0, 1], bounds=(0, 1))
    model.own = pyo.SOSConstraint(var=model.y, sos=1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m.add_component("own", pyo.Objective(expr=m.X[0, 0, 0])), "second objective, 'own'"),
        (lambda m: m.cost.set_value(m.X[0, 0, 0]), "objective was changed"),
        (lambda m: m.cost.set_sense(pyo.maximize), "objective was changed"),
        (lambda m: m.cost.deactivate(), "objective was changed"),
        (lambda m: m.rearrangement[1].set_value(0), r"objective was changed, in 'rearrangement\[1\]'"),
        (lambda m: m.add_component("own", pyo.Constraint(expr=m.X[0, 1, 0] * m.X[1, 1, 1] == 1)), "'own' is not lin"),
        (lambda m: m.add_component("own", pyo.Constraint(expr=np.nan * m.X[0, 1, 0] <= 1)), "'own'"),
        (lambda m: m.add_component("own", pyo.Var(domain=pyo.RangeSet(0, None, 2))), "domain of 'own'"),
        (lambda m: m.X[0, 0, 0].fix(None), "fixed, but has no value"),
        (replace_x, "'X' was replaced or removed"),
        (add_sos, "'own' is a SOSConstraint"),
    ],
)
def test_what_cannot_be_solved_is_refused(model, change, message):
    change(model)
    with pytest.raises(dflp.InputError, match=message):
        dflp.solve_model(model)


def test_numpy_numbers_give_a_result_that_can_be_saved(tiny, tmp_path):
    result = dflp.solve_model(dflp.build_model(tiny), time_limit=np.int64(60), threads=np.int32(1))
    dflp.save(tmp_path / "result.json", tiny, result)
    assert dflp.load_result(tmp_path / "result.json")[1].settings["time_limit"] == 60


def add_random_rules(model, plans, random):
    """Rows of mixed figures that a random plan just meets or just misses. Returns the plans that meet them all."""
    model.own = pyo.ConstraintList()
    places = list(model.X)
    witness = list(plans)[random.integers(len(plans))]
    model.total = pyo.VarList()
    for _ in range(random.integers(1, 4)):
        weights = {
            places[number]: int(random.integers(-3, 4) * 10 ** random.choice([0, 0, 3, 7, 12]) + random.integers(1, 3))
            for number in random.choice(len(places), min(len(places), 5), replace=False)
        }
        sums = {plan: sum(w for (i, j, t), w in weights.items() if plan[t][i] == j) for plan in [*plans, witness]}
        limit = sums[witness] - int(random.random() < 0.3)
        body = sum(w * model.X[at] for at, w in weights.items())
        if random.random() < 0.3:  # by way of a continuous variable
            model.own.add((total := model.total.add()) == body)
            body = total
        model.own.add(body <= limit)
        plans = {plan: cost for plan, cost in plans.items() if sums[plan] <= limit}
    return plans


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 15)) for seed in range(300)])
def test_random_constraints_agree_with_enumeration(seed):
    instance = dflp.generate(3, 2, floor="2x2", seed=seed).replace(budget=None if seed % 2 else [0, 2000])
    model = dflp.build_model(instance, FORMULATIONS[seed % 3])
    plans = add_random_rules(model, all_plans(instance), np.random.default_rng(seed))
    if not plans:
        with pytest.raises(dflp.InfeasibleError):
            dflp.solve_model(model)
        return
    result = dflp.solve_model(model)
    assert (plans.get(tuple(map(tuple, result.layouts))), result.status) == (min(plans.values()), "optimal")
