"""Follows the listed pairs past the lists' limits. This is statement 4 of docs/bounds.md.

The path through the lists lets any unlisted pair follow a listed one at the bare limit. Few layouts really have such a
partner, and looking for those of a few thousand layouts costs far less than raising a whole list's limit.
"""

import numpy as np

from dflp.models.bounds.multi_period.attempts import Attempt
from dflp.models.bounds.multi_period.lists import pairs_with
from dflp.models.bounds.multi_period.paths import Paths, layout_keys, looked_up
from dflp.models.bounds.multi_period.transitions import AFTER, BEFORE, Pairs
from dflp.models.bounds.static.solvers import StaticSolver
from dflp.models.dp.layers import Layer
from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.running.run import Run


def follow(run: Run[Instance], solver: StaticSolver, attempt: Attempt, goal: float) -> tuple[float, Paths]:
    """A bound of at most the goal, and the paths through the pairs that it met. The attempt must be complete."""
    follower = _Follower(run, solver, attempt, goal)
    bound, met = follower.backwards(follower.forwards())
    return bound, Paths(met, solver.mirrors)


class _Follower:
    """It finds every plan below the goal that holds a listed pair: from its first such pair on, and then back."""

    def __init__(self, run: Run[Instance], solver: StaticSolver, attempt: Attempt, goal: float) -> None:
        self._run = run
        self._solver = solver
        self._attempt = attempt
        self._goal = goal
        self._mirrors = solver.mirrors
        # These are the least costs of the first 0, 1, 2... transitions, if none of their pairs is listed.
        self._unlisted = np.cumsum([0, *(pairs.limit for pairs in attempt.lists)])
        self._nowhere = Layer(attempt.lists[0].layouts[:0, BEFORE], np.zeros(0))

    def forwards(self) -> list[Pairs]:
        """For each transition, the pairs that such a plan may hold from its first listed one on."""
        least_from, least_ahead = Paths(self._attempt.lists, self._mirrors).costs_ahead()
        met = []
        reached = self._nowhere
        for number, listed in enumerate(self._attempt.lists):
            pairs, costs = self._step(number, BEFORE, reached, least_from[number + 1])
            pairs = _joined(pairs, listed)
            costs = np.append(costs, self._unlisted[number] + listed.values)
            is_hopeful = (
                costs + least_ahead(number + 1, layout_keys(pairs.layouts[:, AFTER], self._mirrors)) < self._goal
            )
            met.append(_some(pairs, is_hopeful))
            reached = self._distinct(pairs.layouts[is_hopeful, AFTER], costs[is_hopeful])
        return met

    def backwards(self, met: list[Pairs]) -> tuple[float, list[Pairs]]:
        """The bound, and the pairs with those added that may come before a first listed one."""
        reached = self._nowhere
        to_the_end = Paths(met, self._mirrors).costs_to_the_end()
        for number in reversed(range(len(met))):
            pairs, costs = self._step(number, AFTER, reached, self._unlisted[number])
            is_listed = met[number].values < self._attempt.lists[number].limit
            layouts = np.concatenate([pairs.layouts[:, BEFORE], met[number].layouts[is_listed, BEFORE]])
            costs = np.append(costs, to_the_end[number][is_listed])
            is_hopeful = self._unlisted[number] + costs < self._goal
            met[number] = _joined(met[number], pairs)
            reached = self._distinct(layouts[is_hopeful], costs[is_hopeful])
        return float(reached.costs.min(initial=min(self._goal, self._unlisted[-1]))), met

    def _step(self, number: int, side: int, reached: Layer, beyond: float) -> tuple[Pairs, Array]:
        """The pairs that hold a reached layout on one side, and the costs of the ways that they extend."""
        limits = self._goal - beyond - reached.costs
        found = pairs_with(self._run, self._solver, self._attempt, number, side, Layer(reached.layouts, limits))
        keys = layout_keys(reached.layouts, self._mirrors)
        wanted = layout_keys(found[:, side], self._mirrors)
        values = self._attempt.transitions[number].values(found)
        return Pairs(-np.inf, found, values), looked_up(keys, reached.costs, wanted) + values

    def _distinct(self, layouts: Array, costs: Array) -> Layer:
        """Each layout once, with its least cost. Whole layouts are compared, since two may share a key by chance."""
        order = np.argsort(costs)
        images = self._mirrors[:, layouts[order]]
        first = np.argmin([layout_keys(image, self._mirrors[:1]) for image in images], axis=0)
        _, firsts = np.unique(images[first, np.arange(len(order))], axis=0, return_index=True)
        kept = order[firsts]
        return Layer(layouts[kept], costs[kept])


def _some(pairs: Pairs, rows: Array) -> Pairs:
    return Pairs(-np.inf, pairs.layouts[rows], pairs.values[rows])


def _joined(one: Pairs, other: Pairs) -> Pairs:
    return Pairs(-np.inf, np.concatenate([one.layouts, other.layouts]), np.append(one.values, other.values))
