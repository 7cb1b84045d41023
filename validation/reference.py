"""Prices and solves in plain Python, sharing no code with what it checks."""

import math
from collections.abc import Sequence
from itertools import permutations

from dflp.problem.instance import Instance
from dflp.problem.result import Cost

Layout = Sequence[int]
# Enumerating more plans than this takes plain Python over a second.
_MOST_PLANS = 400_000
# The same holds for this many layouts in a single period.
_MOST_LAYOUTS = 50_000


class Reference:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._flows = instance.flows.tolist()
        self._distances = instance.distances.tolist()
        self._fees = instance.move_costs.tolist()
        self._rates = instance.move_costs_per_distance.tolist()
        self._table = None if instance.move_cost_table is None else instance.move_cost_table.tolist()
        self._initial = None if instance.initial_layout is None else tuple(instance.initial_layout.tolist())
        budget = [math.inf] * instance.n_periods if instance.budget is None else instance.budget.tolist()
        self._limits = [sum(budget[: period + 1]) for period in range(instance.n_periods)]

    def price(self, plan: Sequence[Layout]) -> Cost | None:
        """The plan's cost, or None if it breaks a rule."""
        if len(plan) != self._instance.n_periods or not all(map(self._is_layout, plan)):
            return None
        handling: Cost = 0
        spent: Cost = 0
        for period, (before, layout) in enumerate(zip([self._initial, *plan], plan, strict=False)):
            handling += self._handling(period, layout)
            spent += self._moves(period, before, layout)
            if not self._is_affordable(period, spent):
                return None
        return handling + spent

    @property
    def is_tiny(self) -> bool:
        layouts = math.perm(self._instance.n_locations, self._instance.n_departments)
        return math.log(layouts) * self._instance.n_periods <= math.log(_MOST_PLANS) and layouts <= _MOST_LAYOUTS

    def enumerate(self) -> Cost:
        """The least cost of all plans, each of which is visited."""
        instance = self._instance
        layouts = list(filter(self._is_layout, permutations(range(instance.n_locations), instance.n_departments)))
        # Each plan so far is its last layout, its handling cost and what its moves cost.
        plans: list[tuple[Layout | None, Cost, Cost]] = [(self._initial, 0, 0)]
        for period in range(instance.n_periods):
            handling = [self._handling(period, layout) for layout in layouts]
            moves = {
                last: [self._moves(period, last, layout) for layout in layouts] for last in {plan[0] for plan in plans}
            }
            plans = [
                (layout, so_far + cost, spent + move)
                for last, so_far, spent in plans
                for layout, cost, move in zip(layouts, handling, moves[last], strict=True)
                if self._is_affordable(period, spent + move)
            ]
        return min(handling + spent for _, handling, spent in plans)

    def _is_layout(self, layout: Layout) -> bool:
        instance = self._instance
        everywhere = range(self._instance.n_locations)
        if not len(layout) == len(set(layout)) == instance.n_departments:
            return False
        places = dict(zip(instance.departments, layout, strict=True))
        is_allowed = all(at in instance.allowed.get(name, everywhere) for name, at in places.items())
        return is_allowed and all(self._is_far(places[one], places[other], far) for one, other, far in instance.apart)

    def _is_far(self, here: int, there: int, least: Cost) -> bool:
        gap = min(self._distances[here][there], self._distances[there][here])
        return bool(gap >= (least if isinstance(gap, int) else least * (1 - 1e-12)))

    def _is_affordable(self, period: int, spent: Cost) -> bool:
        limit = self._limits[period]
        return bool(spent <= (limit if isinstance(spent + limit, int) else limit * (1 + 1e-12)))

    def _handling(self, period: int, layout: Layout) -> Cost:
        flows = self._flows[period]
        distances = self._distances
        cost: Cost = sum(
            flows[i][k] * distances[here][there] for i, here in enumerate(layout) for k, there in enumerate(layout)
        )
        return cost

    def _moves(self, period: int, before: Layout | None, after: Layout) -> Cost:
        cost: Cost = 0
        for i, (origin, destination) in enumerate(zip(before or after, after, strict=True)):
            if origin != destination:
                cost += self._fees[period][i] + self._rates[period][i] * self._distances[origin][destination]
                cost += self._table[period][i][origin][destination] if self._table else 0
        return cost


def optimum_if_tiny(instance: Instance) -> Cost | None:
    reference = Reference(instance)
    return reference.enumerate() if reference.is_tiny else None
