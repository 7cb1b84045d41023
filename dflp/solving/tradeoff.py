"""What a plant can save if it spends less on moves: solves under several limits on all moves together."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from dflp.problem.errors import InfeasibleError, located
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.result import Cost, Result, money
from dflp.solving.kinds import SOLVING

# It takes an instance, and a plan to start from or None.
Solver = Callable[[EitherInstance, Any], Result]

# Where moves are free, a budget limits their number through a tiny fee. All moves together cost this share of a plan.
_TOKEN_SHARE = 1e-7


@dataclass(frozen=True)
class Point:
    """A plan under one limit. Limits and spending are in money, or in moves where those are free."""

    limit: Cost | None  # None stands for the plant's own budget alone.
    spent: Cost
    cost: Cost
    instance: EitherInstance  # The instance that the result's status speaks of.
    result: Result


def point_of(
    instance: EitherInstance, result: Result, limit: Cost | None = None, under: EitherInstance | None = None
) -> Point:
    """`under` is the instance with the limit as its budget, if the result's status speaks of that."""
    problem = problem_of(instance)
    plan, costs = problem.checked(result.layouts)
    return Point(limit, problem.spending(plan), costs.cost, under or instance, result)


def cheaper_points(
    instance: EitherInstance, best: Point, limits: Sequence[Cost] | int, solver: Solver
) -> Iterator[Point]:
    """Yield the plan that moves least, and then one for each limit.

    If `limits` is a count, each limit is put into the widest gap between the points so far.
    """
    problem = problem_of(instance)
    points = [best]
    tried: list[Cost] = []

    def solved(limit: Cost) -> Iterator[Point]:
        """Yield nothing where no plan is found for so little."""
        within = min((point for point in points if point.spent <= limit), key=lambda point: point.cost, default=None)
        tried.append(limit)
        try:
            with located(f"a budget of {money(limit)}"):
                limited = _limited(instance, limit, best.cost)
            start = SOLVING.of(limited).start_within_budget(limited, within.result.layouts if within else None)
            result = solver(limited, start)
        except InfeasibleError:
            if problem.always_has_a_plan:
                raise
            return
        points.append(point_of(instance, result, limit, None if problem.has_free_moves else limited))
        yield points[-1]

    least = problem.least_spending()
    if not isinstance(limits, int):
        for limit in sorted({least, *limits}):
            yield from solved(limit)
        return
    yield from solved(least)
    for _ in range(limits):
        following = _next_limit(points, tried, is_whole=problem.has_free_moves or problem.has_whole_costs)
        if following is None:
            return
        yield from solved(following)


def frontier(points: Sequence[Point]) -> list[Point]:
    """The points that cost less than every point that spends less."""
    kept: list[Point] = []
    for point in sorted(points, key=lambda point: (point.spent, point.cost, point.limit is not None)):
        if not kept or point.cost < kept[-1].cost:
            kept.append(point)
    return kept


def best_for_each_limit(points: Sequence[Point]) -> list[Point]:
    """A point for each limit, in rising order. A solve under one limit may have found the best plan for another."""
    rows = []
    for point in sorted(points, key=lambda point: math.inf if point.limit is None else point.limit):
        best = min(
            (p for p in points if point.limit is None or p.spent <= point.limit), key=lambda p: p.cost, default=point
        )
        rows.append(replace(best, limit=point.limit, instance=point.instance) if best.cost < point.cost else point)
    return rows


def _limited(instance: EitherInstance, limit: Cost, usual_cost: Cost) -> EitherInstance:
    """The instance with a limit on all its moves together. Its own budgets still hold."""
    later = [0] * (instance.n_periods - 1)
    if problem_of(instance).has_free_moves:
        fee = _TOKEN_SHARE * (usual_cost or 1) / (instance.n_periods * instance.n_departments)
        return instance.replace(move_costs=fee, budget=[(math.floor(limit) + 0.5) * fee, *later])
    if instance.budget is None:
        return instance.replace(budget=[limit, *later])
    return instance.replace(budget=np.diff(np.minimum(np.cumsum(instance.budget), limit), prepend=0))


def _next_limit(points: Sequence[Point], tried: list[Cost], *, is_whole: bool) -> Cost | None:
    """The middle of the widest gap, as a round figure if it can be. Gaps are measured in square roots, since the first
    few moves matter most.
    """
    spent = [tried[0], *(point.spent for point in frontier(points))]
    gaps = [
        (max([low, *(limit for limit in tried if limit < high)]), high) for low, high in pairwise(spent) if low < high
    ]
    for low, high in sorted(gaps, key=lambda gap: -_width_in_roots(*gap)):
        middle = ((math.sqrt(low) + math.sqrt(high)) / 2) ** 2
        for rounded in (float(f"{middle:.2g}"), middle):
            if low < (limit := math.ceil(rounded) if is_whole else rounded) < high:
                return limit
    return None


def _width_in_roots(low: float, high: float) -> float:
    return math.sqrt(high) - math.sqrt(low)
