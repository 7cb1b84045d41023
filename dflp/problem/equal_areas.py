"""The problem of equal areas, as a run and a report see it. A plan is T x N locations."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from dflp.problem.batches import BatchPricer
from dflp.problem.checks import Array
from dflp.problem.cost import checked_plan, costs_of_plan, department_move_costs, evaluate, previous_layouts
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

    def checked(self, layouts: Any) -> tuple[Array, Costs]:
        """A user's plan as an array, and its costs. One that breaks a rule raises an error."""
        plan = checked_plan(self.instance, layouts)
        return plan, costs_of_plan(self.instance, plan)

    def as_layouts(self, plan: Array) -> Any:
        """As users see it."""
        return plan.tolist()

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

    def has_moved(self, plan: Array) -> Array:
        """T x N."""
        return np.asarray(plan != previous_layouts(self.instance, plan))

    def count_moves(self, plan: Array) -> int:
        return int(self.has_moved(plan).sum())

    def move_costs(self, plan: Array) -> Array:
        """T x N."""
        return department_move_costs(self.instance, plan)

    def distances(self, layout: Array) -> Array:
        """N x N: from each department to each."""
        return np.asarray(self.instance.distances[np.ix_(layout, layout)])

    def rounded_up(self, bound: Cost) -> Cost:
        if is_integral(self.instance) and bound != INFEASIBLE:
            return -(-math.ceil(bound) // self._cost_step) * self._cost_step
        return float(bound)

    def judge(self, cost: Cost, bounds: Mapping[str, Cost]) -> Proof:
        return judge(self.instance, cost, bounds)
