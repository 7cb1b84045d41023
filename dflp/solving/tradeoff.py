"""What a plant can save if it spends less on moves: solves under several limits on all moves together."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from dflp.heuristics.thrift import thrifty_plan
from dflp.problem.errors import InfeasibleError, located
from dflp.problem.instance import has_free_moves, is_integral, resting_plan
from dflp.problem.kinds import EitherInstance, evaluate, problem_of
from dflp.problem.rectangles.instance import HallInstance, rules_of
from dflp.problem.result import Cost, Result, money

Solver = Callable[[EitherInstance, Any], Result]  # of an instance and a plan to start from, or None

_TRIFLE = 1e-7  # of a plan's cost: what all moves together cost where only their number is limited


@dataclass(frozen=True)
class Point:
    limit: Cost | None  # in money, or in moves where those are free; None for the plant's own budget alone
    spent: Cost  # likewise
    cost: Cost
    instance: EitherInstance  # the one that the result's status speaks of
    result: Result


def point_of(
    instance: EitherInstance, result: Result, limit: Cost | None = None, under: EitherInstance | None = None
) -> Point:
    cost = evaluate(instance, result.layouts).cost
    return Point(limit, _spending(instance, result.layouts), cost, under or instance, result)


def cheaper_points(
    instance: EitherInstance, best: Point, limits: Sequence[Cost] | int, solver: Solver
) -> Iterator[Point]:
    """The plan that moves least, then one for each limit. Given a count, it puts each limit into the widest gap."""
    points = [best]
    tried = list[Cost]()

    def solved(limit: Cost) -> Iterator[Point]:
        """Nothing where a hall has no plan for so little, or none is found."""
        within = min((point for point in points if point.spent <= limit), key=lambda point: point.cost, default=None)
        tried.append(limit)
        try:
            with located(f"a budget of {money(limit)}"):
                limited = _limited(instance, limit, best.cost)
            result = solver(limited, _start(limited, within))
        except InfeasibleError:
            if isinstance(instance, HallInstance):
                return
            raise
        points.append(point_of(instance, result, limit, None if has_free_moves(instance) else limited))
        yield points[-1]

    least = _least_spending(instance)
    for limit in [least] if isinstance(limits, int) else sorted({least, *limits}):
        yield from solved(limit)
    is_whole = has_free_moves(instance) or (not isinstance(instance, HallInstance) and is_integral(instance))
    for _ in range(limits if isinstance(limits, int) else 0):
        if (following := _next_limit(points, tried, is_whole=is_whole)) is None:
            return
        yield from solved(following)


def _start(limited: EitherInstance, within: Point | None) -> Any:
    if isinstance(limited, HallInstance):
        return within and within.result.layouts
    return thrifty_plan(limited, np.array(within.result.layouts) if within else resting_plan(limited))


def _least_spending(instance: EitherInstance) -> Cost:
    if isinstance(instance, HallInstance):
        return float(rules_of(instance).least_moves.sum()) or 0
    return _spending(instance, resting_plan(instance))


def frontier(points: Sequence[Point]) -> list[Point]:
    """Those that cost less than every point that spends less."""
    kept: list[Point] = []
    for point in sorted(points, key=lambda point: (point.spent, point.cost, point.limit is not None)):
        kept += [point] if not kept or point.cost < kept[-1].cost else []
    return kept


def best_for_each_limit(points: Sequence[Point]) -> list[Point]:
    """By rising limit. A solve under one limit may have found the best plan for another."""
    rows = []
    for point in sorted(points, key=lambda point: math.inf if point.limit is None else point.limit):
        best = min(
            (p for p in points if point.limit is None or p.spent <= point.limit), key=lambda p: p.cost, default=point
        )
        rows.append(replace(best, limit=point.limit, instance=point.instance) if best.cost < point.cost else point)
    return rows


def _spending(instance: EitherInstance, layouts: Any) -> Cost:
    problem = problem_of(instance)
    plan = problem.checked(layouts)[0]
    spent: Cost = (problem.has_moved(plan) if has_free_moves(instance) else problem.move_costs(plan)).sum().item()
    return spent


def _limited(instance: EitherInstance, limit: Cost, usual_cost: Cost) -> EitherInstance:
    """The plant's own budgets still hold."""
    later = [0] * (instance.n_periods - 1)
    if has_free_moves(instance):
        fee = _TRIFLE * (usual_cost or 1) / (instance.n_periods * instance.n_departments)
        return instance.replace(move_costs=fee, budget=[(math.floor(limit) + 0.5) * fee, *later])
    if instance.budget is None:
        return instance.replace(budget=[limit, *later])
    return instance.replace(budget=np.diff(np.minimum(np.cumsum(instance.budget), limit), prepend=0))


def _next_limit(points: Sequence[Point], tried: list[Cost], *, is_whole: bool) -> Cost | None:
    """Gaps are measured in square roots, since the first few moves matter most."""
    spent = [tried[0], *(point.spent for point in frontier(points))]
    gaps = [
        (max([low, *(limit for limit in tried if limit < high)]), high) for low, high in pairwise(spent) if low < high
    ]
    for low, high in sorted(gaps, key=lambda gap: math.sqrt(gap[0]) - math.sqrt(gap[1])):
        middle = ((math.sqrt(low) + math.sqrt(high)) / 2) ** 2
        for rounded in (float(f"{middle:.2g}"), middle):
            if low < (limit := math.ceil(rounded) if is_whole else rounded) < high:
                return limit
    return None
