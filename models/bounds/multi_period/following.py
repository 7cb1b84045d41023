"""Follows the listed pairs forwards, past the lists' limits. docs/bounds.md gives the argument.

The path through the lists lets any unlisted pair follow a listed one at the bare limit. Few layouts really have such a
partner, and looking for those of a few thousand layouts costs far less than raising a whole list's limit.
"""

import numpy as np

from dflp.models.bounds.multi_period.attempts import Attempt
from dflp.models.bounds.multi_period.lists import pairs_from
from dflp.models.bounds.multi_period.paths import Paths, layout_keys, looked_up
from dflp.models.bounds.multi_period.transitions import Pairs
from dflp.models.bounds.static.solvers import StaticSolver
from dflp.models.dp.layers import Layer
from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.running.run import Run


def follow(run: Run[Instance], solver: StaticSolver, attempt: Attempt, goal: float) -> tuple[float, Paths]:
    """A bound of at most the goal, and the paths through the pairs that it met. The attempt must be complete."""
    paths, mirrors, met = Paths(attempt.lists, solver.mirrors), solver.mirrors, []
    least_from, least_ahead = paths.costs_ahead()
    reached = Layer(attempt.lists[0].layouts[:0, 0], np.zeros(0))  # by ways that hold a listed pair
    unlisted = 0.0  # the least cost of a way that holds none
    for number, listed in enumerate(attempt.lists):
        found = pairs_from(run, solver, attempt, number, reached.layouts, goal - least_from[number + 1] - reached.costs)
        values = attempt.transitions[number].values(found)
        before = looked_up(layout_keys(reached.layouts, mirrors), reached.costs, layout_keys(found[:, 0], mirrors))
        pairs = Pairs(-np.inf, np.concatenate([listed.layouts, found]), np.append(listed.values, values))
        costs, keys = np.append(unlisted + listed.values, before + values), layout_keys(pairs.layouts[:, 1], mirrors)
        hopeful = np.flatnonzero(costs + least_ahead(number + 1, keys) < goal)
        met.append(Pairs(-np.inf, pairs.layouts[hopeful], pairs.values[hopeful]))
        hopeful = hopeful[np.argsort(costs[hopeful])]
        # By the layouts themselves, since two that shared a key would both have to be followed.
        hopeful = hopeful[np.unique(_first_images(pairs.layouts[hopeful, 1], mirrors), axis=0, return_index=True)[1]]
        reached, unlisted = Layer(pairs.layouts[hopeful, 1], costs[hopeful]), unlisted + listed.limit
    return min(goal, float(reached.costs.min(initial=unlisted))), Paths(met, mirrors)


def _first_images(layouts: Array, mirrors: Array) -> Array:
    """The same image for all of a layout's images."""
    images = mirrors[:, layouts]
    first = np.argmin([layout_keys(image, mirrors[:1]) for image in images], axis=0)
    return np.asarray(images[first, np.arange(len(layouts))], dtype=np.int8)
