"""The alternating direction method of multipliers (ADMM) on the relaxation, in its Douglas-Rachford form.

Each cone keeps a *state* S for each of its tables. With W for its projection on the cone, `Z = penalty · (S - W)` is
the cone's multiplier. No plan has a positive product with Z, so every iteration yields a bound.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from dflp.models.bounds.semidefinite.cones import SymmetryClass, cones_of, lifted, part_orders
from dflp.models.bounds.semidefinite.mirrors import Symmetry
from dflp.models.bounds.semidefinite.prices import Prices
from dflp.models.bounds.semidefinite.tables import Table, cost_unit, tables_of
from dflp.models.bounds.semidefinite.triangles import Inequalities, Triangles
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, spending_limits
from dflp.running.threads import for_each, results_of

# The method converges with any over-relaxation below 2, and is quickest close to that.
_OVER_RELAXATION = 1.9
# The penalty starts here, in the unit of `cost_unit`.
_FIRST_PENALTY = 3.0
# It is then steered towards this multiple of the multipliers' norm over that of the tables.
_BALANCE = 0.2
# It stays within this factor of 1, where single precision still holds both the states and the costs.
_PENALTY_RANGE = 1e4
# The penalty and the triangle inequalities are revised after every so many iterations.
_REVISION = 5
# Before this iteration, the tables are too far from the cones to tell which triangle inequalities matter.
_FIRST_TRIANGLES = 10
# The bound is lowered by this share of the size of its terms, for rounding in double precision.
_ROUNDING = 1e-11

# A period between two transitions has a copy in both cones. This holds an array for each table, and in it each cone.
Copies = list[dict[int, Array]]
# This holds an array for each cone and symmetry class.
Parts = dict[tuple[int, int], Array]
# This holds an array for each table, in it each cone, and in that each symmetry class.
Shares = list[dict[int, dict[int, Array]]]
T = TypeVar("T")


class Multipliers(NamedTuple):
    """A bound, with all that its certificate is made from. Apart from the bound, costs are multiples of `unit`."""

    bound: float
    periods: range
    unit: float
    tables: Copies  # Z
    factors: Parts  # The rows F for which Z's part is `-F.T @ F`.
    minima: list[Array]  # For each table, the least entry in each block of the costs plus all multipliers.
    sides: Array
    triangles: Inequalities
    prices: Array


class Relaxation:
    """The relaxation of some successive periods. It leaves out the moves into the first, unless from today's layout."""

    def __init__(
        self, instance: Instance, symmetry: Symmetry, periods: range, threads: int, check_time: Callable[[], None]
    ) -> None:
        self._periods = periods
        self._threads = threads
        self._check_time = check_time
        self._unit = cost_unit(instance, periods)
        self._penalty = _FIRST_PENALTY
        self.iterations = 0

        self._tables = results_of(tables_of(periods), partial(self._new_table, instance, symmetry), threads)
        self._cones = cones_of(periods)
        self._states: Copies = [{} for _ in self._tables]
        for cone, numbers in enumerate(self._cones):
            for number in numbers:
                self._states[number][cone] = self._tables[number].uniform()

        # The largest parts come first, so that the threads end together.
        largest_first = np.argsort(part_orders(symmetry))[::-1].tolist()
        self._parts = [(cone, kind) for kind in largest_first for cone in range(len(self._cones))]
        self._single, self._double = (
            [SymmetryClass(symmetry, kind, precision) for kind in range(len(symmetry.bases))]
            for precision in (np.float32, np.float64)
        )

        # The budget's limits count from the first period, so a later stretch does without them.
        limits = spending_limits(instance)[periods] if instance.budget is not None and periods[0] == 0 else None
        self._prices = Prices(self._tables, symmetry, limits, self._unit)
        self._triangles = Triangles(instance.distances, symmetry, len(self._tables))
        self._constraints = (self._triangles, self._prices)

    def _new_table(self, instance: Instance, symmetry: Symmetry, periods: tuple[int, int]) -> Table:
        self._check_time()
        return Table(instance, symmetry, *periods, self._unit)

    def iterate(self) -> None:
        shares, _ = self._project_on_cones(self._single)
        self._advance(self._for_each_table(partial(_nearest, self._single, shares)))

    def iterate_with_bound(self) -> Multipliers:
        """Iterate in double precision, but for the eigenvectors. The bound does not rest on their accuracy."""
        shares, factors = self._project_on_cones(self._double)
        outcomes = self._for_each_table(partial(self._evaluate, shares))
        nearest, tables, minima = map(list, zip(*outcomes, strict=True))
        factors = {part: factor * self._penalty**0.5 for part, factor in factors.items()}
        multipliers = Multipliers(
            bound=self._unit * self._bound(minima),
            periods=self._periods,
            unit=self._unit,
            tables=tables,
            factors=factors,
            minima=minima,
            sides=self._triangles.sides,
            triangles=self._triangles.active,
            prices=self._prices.prices,
        )
        self._advance(nearest)
        return multipliers

    def _for_each_table(self, work: Callable[[int], T]) -> list[T]:
        return results_of(range(len(self._tables)), work, self._threads)

    def _project_on_cones(self, classes: list[SymmetryClass]) -> tuple[Shares, Parts]:
        shares: Shares = [{cone: {} for cone in copies} for copies in self._states]
        factors: Parts = {}

        def project(part: tuple[int, int]) -> None:
            self._check_time()
            cone, kind = part
            states = [self._states[number][cone] for number in self._cones[cone]]
            its_shares, factors[part] = classes[kind].projected(states)
            for number, share in zip(self._cones[cone], its_shares, strict=True):
                shares[number][cone][kind] = share

        for_each(self._parts, project, self._threads)
        return shares, factors

    def _costs(self, number: int, precision: type) -> Array:
        costs = self._tables[number].costs.astype(precision)
        for constraints in self._constraints:
            constraints.add_costs(number, costs)
        return np.asarray(costs)

    # The bound.

    def _evaluate(self, shares: Shares, number: int) -> tuple[dict[int, Array], dict[int, Array], Array]:
        """A table's W and Z in single precision, and the least entries of its blocks."""
        costs = self._costs(number, np.float64)
        nearest = {}
        multipliers = {}
        for cone, point in _nearest(self._double, shares, number).items():
            multiplier = self._penalty * (self._states[number][cone] - point)
            costs += multiplier
            nearest[cone] = point.astype(np.float32)
            multipliers[cone] = multiplier.astype(np.float32)
        return nearest, multipliers, costs.min(axis=(0, 1)) + self._tables[number].least_costs

    def _bound(self, minima: list[Array]) -> float:
        """docs/semidefinite.md derives the margin for rounding."""
        constants = [constraints.constant for constraints in self._constraints]
        total = sum(constants)
        size = sum(map(abs, constants))
        for table, least, copies in zip(self._tables, minima, self._states, strict=True):
            total += table.count * float(least.sum())
            size += table.count * float(np.abs(least).sum())
            size += sum(2 * len(least) * self._penalty * table.squared_norm(state) ** 0.5 for state in copies.values())
        return total - _ROUNDING * size

    # The rest of an iteration.

    def _advance(self, nearest: Copies) -> None:
        self.iterations += 1
        is_revision = self.iterations % _REVISION == 0
        has_triangles = self.iterations >= _FIRST_TRIANGLES
        if is_revision:
            self._balance_penalty(nearest)

        # The projection on the polytope is to keep the constraints too. A trial shows how to move their multipliers.
        if has_triangles or self._prices.is_priced:
            self._for_each_table(partial(self._try, nearest))
            if is_revision and has_triangles:
                self._triangles.separate(self._threads)
            for constraints in self._constraints:
                constraints.update(self._penalty)

        self._for_each_table(partial(self._step, nearest))

    def _in_polytope(self, nearest: Copies, number: int) -> Array:
        self._check_time()
        point = self._costs(number, np.float32)
        point *= -1 / self._penalty
        for cone, state in self._states[number].items():
            point += 2 * nearest[number][cone]
            point -= state
        point /= len(nearest[number])
        return self._tables[number].projected(point)

    def _try(self, nearest: Copies, number: int) -> None:
        table = self._in_polytope(nearest, number)
        for constraints in self._constraints:
            constraints.observe(number, table)

    def _step(self, nearest: Copies, number: int) -> None:
        table = self._in_polytope(nearest, number)
        for cone, state in self._states[number].items():
            state += _OVER_RELAXATION * (table - nearest[number][cone])

    def _balance_penalty(self, nearest: Copies) -> None:
        """Go half of the way to the penalty that is wanted, on a logarithmic scale. Z stays as it is."""
        pairs = [
            (table, state, nearest[number][cone])
            for number, table in enumerate(self._tables)
            for cone, state in self._states[number].items()
        ]
        outside = sum(table.squared_norm(state - point) for table, state, point in pairs)
        inside = sum(table.squared_norm(point) for table, _, point in pairs)
        factor = np.clip(np.sqrt(_BALANCE * np.sqrt(outside / inside)), 0.5, 2)
        penalty = float(np.clip(self._penalty * factor, 1 / _PENALTY_RANGE, _PENALTY_RANGE))
        for _, state, point in pairs:
            state += (self._penalty / penalty - 1) * (state - point)
        self._penalty = penalty


def _nearest(classes: list[SymmetryClass], shares: Shares, number: int) -> dict[int, Array]:
    """A table's W in each of its cones. The shares are used up, which frees their memory."""
    return {
        cone: lifted(classes, [by_class.pop(kind) for kind in range(len(classes))])
        for cone, by_class in shares[number].items()
    }
