"""Holds a hall's bounds, as they are claimed, against legal plans. `solve` would drop a false one before it showed."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from dflp.data.halls.planted import Planted
from dflp.models.halls import packing_bound as packing
from dflp.models.halls.proving import prove
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError
from dflp.problem.halls.cost import distances_in
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.problem.halls.problem import HallProblem
from dflp.problem.kinds import evaluate
from dflp.problem.proofs import INFEASIBLE
from dflp.running.run import OutOfTimeError, Run, Stopping
from dflp.solving.solver import solve


class Claim(NamedTuple):
    bound: str
    share: float  # This is the claim over the cheapest legal plan's figure. Above 1, the claim is false.


def raw_claims(planted: Planted, *, iterations: int = 0, mip_seconds: float = 0) -> list[Claim]:
    """Hold the bounds against the planted plan, a search's plan from it, and the MIP's plan if that gets time."""
    instance, plan = planted
    plans = [plan]
    if iterations:
        searched = solve(instance, "hybrid", iterations=iterations, threads=1, start=plan)
        plans.append(HallProblem(instance).as_plan(searched.layouts))
    bounds = {"packing": packing.packing_bound(instance)}
    if mip_seconds:
        bounds["mip"], found = _raw_mip(instance, mip_seconds)
        plans += found
    least_cost = min(evaluate(instance, each).cost for each in plans)
    whole = [Claim(name, _share(bound, least_cost)) for name, bound in bounds.items()]
    return whole + [_claim_by_department(instance, plans, name) for name in ("by_pairs", "by_crowding", "by_queueing")]


def _raw_mip(instance: HallInstance, seconds: float) -> tuple[float, list[Array]]:
    """The MIP is not shown the planted plan, whose cost would cap its bound."""
    run = Run(HallProblem(instance), Stopping(seconds))
    run.clock.time_this_thread()
    try:
        with suppress(OutOfTimeError):
            prove(run)
    except InfeasibleError:
        return INFEASIBLE, []
    return run.best.bounds.get("mip", 0), [run.best.plan] * run.best.has_plan


def _claim_by_department(instance: HallInstance, plans: list[Array], name: str) -> Claim:
    """One of the packing bound's three figures, at the department and period where it comes nearest to a plan's."""
    rules = rules_of(instance).loosened
    shares: list[float] = []
    for period, layouts in enumerate(zip(*plans, strict=True)):
        ways = [distances_in(instance, layout) for layout in layouts]
        least_costs = (rules.flows[period] * np.array(ways)).sum(axis=2).min(axis=0)
        shares += map(_share, getattr(packing, name)(rules, period), least_costs)
    return Claim(name.replace("_", " "), max(shares))


def _share(bound: float, cost: float) -> float:
    if cost:
        return float(bound / cost)
    return INFEASIBLE if bound > 0 else 0.0
