import numpy as np
import pytest

import dflp
from dflp.data.generators import small_instance
from dflp.models.bounds import ladder
from dflp.models.bounds.ladder import Rungs, raise_bounds
from dflp.models.bounds.stand_ins import merged, unblocked
from dflp.problem.instance import resting_plan
from tests.support import featured, new_run


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(11))
def test_the_whole_ladder_stays_below_the_optimum(seed):
    instance = small_instance(seed, (5, 6))
    raise_bounds(run := new_run(instance))
    assert 0 < max(run.best.bounds.values()) <= dflp.solve(instance, "dp").cost * (1 + 1e-12)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(6))
def test_a_floor_with_aisles_is_relaxed_safely(seed):
    floor = {"rows": 3, "columns": 3, "blocked": [[1, 1], [0, 1]]}
    plant = featured({"allowed", "initial", "per-distance"}, seed, floor=floor)
    plant = plant.replace(floor=floor, metric="aisles")
    relaxed = unblocked(plant).instance
    optimum = dflp.solve(plant, "dp").cost
    raise_bounds(run := new_run(relaxed))
    assert run.best.proof.lower_bound == dflp.solve(relaxed, "dp").cost <= optimum
    raise_bounds(run := new_run(plant))
    assert run.best.proof.lower_bound == optimum


@pytest.mark.parametrize("periods", [1, 3])
def test_the_ladder_proves_an_optimum_that_apart_has_raised(periods):
    plant = featured({"apart"}, seed=3, departments=8, periods=periods)
    raise_bounds(run := new_run(plant))
    assert run.best.proof.lower_bound == dflp.solve(plant, "dp").cost > dflp.solve(plant.replace(apart=None), "dp").cost


@pytest.mark.parametrize("seed", range(40))
def test_merging_frozen_periods_keeps_the_optimum(seed):
    plant = small_instance(seed, (3, 5))
    random = np.random.default_rng(seed)
    grants = (random.random(plant.n_periods) < 0.4) * plant.move_costs.mean() * random.uniform(0, 3)
    instance = plant.replace(budget=grants, initial_layout=resting_plan(plant)[0] if seed % 2 else None)
    optimum = dflp.solve(instance, "dp").cost
    assert dflp.solve(merged(instance)[0], "dp").cost == pytest.approx(optimum, rel=1e-12)
    raise_bounds(run := new_run(instance), Rungs.SEARCH)
    assert max(run.best.bounds.values()) <= optimum * (1 + 1e-12)


def test_only_periods_without_an_affordable_change_are_merged():
    plant = dflp.generate(4, 5).replace(move_costs=10, budget=[0, 9, 9, 2, 0])
    assert merged(plant)[1].tolist() == [0, 3, 4]
    assert merged(plant)[0].budget.tolist() == [0, 20, 0]
    assert merged(plant.replace(floor="1x5"))[1].tolist() == [0, 2, 3, 4]
    assert merged(plant.replace(move_costs=[0, 0, 10, 10]))[1].tolist() == [0, 1, 2, 3, 4]


@pytest.mark.thorough
def test_a_budget_of_0_is_proven_like_a_static_problem():
    plant = dflp.generate(15, 5).replace(budget=[0] * 5)
    result = dflp.solve(plant, time_limit=100)
    static = dflp.solve(dflp.Instance(plant.flows.sum(axis=0)[None], plant.distances), time_limit=100)
    assert (result.status, result.bound_method, result.cost) == ("optimal", "static", static.cost)


def test_with_todays_layout_and_no_budget_there_is_only_one_plan():
    plant = dflp.generate(70, 3).replace(budget=[0] * 3, initial_layout=range(70))
    assert dflp.bound(plant).lower_bound == dflp.evaluate(plant, [range(70)] * 3).cost


@pytest.fixture
def turns(monkeypatch):
    """Records the ladder's steps, each with its share of a run of the given length, and takes none of them."""

    def climb(instance, seconds, threads=1):
        taken = []
        for name in ("search", "relax"):
            monkeypatch.setattr(ladder._Ladder, name, lambda _, run, name=name: taken.append((name, run.deadline)))
        run = new_run(instance, time_limit=seconds)
        run.threads = threads
        with run.clock.paused():
            raise_bounds(run)
        return [(name, round(deadline / seconds, 1)) for name, deadline in taken]

    return climb


def test_the_ladder_gives_the_time_to_the_bound_that_should_come_highest(turns):
    assert turns(dflp.generate(12, 5), 5) == [("search", 1), ("relax", 1)]
    assert turns(dflp.generate(15, 5), 10) == [("search", 0.7), ("relax", 1)]
    assert turns(dflp.generate(15, 5), 50) == [("search", 1), ("relax", 1)]
    assert turns(dflp.generate(16, 5), 50) == [("search", 0.9), ("relax", 1)]
    assert turns(dflp.generate(20, 1), 10) == [("search", 1), ("relax", 1)]
    assert turns(dflp.generate(20, 5), 10) == [("relax", 0.6), ("search", 1)]
    assert turns(dflp.generate(20, 40), 10) == [("search", 1), ("relax", 1)]
    assert turns(dflp.generate(30, 5), 60) == [("relax", 1)]
    sparse = dflp.generate(25, 1, kind="sparse").replace(initial_layout=range(25))
    assert turns(sparse, 10) == [("search", 0.3), ("relax", 1), ("search", 1)]
    assert sorted(turns(sparse, 10, threads=2)) == [("relax", 1), ("search", 1)]
    assert turns(dflp.generate(60, 5), 5) == [("search", 1)]


@pytest.mark.thorough
def test_a_solve_ends_with_the_relaxation():
    result = dflp.solve(dflp.generate(18, 2).replace(metric="euclidean"))
    assert (result.method, result.bound_method) == ("hybrid", "semidefinite")
