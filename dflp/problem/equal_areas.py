"""The problem of equal areas, as a run sees it. A plan is T x N locations."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from dflp.problem.batches import BatchPricer
from dflp.problem.checks import Array
from dflp.problem.cost import evaluate, previous_layouts
from dflp.problem.errors import InfeasibleError
from dflp.problem.instance import Instance, cost_step, is_integral, resting_plan
from dflp.problem.proofs import INFEASIBLE, Proof, judge
from dflp.problem.result import Cost, Costs


class EqualAreas:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @cached_property
    def _cost_step(self) -> int:
        return cost_step(self.instance)

    @cached_property
    def _pricer(self) -> BatchPricer:
        return BatchPricer(self.instance)

    def first_plan(self) -> Array:
        return resting_plan(self.instance)

    def priced(self, plan: Array) -> tuple[Array, Costs] | None:
        try:
            return np.array(plan, dtype=np.int64), evaluate(self.instance, plan)
        except InfeasibleError:
            if self.instance.budget is None:
                raise
            return None  # a method's own rounding can pass the budget by a hair

    def costs_of(self, plans: Array) -> list[Cost]:
        return self._pricer.costs_of(plans)

    def count_moves(self, plan: Array) -> int:
        return int((plan != previous_layouts(self.instance, plan)).sum())

    def rounded_up(self, bound: Cost) -> Cost:
        if is_integral(self.instance) and bound != INFEASIBLE:
            return -(-math.ceil(bound) // self._cost_step) * self._cost_step
        return float(bound)

    def judge(self, cost: Cost, bounds: Mapping[str, Cost]) -> Proof:
        return judge(self.instance, cost, bounds)
