"""The whole proof against the dynamic program. Neither the searches nor the dynamic program may help it."""

from contextlib import suppress

import pytest

import dflp
from dflp.data.generators import small_instance
from dflp.models.bounds.ladder import static_solver
from dflp.models.bounds.multi_period.fitting import Fitter
from dflp.models.bounds.shifted_flows import ShiftedFlows
from dflp.models.bounds.stand_ins import as_it_is, equivalent
from dflp.running.run import OutOfTimeError
from tests.models.bounds.enumeration import random_multipliers
from tests.support import new_run

SEEDS = [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 12)) for seed in range(500)]


def proven(instance, seconds):
    run = new_run(instance, time_limit=seconds)
    run.clock.time_this_thread()
    plant = equivalent(instance) if instance.n_periods > 1 else as_it_is(instance)
    with suppress(OutOfTimeError):
        ShiftedFlows(run, plant, static_solver(run, plant)).prove()
    return run.best


@pytest.mark.thorough
@pytest.mark.parametrize("seed", SEEDS)
def test_it_agrees_with_the_dynamic_program_under_good_and_bad_multipliers(seed, monkeypatch, record_property):
    """It never passes the optimum. It must also reach it, the budget aside, unless figures of very different size
    outrun its floats, or bad multipliers on a larger floor leave millions of pairs to list.
    """

    def fit_badly(fitter, caps, seconds):
        fitter.multipliers = random_multipliers(fitter._decomposition, 0.15, seed)

    instance = small_instance(seed, (6, 7) if seed < 12 else (6, 9))
    exact = unlimited = dflp.solve(instance.replace(budget=None), "dp")
    if instance.budget is not None:
        exact = dflp.solve(instance, "dp", time_limit=2)
    for multipliers in ("fitted", "random"):
        must_reach = "mixed" not in instance.name and (multipliers == "fitted" or instance.n_locations <= 6)
        best = proven(instance, 100 if must_reach else 1.5)
        is_reached = best.proof.lower_bound >= unlimited.cost * (1 - 1e-9)
        record_property(multipliers, (is_reached, best.proof.is_optimal, instance.name))
        assert not best.proof.contradictions
        assert best.proof.lower_bound <= exact.cost * (1 + 1e-12), instance.name
        if must_reach:
            assert is_reached, instance.name
            assert instance.budget is not None or best.cost == pytest.approx(exact.cost, rel=1e-9), instance.name
        monkeypatch.setattr(Fitter, "fit", fit_badly)
