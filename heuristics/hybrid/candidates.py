"""Good static layouts for each period, as candidates for the dynamic program."""

import math
from contextlib import suppress

import numpy as np

from dflp.heuristics.hybrid.annealer import Annealer, usual_patience
from dflp.heuristics.hybrid.cooling import Cooling
from dflp.heuristics.hybrid.level import level_of
from dflp.heuristics.hybrid.schedule import PLAIN
from dflp.heuristics.tables import with_dummies
from dflp.problem.checks import Array
from dflp.problem.cost import handling_costs
from dflp.problem.instance import Instance, allowed_mask, separation_of
from dflp.problem.plans import one_period_instance, random_resting_plan
from dflp.problem.symmetry import floor_mirrors
from dflp.running.effort import Effort
from dflp.running.exchange import Exchange
from dflp.running.run import OutOfTimeError, Run, Stopping

# Pricing one layout's neighbours may take this many entries, which is the swaps times the departments squared.
_MOST_ENTRIES = 2_000_000


def best_layouts(run: Run[Instance], flows: Array, count: int) -> Array:
    """Up to `count` cheap layouts for one table of flows: from annealing, from mirroring, and one swap away."""
    static = one_period_instance(run.instance, flows)
    random = np.random.default_rng(run.seed)
    found = _annealed(run, static, random, restarts=10 + count // 4)
    found = _cheapest(static, np.vstack([found, _neighbours(static, _cheapest(static, found, 1)[0], random)]), count)
    return _cheapest(static, np.concatenate(floor_mirrors(static)[:, found]), count)


def _annealed(run: Run[Instance], static: Instance, random: np.random.Generator, restarts: int) -> Array:
    with run.child(run.seconds_left, Stopping(run.deadline), counted=False) as uncounted:
        annealer = Annealer(level_of(static), Effort(uncounted, Exchange(1), 0, usual_patience(static)), random)
    found = [random_resting_plan(static, random)]
    cooling = Cooling(PLAIN.heat, annealer.usual_sweeps, from_molten=True, penalized=True)
    with suppress(OutOfTimeError):
        annealer.calibrate(found[0])
        for _ in range(restarts):
            annealer.cool(random_resting_plan(static, random), cooling)
            found.append(annealer.best_plan)
    return np.concatenate([*found, annealer.best_plan] if annealer.best_cost < math.inf else found)


def _neighbours(static: Instance, layout: Array, random: np.random.Generator) -> Array:
    departments = static.n_departments
    full = with_dummies(layout[None], static.n_locations)[0]
    swaps = np.argwhere(np.triu(np.ones((departments, static.n_locations)), 1))
    swaps = random.permutation(swaps)[: _MOST_ENTRIES // departments**2]
    layouts = np.tile(full, (len(swaps), 1))
    rows = np.arange(len(swaps))[:, None]
    layouts[rows, swaps] = full[swaps[:, ::-1]]
    layouts = layouts[:, :departments]
    return separation_of(static).kept(layouts[allowed_mask(static)[np.arange(departments), layouts].all(axis=1)])


def _cheapest(static: Instance, layouts: Array, count: int) -> Array:
    layouts = np.unique(layouts, axis=0)
    costs = [handling_costs(static, 0, layout) for layout in layouts]
    return np.asarray(layouts[np.argsort(costs, kind="stable")[:count]])
