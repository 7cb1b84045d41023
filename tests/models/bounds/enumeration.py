"""Each bound is held by itself against plain enumeration, so that no exact method can hide a fault."""

import numpy as np
import pytest

from dflp.models.bounds.ladder import as_grid, static_solver
from dflp.models.bounds.static.solvers import BranchAndBound
from dflp.models.dp.layers import all_layouts
from dflp.problem.cost import handling_costs
from tests.support import new_run

SEEDS = [
    pytest.param(range(start, start + 11), marks=[pytest.mark.slow] * (start >= 44)) for start in range(0, 330, 11)
]


def handling_tables(instance):
    """Without `apart`, which only the dynamic program over the lists looks at."""
    layouts = all_layouts(instance.replace(apart=None))
    return layouts, np.array([handling_costs(instance, t, layouts) for t in range(instance.n_periods)], dtype=float)


def solvers(instance):
    """Each static solver that applies, with the instance that it works on."""
    yield instance, BranchAndBound(new_run(instance), instance)
    on_grid, grid = as_grid(instance)
    if grid:
        yield on_grid, static_solver(new_run(on_grid), on_grid, grid)
