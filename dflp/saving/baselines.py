"""Solves for what the page holds a plan against: a bound, the best layout that never moves, and fewer moves."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from dflp.problem.errors import InfeasibleError, InputError
from dflp.problem.kinds import EitherInstance, evaluate, problem_of
from dflp.problem.proofs import warn_of, without_proof
from dflp.problem.result import Cost, Result
from dflp.report.accounts import kept_layout
from dflp.running.setbacks import surviving
from dflp.solving.kinds import SOLVING
from dflp.solving.solver import prove_bound, solve
from dflp.solving.tradeoff import Point, cheaper_points, frontier, point_of

# The page's curve has this many limits on the moves, between the least spending and the plan's.
_LIMITS = 4


def as_page(
    instance: EitherInstance, result: Result, points: Sequence[Point] | None = None, *, may_solve: bool = True
) -> str:
    """The report's HTML, with the solves that it needs. A solve that fails costs only its part of the page.

    `points` are those of a trade-off that has been made already.
    """
    from dflp.report.page import FewerMoves, report_page

    may_solve = may_solve and result.status != "interrupted"
    if points is None:
        points = _fewer_moves(instance, result) if may_solve else []
    plans = [point.result.layouts for point in frontier(points)]
    unproven = [point.result for point in points if point.limit is not None and point.result.status != "optimal"]
    fewer_moves = FewerMoves(plans, max((each.seconds for each in unproven), default=None))
    if may_solve:
        result = _with_a_bound(instance, result)
    result = _held_against(instance, result, min([result.cost, *(point.cost for point in points)]))
    return report_page(instance, result, _best_without_moves(instance, result, plans, may_solve=may_solve), fewer_moves)


def _solve_briefly(instance: EitherInstance, result: Result, start: object) -> Result:
    """All the page's solves together take about half as long as the plan's did, within limits."""
    method = SOLVING.of(instance).brief_method(instance)
    return solve(instance, method, time_limit=min(max(result.mean_seconds / 10, 0.2), 1.5), start=start)


def _fewer_moves(instance: EitherInstance, result: Result) -> list[Point]:
    def solver(limited: EitherInstance, start: object) -> Result:
        return _solve_briefly(limited, result, start)

    best = point_of(instance, result)
    if not best.spent or result.own_constraints:
        return []
    points = [best]
    with surviving("the search for plans with fewer moves", but=()):
        for point in cheaper_points(instance, best, _LIMITS, solver):
            points.append(point)
    return points


def _with_a_bound(instance: EitherInstance, result: Result) -> Result:
    if result.lower_bound is None:
        with surviving("the page's proof", but=()):
            found = prove_bound(instance, 1, None, start=result)
            return replace(result, lower_bound=found.lower_bound, bound_method=found.bound_method)
    return result


def _held_against(instance: EitherInstance, result: Result, least_cost: Cost) -> Result:
    """The result's claims, judged by the cheapest plan that is known by now."""
    if result.status == "interrupted":
        return result
    proof = problem_of(instance).judge(least_cost, {result.bound_method or result.method: result.lower_bound})
    warn_of(proof.contradictions.values(), instance.name)
    if proof.contradictions:
        return without_proof(result)
    is_optimal = proof.is_optimal and least_cost == result.cost
    return replace(result, status="optimal" if is_optimal else result.status, lower_bound=proof.lower_bound)


class _StaticPlan(NamedTuple):
    cost: Cost
    layouts: Any


def _staying(instance: EitherInstance, layout: Any) -> list[_StaticPlan]:
    """The plan that keeps this layout, in a list. The list is empty if that plan breaks a rule."""
    if len(layout) != instance.n_departments:
        return []
    layouts = [
        [place if is_there else None for place, is_there in zip(layout, row, strict=True)]
        for row in problem_of(instance).is_present
    ]
    with suppress(InfeasibleError, InputError):
        return [_StaticPlan(evaluate(instance, layouts).cost, layouts)]
    return []


def _cheapest(plans: list[_StaticPlan]) -> Any:
    return min(plans, key=lambda plan: plan.cost).layouts if plans else None


def _best_without_moves(instance: EitherInstance, result: Result, plans: list[Any], *, may_solve: bool = True) -> Any:
    """The best plan that keeps one layout, or None. It is searched for only if the result's method has not done so."""
    layouts = [*result.layouts, *map(kept_layout, [result.layouts, *plans])]
    if result.never_moving:
        layouts.append(result.never_moving)
    candidates = [plan for layout in layouts for plan in _staying(instance, layout)]
    best = _cheapest(candidates)
    if result.never_moving or result.layouts == best or not may_solve:
        return best
    with surviving("the search for a layout that never moves"), suppress(InfeasibleError):
        start = [kept_layout(best)] if best else None
        found = _solve_briefly(problem_of(instance).static_instance(), result, start)
        candidates += _staying(instance, found.layouts[0])
    return _cheapest(candidates)
