"""Triangle inequalities, which tighten the relaxation, and their multipliers.

A *line* cuts the floor in two, and a department's *side* of it is +1 or -1. Among any three signs, two agree. So for
three departments, each in some period and each with its side negated or not, `s·s' + s·s'' + s'·s'' >= -1`. The mean
of such a product is a *moment*, and is linear in the two departments' block.
"""

from collections import Counter
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from dflp.models.bounds.semidefinite.mirrors import Symmetry
from dflp.problem.checks import Array
from dflp.running.threads import results_of

# The search for broken inequalities takes time for each line, and later lines gain little.
_MOST_LINES = 12
# An inequality is taken up when the moments break it by this much.
_LEAST_BREACH = 1e-3
# The multipliers take this many accelerated gradient steps in each iteration.
_STEPS = 10

# An inequality's three pairs of corners.
_PAIRS = ((0, 1), (0, 2), (1, 2))


class Inequalities(NamedTuple):
    """Each row of `rows` has a line, three rising corners, and three signs. A corner is `period * M + department`."""

    rows: Array
    multipliers: Array


class Triangles:
    """Periods count from the start of the stretch. Its tables alternate between periods and transitions."""

    def __init__(self, distances: Array, symmetry: Symmetry, tables: int) -> None:
        size = len(distances)
        self.sides, kernels = _lines(distances, symmetry)
        # This is lines x entries of a block: the product of the two sides.
        self._kernels = kernels[:, symmetry.origins].reshape(len(kernels), len(symmetry.origins) * size)
        self._weighted = (self._kernels * np.repeat(symmetry.weights, size)).astype(np.float32)
        centred = kernels - kernels.mean(axis=(1, 2), keepdims=True)
        # This is the most by which a unit of load moves a moment, under a penalty of 1.
        self._curvature = np.linalg.eigvalsh(np.einsum("kjl,mjl->km", centred, centred)).max(initial=1) / 2

        self._moments = np.zeros((tables, len(kernels), size, size))
        # These are the multipliers' sums on each moment.
        self._loads = np.zeros_like(self._moments)
        self._take_up(Inequalities(np.zeros((0, 7), dtype=int), np.zeros(0)))

    def _take_up(self, inequalities: Inequalities) -> None:
        self.active = inequalities
        rows = inequalities.rows
        periods, departments = np.divmod(rows[:, 1:4], self.sides.shape[1])
        signs = rows[:, 4:]
        one, other = np.transpose(_PAIRS)
        places = (periods[:, one] + periods[:, other], rows[:, :1], departments[:, one], departments[:, other])
        columns = np.ravel_multi_index(places, self._moments.shape).ravel()
        products = (signs[:, one] * signs[:, other]).ravel().astype(float)
        starts = np.arange(0, len(columns) + 1, len(_PAIRS))
        self._matrix = csr_array((products, columns, starts), shape=(len(rows), self._moments.size))
        # Inequalities that share moments with many others must take shorter steps.
        self._overlaps = np.bincount(columns)[columns].reshape(-1, len(_PAIRS)).sum(axis=1)

    @property
    def constant(self) -> float:
        return -float(self.active.multipliers.sum())

    def add_costs(self, number: int, costs: Array) -> None:
        """A period's table has each pair of departments twice, and a transition's table counts twice."""
        loads = self._loads[number]
        if loads.any():
            halves = (loads if number % 2 else loads + loads.transpose(0, 2, 1)) / 2
            added = self._kernels.T.astype(costs.dtype) @ halves.reshape(len(loads), -1).astype(costs.dtype)
            costs -= added.reshape(costs.shape)

    def observe(self, number: int, table: Array) -> None:
        moments = self._weighted @ table.reshape(self._weighted.shape[1], -1)
        self._moments[number] = moments.reshape(self._moments.shape[1:])

    def update(self, penalty: float) -> None:
        """Move the multipliers towards those under which the next tables keep the inequalities."""
        curvature = self._curvature / penalty
        unloaded = self._moments.ravel() - curvature * self._loads.ravel()
        slack = 1 + self._matrix @ unloaded
        multipliers = self.active.multipliers
        ahead = multipliers
        for step in range(_STEPS):
            gradient = slack / curvature + self._matrix @ (self._matrix.T @ ahead)
            before = multipliers
            multipliers = np.maximum(ahead - gradient / self._overlaps, 0)
            ahead = multipliers + step / (step + 3) * (multipliers - before)
        self.active = self.active._replace(multipliers=multipliers)
        self._loads = (self._matrix.T @ multipliers).reshape(self._loads.shape)

    def separate(self, threads: int) -> None:
        """Drop the inequalities that are idle, and take up those that the moments break."""
        is_kept = self.active.multipliers > 0
        cones = range(max(len(self._moments) // 2, 1))
        found = results_of(list(product(cones, range(len(self.sides)))), self._broken_rows, threads)
        rows = np.vstack([self.active.rows[is_kept], *found])
        multipliers = np.pad(self.active.multipliers[is_kept], (0, len(rows) - is_kept.sum()))
        _, firsts = np.unique(self._keys(rows), return_index=True)
        self._take_up(Inequalities(rows[firsts], multipliers[firsts]))

    def _broken_rows(self, place: tuple[int, int]) -> Array:
        cone, line = place
        corners, signs = _broken(self._moments_of_cone(cone, line))
        return np.column_stack([np.full(len(corners), line), corners + cone * self.sides.shape[1], signs])

    def _keys(self, rows: Array) -> Array:
        corners = (len(self._moments) + 1) * self.sides.shape[1]
        digits = (*rows[:, :4].T, *(rows[:, 4:].T > 0))
        return np.asarray(np.ravel_multi_index(digits, (_MOST_LINES, corners, corners, corners, 2, 2, 2)))

    def _moments_of_cone(self, cone: int, line: int) -> Array:
        if len(self._moments) == 1:
            return np.asarray(self._moments[0, line], dtype=np.float32)
        before, across, after = self._moments[2 * cone : 2 * cone + 3, line]
        return np.block([[before, across], [across.T, after]]).astype(np.float32)


def _broken(moments: Array) -> tuple[Array, Array]:
    """The corners and signs of broken inequalities: for each pair of departments and each sign, the worst third."""
    one, other = np.triu_indices(len(moments), 1)
    pairs = np.arange(len(one))
    all_corners = []
    all_signs = []
    for sign in (1, -1):
        sums = moments[one] + sign * moments[other]
        sums[pairs, one] = 0
        sums[pairs, other] = 0
        third = np.abs(sums).argmax(axis=1)
        worst = sums[pairs, third]
        is_broken = (1 + sign * moments[one, other] - np.abs(worst) < -_LEAST_BREACH) & (worst != 0)
        all_corners.append(np.column_stack([one, other, third])[is_broken])
        signs = np.column_stack([np.ones_like(one), np.full_like(one, sign), np.where(worst > 0, -1, 1)])
        all_signs.append(signs[is_broken])

    corners = np.vstack(all_corners)
    order = corners.argsort(axis=1)
    signs = np.take_along_axis(np.vstack(all_signs), order, axis=1)
    # Negating all three signs changes nothing, so the first is made positive.
    return np.take_along_axis(corners, order, axis=1), signs * signs[:, :1]


def _lines(distances: Array, symmetry: Symmetry) -> tuple[Array, Array]:
    """Each line's side for each location; and for each two locations, the mean product over its mirror images.

    Two neighbouring locations give the line that runs midway between them. On a grid, those are its own lines.
    """
    size = len(distances)
    gaps = symmetry.least(distances.astype(float) + distances.T) * (1 - np.eye(size))
    by_a_third = np.maximum(gaps[:, None, :], gaps[None, :, :]).min(axis=2)
    counts = Counter[bytes]()
    lines = {}
    for here, there in np.argwhere(np.triu(by_a_third >= gaps * (1 - 1e-9), 1)):
        sides = np.where(gaps[here] < gaps[there], 1, -1)
        images = sides[symmetry.mirrors]
        kernel = images.T @ images / len(images)
        counts[kernel.tobytes()] += 1
        lines[kernel.tobytes()] = (sides, kernel)
    chosen = [lines[key] for key, _ in counts.most_common(_MOST_LINES)]
    all_sides = np.reshape([sides for sides, _ in chosen], (-1, size))
    return all_sides, np.reshape([kernel for _, kernel in chosen], (-1, size, size))
