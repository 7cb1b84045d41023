"""Holds a hall's bounds, as they are claimed, against legal plans. `solve` would drop a false one before it showed."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from dflp.data.planted_halls import Planted
from dflp.models.rectangles import packing_bound as packing
from dflp.models.rectangles.proving import prove
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError
from dflp.problem.kinds import evaluate
from dflp.problem.proofs import INFEASIBLE
from dflp.problem.rectangles.geometry import distances
from dflp.problem.rectangles.instance import HallInstance, rules_of
from dflp.problem.rectangles.unequal_areas import UnequalAreas
from dflp.running.run import OutOfTimeError, Run, Stopping
from dflp.solving.solver import solve


class Claim(NamedTuple):
    bound: str
    share: float  # of the cheapest legal plan's figure; above 1, the claim is false


def raw_claims(planted: Planted, *, iterations: int = 0, mip_seconds: float = 0) -> list[Claim]:
    """Against the planted plan, the search's after so many iterations from it, and the MIP's if it gets any time."""
    instance, plan = planted
    plans = [plan]
    if iterations:
        searched = solve(instance, "hybrid", iterations=iterations, threads=1, start=plan)
        plans.append(UnequalAreas(instance).checked(searched.layouts)[0])
    bounds = {"packing": packing.packing_bound(instance)}
    if mip_seconds:
        bounds["mip"], found = _raw_mip(instance, mip_seconds)
        plans += found
    least_cost = min(evaluate(instance, each).cost for each in plans)
    whole = [Claim(name, _share(bound, least_cost)) for name, bound in bounds.items()]
    return whole + [_claim_by_department(instance, plans, name) for name in ("by_pairs", "by_crowding", "by_queueing")]


def _raw_mip(instance: HallInstance, seconds: float) -> tuple[float, list[Array]]:
    """It is not shown the planted plan, whose cost would cap its bound."""
    run = Run(UnequalAreas(instance), Stopping(seconds))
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
        ways = [distances(layout[:, None], layout, instance.metric) for layout in layouts]
        least_costs = (rules.flows[period] * np.array(ways)).sum(axis=2).min(axis=0)
        shares += map(_share, getattr(packing, name)(rules, period), least_costs)
    return Claim(name.replace("_", " "), max(shares))


def _share(bound: float, cost: float) -> float:
    if cost:
        return float(bound / cost)
    return INFEASIBLE if bound > 0 else 0.0
