"""The problem of equal areas. A place is a location's number, so a plan is T x N integers."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from dflp.problem import checks, cost, plans, rules
from dflp.problem.apart import beyond_neighbours, gaps_between
from dflp.problem.base import LayoutProblem
from dflp.problem.batches import BatchPricer
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError, InputError, brief
from dflp.problem.instance import Instance, cost_step, dearest_moves, is_integral, resting_plan
from dflp.problem.proofs import INFEASIBLE, PROOF_TOLERANCE
from dflp.problem.result import Cost, Costs
from dflp.problem.violations import Violation


class EqualAreas(LayoutProblem[Instance]):
    """`LayoutProblem` says what each method answers."""

    always_has_a_plan = True

    def as_plan(self, layouts: Any) -> Array:
        return cost.as_plan(self.instance, layouts)

    def as_plan_quickly(self, layouts: Any) -> Array:
        if isinstance(layouts, np.ndarray) or (checks.is_list(layouts) and all(map(checks.is_list, layouts))):
            with suppress(ValueError):  # NumPy refuses rows of different lengths.
                array = np.asarray(layouts)
                if array.dtype.kind in "iu" and array.shape == self.instance.move_costs.shape:
                    return array.astype(np.int64, copy=False)
        if not checks.is_table(layouts):
            raise InputError(f"expected a table of periods x departments, not {brief(layouts)}")
        return self.as_plan(layouts)

    def as_layouts(self, plan: Array) -> Any:
        return plan.tolist()

    @property
    def is_present(self) -> Array:
        return np.ones((self.instance.n_periods, self.instance.n_departments), dtype=bool)

    def first_plan(self) -> Array:
        return resting_plan(self.instance)

    def kept_throughout(self, layout: Any, plan: Array) -> tuple[Array, Array]:
        return np.array(layout), np.broadcast_to(layout, plan.shape)

    def violations(self, plan: Array) -> Iterator[Violation]:
        return cost.violations(self.instance, plan)

    def layout_violations(self, period: int, layout: Array) -> Iterator[Violation]:
        return rules.layout_violations(self.instance, layout[None], period)

    def priced(self, plan: Array) -> tuple[Array, Costs] | None:
        """A method's own rounding can pass a budget slightly. Any other illegal plan is a fault, and raises."""
        try:
            return np.array(plan, dtype=np.int64), cost.evaluate(self.instance, plan)
        except InfeasibleError:
            if self.instance.budget is None:
                raise
            return None

    def costs(self, plan: Array) -> Costs:
        return cost.costs_of_plan(self.instance, plan)

    def costs_of(self, plans: Array) -> list[Cost]:
        return self._pricer.costs_of(plans)

    @cached_property
    def _pricer(self) -> BatchPricer:
        return BatchPricer(self.instance)

    @property
    def has_whole_costs(self) -> bool:
        return is_integral(self.instance)

    def distances(self, layout: Array) -> Array:
        return np.asarray(self.instance.distances[np.ix_(layout, layout)])

    def gaps(self, plan: Array, one: int, other: int) -> Array:
        return np.asarray(self._gaps[plan[:, one], plan[:, other]])

    @cached_property
    def _gaps(self) -> Array:
        return gaps_between(self.instance.distances)

    def gap_beyond_neighbours(self) -> Cost:
        return beyond_neighbours(self.instance.distances, self.instance.floor)

    def previous_layouts(self, plan: Array) -> Array:
        return cost.previous_layouts(self.instance, plan)

    def has_moved(self, plan: Array) -> Array:
        return np.asarray(plan != self.previous_layouts(plan))

    def move_costs(self, plan: Array) -> Array:
        return cost.department_move_costs(self.instance, plan)

    @property
    def has_free_moves(self) -> bool:
        return not dearest_moves(self.instance).any()

    def least_spending(self) -> Cost:
        return self.spending(resting_plan(self.instance))

    def _overlaps(self, ones: Array, others: Array) -> Array:
        return np.asarray(ones[:, None] == others)

    def static_instance(self) -> Instance:
        return plans.static_instance(self.instance)

    @property
    def tolerance(self) -> float:
        return 0 if self.has_whole_costs else PROOF_TOLERANCE

    def rounded_up(self, bound: Cost) -> Cost:
        if not self.has_whole_costs or bound == INFEASIBLE:
            return float(bound)
        whole = math.ceil(bound)
        return whole + -whole % self._cost_step

    @cached_property
    def _cost_step(self) -> int:
        return cost_step(self.instance)

    def place_name(self, place: Any) -> str:
        return str(self.instance.locations[place])

    def floor_words(self) -> str:
        return f"{self.instance.n_locations} locations"
