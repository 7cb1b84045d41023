"""Each bound for equal locations, as it is claimed, against enumeration. A run would drop a false one unseen.

Each must also come within 1 % of the optimum somewhere, so that these tests would see it grow by that much.
"""

from contextlib import suppress
from functools import cache

import numpy as np
import pytest

import dflp
from dflp.models.bounds.ladder import raise_bounds, static_solver
from dflp.models.bounds.shifted_flows import ShiftedFlows
from dflp.models.bounds.stand_ins import as_it_is, equivalent
from dflp.models.bounds.static.gilmore_lawler import pairing_bounds, period_bound
from dflp.models.bounds.static.spectral import spectral_bounds
from dflp.models.dp.solve import solve_exactly
from dflp.models.mip import solve as mip
from dflp.running.run import OutOfTimeError
from dflp.validation.reference import Reference
from tests.models.bounds.semidefinite.relaxing import certificate, checked, iterated
from tests.support import new_run

FLOORS = [
    {"rows": 1, "columns": 4},
    {"rows": 2, "columns": 2, "cell_size": [100, 1]},
    {"rows": 2, "columns": 3, "cell_size": [1, 100]},
]


@cache
def lopsided(seed):
    """An instance, with its optimum. Its flows have one hub, lie 100 times apart, or are nearly alike."""
    random = np.random.default_rng(seed)
    flows = random.integers(1, 10, (2, 4, 4)) * (1 - np.eye(4, dtype=int))
    kind = seed // len(FLOORS) % 3
    if kind == 0:
        flows[:, 1:] = 0
    elif kind == 1:
        flows *= 100 ** random.integers(2, size=flows.shape)
    else:
        flows += 1000 * (flows > 0)
    move_costs = random.integers(1, 10, 4) * 100 ** random.integers(2, size=4)
    instance = dflp.Instance(flows, floor=FLOORS[seed % len(FLOORS)], move_costs=move_costs, name=f"lopsided {seed}")
    return instance, Reference(instance).enumerate()


def claimed(method, instance):
    run = new_run(instance, time_limit=100)
    run.clock.time_this_thread()
    with suppress(OutOfTimeError):
        method(run)
    return max(run.best.bounds.values())


def static_optima(plant):
    solver = static_solver(new_run(plant.instance), plant)
    return sum(solver.lower_bound(flows, np.inf)[0] for flows in plant.instance.flows)


def shifted_flows(run, stand_in):
    plant = stand_in(run.instance)
    ShiftedFlows(run, plant, static_solver(run, plant)).prove()


BOUNDS = {
    "pairing": lambda instance: sum(pairing_bounds(instance)),
    "gilmore-lawler": lambda instance: sum(period_bound(instance, t) for t in range(instance.n_periods)),
    "spectral": lambda instance: sum(max(spectral_bounds(flows, instance.distances)) for flows in instance.flows),
    "static on a grid": lambda instance: static_optima(equivalent(instance)),
    "static on any floor": lambda instance: static_optima(as_it_is(instance)),
    "semidefinite": lambda instance: max(each.bound for each in iterated(instance, 100)),
    "its certificate": lambda instance: checked(instance, certificate(instance, 100)),
    "shifted flows on a grid": lambda instance: claimed(lambda run: shifted_flows(run, equivalent), instance),
    "shifted flows on any floor": lambda instance: claimed(lambda run: shifted_flows(run, as_it_is), instance),
    "the ladder": lambda instance: claimed(raise_bounds, instance),
    "dp": lambda instance: claimed(solve_exactly, instance),
    "mip": lambda instance: claimed(lambda run: mip.solve(run, "rlt"), instance),
}


@pytest.mark.thorough
@pytest.mark.parametrize("seeds", [range(9), pytest.param(range(9, 90), marks=pytest.mark.slow)], ids=str)
@pytest.mark.parametrize("name", BOUNDS)
def test_no_claim_passes_the_optimum_and_one_percent_more_would(name, seeds):
    shares = {instance.name: BOUNDS[name](instance) / optimum for instance, optimum in map(lopsided, seeds)}
    assert {instance: share for instance, share in shares.items() if share > 1 + 1e-12} == {}
    assert 1.01 * max(shares.values()) > 1
