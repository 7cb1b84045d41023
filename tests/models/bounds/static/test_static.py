import numpy as np
import pytest

import dflp
from dflp.data.generators import FEATURES, small_instance
from dflp.models.bounds.ladder import static_solver
from dflp.models.bounds.stand_ins import equivalent
from dflp.models.bounds.static.gilmore_lawler import pairing_bounds, period_bound
from dflp.models.bounds.static.grid import GridSolver
from dflp.models.bounds.static.spectral import spectral_bounds
from dflp.models.dp.layers import first_moves
from dflp.problem.cost import handling_costs
from dflp.problem.floor import find_grid
from tests.models.bounds.enumeration import SEEDS, handling_tables, solvers
from tests.support import new_run


def test_the_seeds_cover_every_feature():
    assert all(any(feature in small_instance(seed).name for seed in range(11)) for feature in FEATURES)


@pytest.mark.thorough
@pytest.mark.parametrize("seeds", SEEDS, ids=str)
def test_period_bounds_never_exceed_the_static_optimum(seeds):
    for instance in map(small_instance, seeds):
        layouts, handling = handling_tables(instance)
        for t, (flows, least) in enumerate(zip(instance.flows, handling.min(axis=1) * (1 + 1e-12), strict=True)):
            assert max([pairing_bounds(instance)[t], *spectral_bounds(flows, instance.distances)]) <= least
            assert period_bound(instance, t) <= (handling[t] + first_moves(instance, layouts) * (t == 0)).min() * (
                1 + 1e-12
            )
            for plant, solver in solvers(instance.replace(budget=None)):
                assert solver.lower_bound(plant.instance.flows[t], np.inf) == (pytest.approx(least), True)
                assert solver.lower_bound(plant.instance.flows[t], -1)[0] <= least


@pytest.mark.parametrize("seeds", SEEDS, ids=str)
def test_the_solvers_take_flows_of_any_sign(seeds):
    for seed in seeds:
        for plant, solver in solvers(small_instance(seed, (2, 6))):
            instance = plant.instance
            layouts = handling_tables(plant.instance)[0]
            distances = plant.grid.distances_by_axis if plant.grid else instance.distances[None]
            flows = np.random.default_rng(seed).normal(-1, 5, (len(distances), *instance.flows.shape[1:]))
            costs = (flows[:, None] * distances[:, layouts[:, :, None], layouts[:, None, :]]).sum(axis=(0, 2, 3))
            assert solver.lower_bound(flows, np.inf) == (pytest.approx(costs.min()), True)
            limit = np.quantile(costs, 0.2) + 1e-9 * np.abs(costs).max() + 1e-9
            listed = solver.mirrors[:, solver.cheapest_layouts(flows, limit, 10**6).layouts]
            assert set(map(tuple, np.concatenate(listed))) == set(map(tuple, layouts[costs <= limit]))


@pytest.mark.parametrize(("departments", "floor"), [(6, "2x3"), (5, "3x2"), (4, "2x4"), (5, "1x5"), (7, "3x3")])
def test_the_grid_solver_lists_exactly_the_cheap_layouts(departments, floor):
    instance = dflp.generate(departments, 1, floor=floor)
    (layouts, (costs,)) = handling_tables(instance)
    solver = GridSolver(new_run(instance), instance, find_grid(instance.distances))
    limit = np.quantile(costs, 0.05) + 0.5
    listed = solver.cheapest_layouts(instance.flows[0], limit, 10**6)
    assert set(map(tuple, np.concatenate(solver.mirrors[:, listed.layouts]))) == set(
        map(tuple, layouts[costs <= limit])
    )
    assert listed.costs.tolist() == handling_costs(instance, 0, listed.layouts).tolist()


def test_the_static_optima_of_p17(published):
    instance = published("bc-p17")
    solver = static_solver(new_run(instance), equivalent(instance))
    assert sum(solver.lower_bound(flows, np.inf)[0] for flows in instance.flows) == 454741
