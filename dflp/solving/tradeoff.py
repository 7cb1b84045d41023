"""What a plant can save if it spends less on moves: solves under several limits on all moves together."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from dflp.heuristics.thrift import thrifty_plan
from dflp.problem.checks import Array
from dflp.problem.cost import department_move_costs, evaluate, previous_layouts
from dflp.problem.errors import located
from dflp.problem.instance import Instance, has_free_moves, is_integral, resting_plan
from dflp.problem.result import Cost, Result, money

Solver = Callable[[Instance, Array], Result]  # of an instance and a plan to start from

_TRIFLE = 1e-7  # of a plan's cost: what all moves together cost where only their number is limited


@dataclass(frozen=True)
class Point:
    limit: Cost | None  # in money, or in moves where those are free; None for the plant's own budget alone
    spent: Cost  # likewise
    cost: Cost
    instance: Instance  # the one that the result's status speaks of
    result: Result


def point_of(instance: Instance, result: Result, limit: Cost | None = None, under: Instance | None = None) -> Point:
    cost = evaluate(instance, result.layouts).cost
    return Point(limit, _spending(instance, np.array(result.layouts)), cost, under or instance, result)


def cheaper_points(instance: Instance, best: Point, limits: Sequence[Cost] | int, solver: Solver) -> Iterator[Point]:
    """The plan that moves least, then one for each limit. Given a count, it puts each limit into the widest gap."""
    points = [best]

    def solved(limit: Cost) -> Point:
        within = [point for point in points if point.spent <= limit]
        with located(f"a budget of {money(limit)}"):
            limited = _limited(instance, limit, best.cost)
        start = min(within, key=lambda point: point.cost).result.layouts if within else resting_plan(limited)
        result = solver(limited, thrifty_plan(limited, np.array(start)))
        points.append(point_of(instance, result, limit, None if has_free_moves(instance) else limited))
        return points[-1]

    least = _spending(instance, resting_plan(instance))
    if not isinstance(limits, int):
        yield from map(solved, sorted({least, *limits}))
        return
    yield solved(least)
    for _ in range(limits):
        if (limit := _next_limit(points, is_whole=is_integral(instance) or has_free_moves(instance))) is None:
            return
        yield solved(limit)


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


def _spending(instance: Instance, plan: Array) -> Cost:
    has_moved = plan != previous_layouts(instance, plan)
    spent: Cost = (has_moved if has_free_moves(instance) else department_move_costs(instance, plan)).sum().item()
    return spent


def _limited(instance: Instance, limit: Cost, usual_cost: Cost) -> Instance:
    """The plant's own budgets still hold."""
    later = [0] * (instance.n_periods - 1)
    if has_free_moves(instance):
        fee = _TRIFLE * (usual_cost or 1) / (instance.n_periods * instance.n_departments)
        return instance.replace(move_costs=fee, budget=[(math.floor(limit) + 0.5) * fee, *later])
    if instance.budget is None:
        return instance.replace(budget=[limit, *later])
    return instance.replace(budget=np.diff(np.minimum(np.cumsum(instance.budget), limit), prepend=0))


def _next_limit(points: Sequence[Point], *, is_whole: bool) -> Cost | None:
    """Gaps are measured in square roots, since the first few moves matter most."""
    tried = [point.limit for point in points if point.limit is not None]
    gaps = [
        (max([lower.spent, *(limit for limit in tried if limit < upper.spent)]), upper.spent)
        for lower, upper in pairwise(frontier(points))
    ]
    for low, high in sorted(gaps, key=lambda gap: math.sqrt(gap[0]) - math.sqrt(gap[1])):
        middle = ((math.sqrt(low) + math.sqrt(high)) / 2) ** 2
        for rounded in (float(f"{middle:.2g}"), middle):
            if low < (limit := math.ceil(rounded) if is_whole else rounded) < high:
                return limit
    return None
