"""The relaxation's polytope: its tables, their costs, and the projection on it.

Dummy departments fill the spare locations. A *table* belongs to two periods, which are the same or neighbours. Its
entry `[j, l, a, b]` is the chance that department a stands at j in the first, and b at l in the second. Under mirrors,
j takes only one location of each orbit. The entries of one a and b are a *block*, and sum to 1.
"""

import numpy as np
from scipy.linalg import norm

from dflp.models.bounds.semidefinite.mirrors import Symmetry
from dflp.problem.checks import Array
from dflp.problem.cost import move_cost_matrices
from dflp.problem.instance import Instance, allowed_mask, cost_ceiling, first_move_costs, separation_of, spending_limits

# Costs are lowered by this share before they are rounded to single precision, so that none is rounded up.
_LOWERING = 2.0**-23
# The unit of costs is at least this share of the dearest plan's cost.
_LEAST_UNIT = 1e-12
# A projected block may sum to 1 within this much. That bears on the speed alone.
_SUM_TOLERANCE = 1e-3
# Newton's method finds a block's threshold in two or three steps once the iterates settle, and at first in more.
_MOST_NEWTON_STEPS = 20


def tables_of(periods: range) -> list[tuple[int, int]]:
    """The two periods of each table. Those of periods and of transitions alternate."""
    return [(periods[number // 2], periods[(number + 1) // 2]) for number in range(2 * len(periods) - 1)]


class Table:
    def __init__(self, instance: Instance, symmetry: Symmetry, earlier: int, later: int, unit: float) -> None:
        """All costs are kept in multiples of `unit`."""
        is_period = earlier == later
        # A transition's table stands twice in a symmetric matrix, so it carries half of its costs.
        self.count = 1 if is_period else 2
        self._weights = np.repeat(symmetry.weights, instance.n_locations).astype(np.float32)

        moves = _moves(instance, symmetry, earlier, later)
        is_unaffordable = moves > spending_limits(instance)[later]
        # This is j x l x a: what the entries of a department's block with itself spend on moves.
        self.spending = np.where(is_unaffordable, 0, moves) / self.count / unit

        is_barred = _barred_entries(instance, symmetry, is_period=is_period)
        own_blocks(is_barred)[:] |= is_unaffordable
        costs = _handling(instance, symmetry, later) / unit if is_period else np.zeros(is_barred.shape)
        own_blocks(costs)[:] += self.spending
        costs[is_barred] = np.inf

        # Each block's least cost is paid in any case. Single precision then only has to hold the differences.
        self.least_costs = costs.min(axis=(0, 1))
        self.costs = ((costs - self.least_costs) * (1 - _LOWERING)).astype(np.float32)
        self._thresholds = np.full(self.least_costs.size, -np.inf, dtype=np.float32)

    def uniform(self) -> Array:
        """The point at which all permitted entries of a block are equally likely."""
        is_permitted = np.isfinite(self.costs).reshape(len(self._weights), -1)
        return np.asarray(is_permitted / (self._weights @ is_permitted)).reshape(self.costs.shape)

    def projected(self, point: Array) -> Array:
        """The nearest table whose blocks are distributions: the part of each entry above its block's threshold."""
        entries = point.reshape(len(self._weights), -1)
        highest = entries.max(axis=0)
        # The last call's thresholds are mostly close. The true ones lie within 1 below the highest entries.
        entries = entries - highest
        thresholds = np.clip(self._thresholds - highest, -1, -1 / self._weights.sum())
        excess = np.empty_like(entries)
        for _ in range(_MOST_NEWTON_STEPS):
            np.maximum(np.subtract(entries, thresholds, out=excess), 0, out=excess)
            surplus = self._weights @ excess - 1
            if np.abs(surplus).max() < _SUM_TOLERANCE:
                break
            thresholds += surplus / (self._weights @ np.sign(excess))
        self._thresholds = thresholds + highest
        return np.asarray(excess).reshape(point.shape)

    def squared_norm(self, table: Array) -> float:
        """The sum of the squares of all entries that the table stands for."""
        entries = table.reshape(len(self._weights), -1)
        return self.count * float(self._weights @ np.einsum("eb,eb->e", entries, entries))


def own_blocks(table: Array) -> Array:
    """A view, j x l x a, of the blocks of each department with itself."""
    return np.asarray(np.einsum("jlaa->jla", table))


def cost_unit(instance: Instance, periods: range) -> float:
    """A unit in which the handling costs within the blocks vary alike on all instances, so that one step suits all."""
    flows = instance.flows[periods].astype(float)
    deviations = instance.distances - instance.distances.mean()
    # SciPy's norm of a vector scales it first, so that the squares of tiny figures do not vanish.
    variation = norm((flows + flows.transpose(0, 2, 1)).ravel() / 2) * norm(deviations.ravel()) / instance.n_locations
    # Where handling hardly varies, the moves must still fit single precision.
    return float(max(variation / len(periods), _LEAST_UNIT * cost_ceiling(instance))) or 1.0


def _handling(instance: Instance, symmetry: Symmetry, period: int) -> Array:
    """The blocks of a with b, and of b with a, share the cost of both flows between them."""
    flows = np.pad(instance.flows[period].astype(float), (0, instance.n_locations - instance.n_departments))
    distances = symmetry.least(instance.distances.astype(float))
    there = np.multiply.outer(distances[symmetry.origins], flows)
    back = np.multiply.outer(distances.T[symmetry.origins], flows.T)
    return np.asarray((there + back) / 2)


def _moves(instance: Instance, symmetry: Symmetry, earlier: int, later: int) -> Array:
    """j x l x a: what each department pays for a move. The first period's table has those from today's layout."""
    size = instance.n_locations
    costs = np.zeros((instance.n_departments, size, size), dtype=instance.flows.dtype)
    if earlier < later:
        costs = move_cost_matrices(instance, later)
    elif later == 0 and instance.initial_layout is not None:
        costs = first_move_costs(instance, instance.initial_layout)[:, :, None] * np.eye(size, dtype=int)
    costs = np.pad(symmetry.least(costs), ((0, size - len(costs)), (0, 0), (0, 0)))
    return np.asarray(costs.transpose(1, 2, 0)[symmetry.origins])


def _barred_entries(instance: Instance, symmetry: Symmetry, *, is_period: bool) -> Array:
    """The entries that no legal plan has, the budget aside."""
    size = instance.n_locations
    allowed = allowed_mask(instance, dummies=True).T
    is_barred: Array = ~(allowed[symmetry.origins, None, :, None] & allowed[None, :, None, :])
    if is_period:
        # Within a period, two departments are at the same location just when they are the same.
        is_same = np.eye(size, dtype=bool)
        is_barred |= is_same[symmetry.origins, :, None, None] != is_same
        _, needs, grades = separation_of(instance)
        highest_grades = -symmetry.least(-grades)
        is_barred |= highest_grades[symmetry.origins, :, None, None] < np.pad(needs, (0, size - len(needs)))
    return is_barred
