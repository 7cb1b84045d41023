"""Finds layouts that keep `apart` as well as `allowed`. That is hard in general, so a search may end undecided."""

from contextlib import suppress

import numpy as np

from dflp.problem.apart import Separation
from dflp.problem.assignment import cheapest_layout
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError, TimeLimitError, brief
from dflp.problem.result import Cost

# The min-conflicts search gives up after this many swaps for each department that has a rule.
_STEPS_PER_DEPARTMENT = 30
# This share of its swaps is random, which leads out of dead ends.
_RANDOM_STEPS = 0.05
# It is started this often before the branch and bound takes over.
_ATTEMPTS = 10
# The branch and bound may look at this many entries of its tables, which takes some seconds.
_MOST_WORK = 3e8
# Each of its nodes counts as this many entries, beside its own table.
_WORK_OF_A_NODE = 3000


def separated(layout: Array, allowed: Array, separation: Separation, random: np.random.Generator) -> Array | None:
    """Mend an allowed layout by the swaps that leave the fewest pairs too close. None means that it gave up."""
    if not separation.breaches(layout).any():
        return layout
    swaps = _Swaps(layout, allowed, separation)
    for _ in range(_STEPS_PER_DEPARTMENT * (5 + int(separation.needs.any(axis=0).sum()))):
        if not len(crowded := swaps.crowded()):
            return swaps.layout
        department = crowded[random.integers(len(crowded))]
        changes = swaps.changes(department)
        noise = random.random(len(changes)) * (1e6 if random.random() < _RANDOM_STEPS else 1)
        if np.isfinite(changes[location := int(np.argmin(changes + noise))]):
            swaps.swap(department, location)
    return None


class _Swaps:
    """A layout, and for each department and location the number of departments that would be too close to it there."""

    def __init__(self, layout: Array, allowed: Array, separation: Separation) -> None:
        self.layout = layout.astype(np.int64)
        self._allowed = allowed
        self._needs = separation.needs
        self._grades = separation.grades
        self._conflicts = np.zeros(allowed.shape, dtype=np.int32)
        for department in np.unique(separation.pairs):
            self._count(department, 1)

    def _count(self, department: int, sign: int) -> None:
        foes = np.flatnonzero(self._needs[department])
        self._conflicts[foes] += sign * (self._grades[self.layout[department]] < self._needs[department, foes, None])

    def crowded(self) -> Array:
        """The departments that are too close to another."""
        return np.flatnonzero(self._conflicts[np.arange(len(self.layout)), self.layout])

    def changes(self, department: int) -> Array:
        """How a swap with each location changes the number of conflicts. It is infinite if not allowed."""
        layout = self.layout
        conflicts = self._conflicts
        here = self.layout[department]
        changes = np.where(self._allowed[department], conflicts[department] - conflicts[department, here], np.inf)
        others = conflicts[:, here] - conflicts[np.arange(len(layout)), layout]
        # Two departments that swap with each other stay as close as they were.
        mutual = self._grades[here, layout] < self._needs[department]
        changes[layout] += np.where(self._allowed[:, here], others + 2 * mutual, np.inf)
        changes[here] = np.inf
        return changes

    def swap(self, department: int, location: int) -> None:
        moves = [(other, self.layout[department]) for other in np.flatnonzero(self.layout == location).tolist()]
        for mover, destination in [*moves, (department, location)]:
            self._count(mover, -1)
            self.layout[mover] = destination
            self._count(mover, 1)


def first_separated(
    layout: Array, allowed: Array, separation: Separation, costs: Array, budget: Cost, departments: tuple[str, ...]
) -> Array:
    """A legal layout near the given one, whose `costs` by department and location come to at most `budget`."""
    random = np.random.default_rng(0)
    is_possible = False
    for attempt in range(_ATTEMPTS):
        mended = separated(layout, allowed, separation, random)
        if mended is not None and costs[np.arange(len(layout)), mended].sum() <= budget:
            return mended
        is_possible |= mended is not None
        if attempt == 0:
            _check_pairs(allowed, separation, departments)
    if (exact := _branch_and_bound(allowed & (costs <= budget), separation, costs, budget)) is not None:
        return exact
    if is_possible:
        raise InfeasibleError("budget[0] is too small for the moves that 'apart' forces")
    within = " within budget[0]" if costs.max(axis=1).sum() > budget else ""
    raise InfeasibleError(f"apart: no layout{within} keeps all these departments far enough apart")


def _check_pairs(allowed: Array, separation: Separation, departments: tuple[str, ...]) -> None:
    """Refuse a pair that no two of its allowed locations keep apart."""
    grades = separation.grades * (1 - np.eye(len(separation.grades), dtype=np.int32))
    reach = {department: grades[allowed[department]].max(axis=0) for department in np.unique(separation.pairs[:, 0])}
    for one, other in separation.pairs:
        if reach[one][allowed[other]].max() < separation.needs[one, other]:
            names = f"{brief(departments[one])} and {brief(departments[other])}"
            raise InfeasibleError(f"apart: no two locations that {names} may take are far enough apart")


def _branch_and_bound(allowed: Array, separation: Separation, costs: Array, budget: Cost) -> Array | None:
    """Take a pair that the cheapest assignment leaves too close, and branch on whether its first stays there."""
    branches = [allowed]
    for _ in range(int(_MOST_WORK / (allowed.size + _WORK_OF_A_NODE))):
        if not branches:
            return None
        places = branches.pop()
        layout = None
        # SciPy raises this error if there is no assignment.
        with suppress(ValueError):
            layout = cheapest_layout(costs, places)
        if layout is None or costs[np.arange(len(layout)), layout].sum() > budget:
            continue
        if not (breaches := separation.breaches(layout)).any():
            return layout
        department = separation.pairs[np.argmax(breaches), 0]
        stays = places & (separation.grades[layout[department]] >= separation.needs[department, :, None])
        stays[department] = np.arange(places.shape[1]) == layout[department]
        leaves = places.copy()
        leaves[department, layout[department]] = False
        branches += [leaves, stays]
    raise TimeLimitError(
        "apart: no layout that keeps every rule was found, though there may be one. "
        "Loosen a rule or the first budget, or give such a layout as today's"
    )
