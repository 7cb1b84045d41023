"""Solves for what the page holds a plan against: a bound, the best layout that never moves, and fewer moves."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dflp.problem.errors import InfeasibleError, InputError
from dflp.problem.kinds import EitherInstance, evaluate
from dflp.problem.plans import never_moving
from dflp.problem.proofs import judge, warn_of, without_proof
from dflp.problem.rectangles.instance import HallInstance
from dflp.problem.rectangles.parts import as_one_period
from dflp.problem.result import Cost, Result
from dflp.report.accounts import kept_layout
from dflp.running.setbacks import surviving
from dflp.solving.solver import prove_bound, solve
from dflp.solving.tradeoff import Point, cheaper_points, frontier, point_of

_LIMITS = 4  # on the moves, for the page's curve
_MOST_FOR_DP = 6  # locations


def as_page(
    instance: EitherInstance, result: Result, points: Sequence[Point] | None = None, *, may_solve: bool = True
) -> str:
    """`points` are those of a trade-off that is already made. A solve that fails costs only its part of the page."""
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
    method = "hybrid" if isinstance(instance, HallInstance) or instance.n_locations > _MOST_FOR_DP else "dp"
    return solve(instance, method, time_limit=min(max(result.mean_seconds / 10, 0.2), 1.5), start=start)


def _fewer_moves(instance: EitherInstance, result: Result) -> list[Point]:
    def solver(limited: EitherInstance, start: object) -> Result:
        return _solve_briefly(limited, result, start)

    best = point_of(instance, result)
    if not best.spent or result.settings.get("own_constraints"):
        return []
    points = [best]
    with surviving("the search for plans with fewer moves", but=()):
        for point in cheaper_points(instance, best, _LIMITS, solver):
            points.append(point)
    return points


def _with_a_bound(instance: EitherInstance, result: Result) -> Result:
    if result.lower_bound is None:
        with surviving("the page's proof", but=()):
            found = prove_bound(instance, 1, None, start=result if isinstance(instance, HallInstance) else None)
            return replace(result, lower_bound=found.lower_bound, bound_method=found.bound_method)
    return result


def _held_against(instance: EitherInstance, result: Result, least_cost: Cost) -> Result:
    """The result's claims, judged by the cheapest plan that is known by now."""
    if result.status == "interrupted":
        return result
    proof = judge(instance, least_cost, {result.bound_method or result.method: result.lower_bound})
    warn_of(proof.contradictions.values(), instance.name)
    if proof.contradictions:
        return without_proof(result)
    is_optimal = proof.is_optimal and least_cost == result.cost
    return replace(result, status="optimal" if is_optimal else result.status, lower_bound=proof.lower_bound)


def _staying(instance: EitherInstance, layout: Any) -> list[tuple[Cost, Any]]:
    """The plan that keeps this layout, with its cost; nothing if it breaks a rule."""
    plan = [layout] * instance.n_periods
    if isinstance(instance, HallInstance):
        plan = [[place if area else None for place, area in zip(layout, own, strict=True)] for own in instance.areas]
    with suppress(InfeasibleError, InputError):
        return [(evaluate(instance, plan).cost, plan)]
    return []


def _best_without_moves(instance: EitherInstance, result: Result, plans: list[Any], *, may_solve: bool = True) -> Any:
    """On equal locations, the default search has looked for it already. A hall may have none."""
    found_before = result.settings.get("never_moving")
    layouts = [*result.layouts, *map(kept_layout, [result.layouts, *plans]), *([found_before] if found_before else [])]
    priced = [pair for layout in layouts for pair in _staying(instance, layout)]
    best = min(priced, key=lambda pair: pair[0], default=(0, None))[1]
    if found_before or result.layouts == best or not may_solve:
        return best
    with surviving("the search for a layout that never moves"), suppress(InfeasibleError):
        single = as_one_period(instance) if isinstance(instance, HallInstance) else never_moving(instance)
        priced += _staying(instance, _solve_briefly(single, result, best and [kept_layout(best)]).layouts[0])
    return min(priced, key=lambda pair: pair[0], default=(0, None))[1]
