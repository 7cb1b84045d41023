import pytest

import dflp
from dflp.data.generators import small_instance
from dflp.models.bounds.ladder import raise_bounds
from dflp.models.bounds.stand_ins import unblocked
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
