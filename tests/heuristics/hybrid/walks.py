"""Annealers in the middle of their work."""

from dataclasses import replace

import numpy as np

from dflp.heuristics.hybrid import penalties
from dflp.heuristics.hybrid.annealer import Annealer
from dflp.heuristics.hybrid.graph import flow_graph
from dflp.heuristics.hybrid.level import level_of
from dflp.problem.plans import random_resting_plan
from dflp.running.effort import Effort
from dflp.running.exchange import Exchange
from tests.support import new_run


def stirred(instance, mode=penalties.STRICT, *, near_pairs=False):
    """An annealer that has made many swaps without rebuilding its tables."""
    random = np.random.default_rng(0)
    level = level_of(instance, near_pairs=False)
    level = replace(level, graph=flow_graph(level.plant)) if near_pairs else level
    walker = Annealer(level, Effort(new_run(instance, iterations=10**6), Exchange(1), 0, 1), random)
    walker.calibrate(random_resting_plan(instance, random))
    walker._load(walker.best_plan)
    walker.walk.penalties.mode[:] = mode
    walker._follow(np.full(30, 2 * walker.critical))
    return walker
