"""Solves for what the page holds a plan against: a bound, the best layout that never moves, and fewer moves."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from dflp.problem.checks import Array
from dflp.problem.cost import evaluate
from dflp.problem.errors import InfeasibleError, InputError
from dflp.problem.instance import Instance
from dflp.problem.plans import never_moving
from dflp.problem.proofs import claim_of, judge, warn_of, without_proof
from dflp.problem.result import Cost, Result
from dflp.solving.solver import bound, solve
from dflp.solving.tradeoff import Point, cheaper_points, frontier, point_of

_LIMITS = 4  # on the moves, for the page's curve
_MOST_FOR_DP = 6  # locations


def as_page(instance: Instance, result: Result, points: Sequence[Point] | None = None) -> str:
    """`points` are those of a trade-off that is already made."""
    from dflp.report.page import report_page

    points = _fewer_moves(instance, result) if points is None else points
    plans = [point.result.layouts for point in frontier(points)]
    result = _with_a_bound(instance, result, min([result.cost, *(point.cost for point in points)]))
    return report_page(instance, result, _best_without_moves(instance, result, plans), plans)


def _solve_briefly(instance: Instance, result: Result, start: object) -> Result:
    """All the page's solves together take about half as long as the plan's did, within limits."""
    method = "dp" if instance.n_locations <= _MOST_FOR_DP else "hybrid"
    return solve(instance, method, time_limit=min(max(result.mean_seconds / 10, 0.2), 1.5), start=start)


def _fewer_moves(instance: Instance, result: Result) -> list[Point]:
    def solver(limited: Instance, start: Array) -> Result:
        return _solve_briefly(limited, result, start)

    best = point_of(instance, result)
    if not best.spent or result.status == "interrupted" or result.settings.get("own_constraints"):
        return []
    return [best, *cheaper_points(instance, best, _LIMITS, solver)]


def _with_a_bound(instance: Instance, result: Result, least_cost: Cost) -> Result:
    """Held against the cheapest plan that is known by now."""
    if result.status == "interrupted":
        return result
    if result.lower_bound is None:
        found = bound(instance, time_limit=1)
        result = replace(result, lower_bound=found.lower_bound, bound_method=found.method)
    proof = judge(instance, least_cost, {result.bound_method or result.method: claim_of(result)})
    warn_of(proof.contradictions.values(), instance.name)
    if proof.contradictions:
        return without_proof(result)
    is_optimal = proof.is_optimal and least_cost == result.cost
    return replace(result, status="optimal" if is_optimal else result.status, lower_bound=proof.lower_bound)


def _cost_of_staying(instance: Instance, layout: object) -> Cost | None:
    with suppress(InfeasibleError, InputError):
        return evaluate(instance, [layout] * instance.n_periods).cost
    return None


def _best_without_moves(instance: Instance, result: Result, plans: list[list[list[int]]]) -> list[int]:
    """The default search has looked for it already, and has seen to it that its plan is no worse."""
    found_before = result.settings.get("never_moving")
    layouts = [*result.layouts, *(plan[0] for plan in plans), *([found_before] if found_before else [])]
    priced = [(cost, layout) for layout in layouts if (cost := _cost_of_staying(instance, layout)) is not None]
    cost, best = min(priced, key=lambda pair: pair[0])
    if found_before or result.layouts == [best] * instance.n_periods or result.status == "interrupted":
        return best
    found = _solve_briefly(never_moving(instance), result, [best]).layouts[0]
    return found if (_cost_of_staying(instance, found) or cost) < cost else best
