"""Solves for what the page holds a plan against: a bound, today's layout, and the best that never moves."""

from contextlib import suppress
from dataclasses import replace

from dflp.problem.cost import evaluate
from dflp.problem.errors import InfeasibleError, InputError
from dflp.problem.instance import Instance
from dflp.problem.plans import never_moving
from dflp.problem.proofs import judge, warn_of
from dflp.problem.result import Cost, Result
from dflp.solving.solver import bound, solve


def as_page(instance: Instance, result: Result) -> str:
    from dflp.report.page import Baselines, report_page

    today = None if instance.initial_layout is None else _cost_of_staying(instance, instance.initial_layout)
    baselines = Baselines(today, _best_without_moves(instance, result))
    return report_page(instance, _with_a_bound(instance, result), baselines)


def _with_a_bound(instance: Instance, result: Result) -> Result:
    if result.lower_bound is not None or result.status == "interrupted":
        return result
    found = bound(instance, time_limit=1)
    proof = judge(instance, result.cost, {found.method: found.lower_bound})
    warn_of(proof.contradictions.values(), instance.name)
    return replace(result, lower_bound=proof.lower_bound)


def _cost_of_staying(instance: Instance, layout: object) -> Cost | None:
    with suppress(InfeasibleError, InputError):
        return evaluate(instance, [layout] * instance.n_periods).cost
    return None


def _best_without_moves(instance: Instance, result: Result) -> Cost:
    """The default search has looked for it already, and has seen to it that its plan is no worse."""
    found_before = result.settings.get("never_moving")
    layouts = [*result.layouts, found_before] if found_before else result.layouts
    priced = [(cost, layout) for layout in layouts if (cost := _cost_of_staying(instance, layout)) is not None]
    cost, first = min(priced, key=lambda pair: pair[0])
    is_proven = result.status == "optimal" and cost == result.cost
    if found_before or is_proven or instance.n_periods == 1 or result.status == "interrupted":
        return cost
    static = never_moving(instance)
    seconds = min(max(result.mean_seconds / 4, 0.3), 3)
    found = solve(static, "hybrid" if static.n_locations > 7 else "dp", time_limit=seconds, start=[first])
    return min(cost, _cost_of_staying(instance, found.layouts[0]) or cost)
