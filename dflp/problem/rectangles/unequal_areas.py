"""The problem of unequal areas, as a run and a report see it. A plan is T x N x 4."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError
from dflp.problem.proofs import Proof, judge
from dflp.problem.rectangles import cost, geometry
from dflp.problem.rectangles.instance import HallInstance, rules_of
from dflp.problem.result import Cost, Costs


class UnequalAreas:
    def __init__(self, instance: HallInstance) -> None:
        self.instance = instance

    def checked(self, layouts: Any) -> tuple[Array, Costs]:
        plan = cost.as_plan(self.instance, layouts)
        return plan, cost.evaluate(self.instance, plan)

    def as_layouts(self, plan: Array) -> Any:
        return geometry.as_lists(plan)

    def first_plan(self) -> Array:
        """Today's layout throughout. It may well be no legal plan."""
        rules = rules_of(self.instance)
        return np.where(rules.is_fixed[:, None], rules.fixed, rules.today) * rules.is_present[..., None]

    def priced(self, plan: Array) -> tuple[Array, Costs] | None:
        try:
            return plan + 0.0, cost.evaluate(self.instance, plan)
        except InfeasibleError:
            return None

    def costs_of(self, plans: Array) -> list[Cost]:
        return [self.checked(plan)[1].cost for plan in plans]

    def has_moved(self, plan: Array) -> Array:
        return cost.has_moved(self.instance, plan)

    def count_moves(self, plan: Array) -> int:
        return int(self.has_moved(plan).sum())

    def move_costs(self, plan: Array) -> Array:
        return cost.department_move_costs(self.instance, plan)

    def distances(self, layout: Array) -> Array:
        """N x N: 0 to one that is absent."""
        is_there = geometry.is_there(layout)
        return np.asarray(
            geometry.distances(layout[:, None], layout, self.instance.metric) * is_there * is_there[:, None]
        )

    def rounded_up(self, bound: Cost) -> Cost:
        return float(bound)

    def judge(self, cost: Cost, bounds: Mapping[str, Cost]) -> Proof:
        return judge(self.instance, cost, bounds)
