"""The MIP on figures of very different size."""

from itertools import product

import numpy as np
import pytest

import dflp
from dflp.data.generators import small_instance
from dflp.models.mip.conditioning import _tamed
from dflp.problem.instance import spending_limits
from dflp.validation.crosscheck import Protocol, check_instance
from tests.support import ROOT

LINEAR = ["rlt", "compact"]


def by_mip(instance, formulation):
    return dflp.solve(instance, "mip", options=dflp.MipOptions(formulation=formulation))


@pytest.mark.thorough
@pytest.mark.parametrize(("name", "optimum"), [("bound-above-cost", 61), ("false-infeasible", 150)])
@pytest.mark.parametrize("never", [10**7, 10**9, 10**13])
def test_moves_that_are_never_to_be_made(name, optimum, never):
    instance = dflp.read(ROOT / f"tests/fixtures/magnitudes/{name}.json")
    instance = instance.replace(move_costs=np.where(instance.move_costs == 10**7, never, instance.move_costs))
    results = [by_mip(instance, formulation) for formulation in LINEAR]
    results += [dflp.solve_model(dflp.build_model(instance, formulation)) for formulation in ("quadratic", *LINEAR)]
    assert {(result.cost, result.lower_bound, result.status) for result in results} == {(optimum, optimum, "optimal")}


@pytest.mark.thorough
@pytest.mark.parametrize("formulation", LINEAR)
@pytest.mark.parametrize(("short_by", "moves"), [(0, 2 * 10**9 + 5), (1, 0)])
def test_a_large_budget_holds_to_the_unit(tiny, formulation, short_by, moves):
    instance = tiny.replace(
        flows=tiny.flows * 10**9, move_costs=10**9 + np.array([9, 2, 3]), budget=[0, 2 * 10**9 + 5 - short_by]
    )
    result = by_mip(instance, formulation)
    assert (result.cost, result.rearrangement_cost) == (dflp.solve(instance, "dp").cost, moves)


@pytest.mark.thorough
def test_without_a_proof_the_mip_says_so_and_why(tiny):
    instance = tiny.replace(flows=tiny.flows + 10**9 * (tiny.flows > 5))
    result = by_mip(instance, "compact")
    assert result.status == "feasible"
    assert "no proof, as the flows and distances lie too far apart" in str(result)
    assert result.lower_bound <= by_mip(instance, "rlt").lower_bound == dflp.solve(instance, "dp").cost


def test_a_tamed_row_admits_all_that_the_row_does():
    random = np.random.default_rng(0)
    points = np.array(list(product((0, 1), repeat=6)))
    tamed_rows = 0
    for _ in range(2000):
        figures = random.integers(-3, 4, 6) * 10 ** random.integers(13, size=6) + random.integers(1, 3, 6)
        limit = random.choice(points @ figures) - random.integers(2)
        if row := _tamed(figures.astype(float), float(limit), np.array([[0.0] * 6, [1.0] * 6]), np.ones(6, dtype=bool)):
            tamed_rows += 1
            assert (points[points @ figures <= limit] @ row[0] <= row[1]).all()
            assert abs(row[0]).max() <= 2**16
    assert tamed_rows > 1800


def test_the_generator_sets_prohibitive_moves_beside_budgets():
    instances = [small_instance(seed, mixed=True) for seed in range(100)]
    with_budget = [instance for instance in instances if instance.budget is not None]
    assert sum(each.move_costs.max() > 1e6 * (spending_limits(each).max() + 1) for each in with_budget) >= 10
    assert sum(each.flows.max() > 10**6 * each.flows[each.flows > 0].min(initial=10**18) for each in instances) >= 5


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 12)) for seed in range(500)])
def test_the_mip_agrees_with_the_others_or_says_that_it_has_no_proof(seed):
    methods = ("dp", "mip-rlt", "mip-compact")
    check = check_instance(small_instance(seed, (2, 4), mixed=True), Protocol(methods))
    assert (check.failures, "dp" in check.proofs) == ([], True)
    assert [note.split(",")[0] for note in check.notes] == [
        f"{method} has no proof" for method in methods if method not in check.proofs
    ]
