"""A plan's figures beside those of keeping one layout. Money and closeness ratings are never added together here."""

from dataclasses import dataclass
from itertools import accumulate, groupby
from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.cost import checked_plan, department_move_costs, previous_layouts
from dflp.problem.instance import Instance, material_flows
from dflp.problem.result import Cost


@dataclass(frozen=True)
class Move:
    number: int  # through the whole plan, from 1
    period: int
    department: int
    origin: int
    destination: int
    cost: Cost


@dataclass(frozen=True)
class Flow:
    source: int
    sink: int
    amount: Cost
    is_both_ways: bool  # the same amount comes back


def moves_of(instance: Instance, plan: Array) -> list[Move]:
    """Each move is followed by that of the department whose place it takes, so that they read as chains."""
    before, costs, moves = previous_layouts(instance, plan), department_move_costs(instance, plan), list[Move]()
    for t, (origins, destinations) in enumerate(zip(before.tolist(), plan.tolist(), strict=True)):
        leaving = {origin: i for i, origin in enumerate(origins) if origin != destinations[i]}
        for origin in sorted(leaving, key=set(destinations).__contains__):  # chains start where nobody arrives
            while (i := leaving.pop(origin, None)) is not None:
                moves.append(Move(len(moves) + 1, t, i, origin, destinations[i], costs[t, i].item()))
                origin = destinations[i]
    return moves


def closeness_score(instance: Instance, plan: Any) -> Cost:
    return 0 if instance.ratings is None else sum(_priced(instance, [instance.ratings] * len(plan), plan))


def _priced(instance: Instance, flows: Any, plan: Any) -> list[Cost]:
    distances = (instance.distances[np.ix_(layout, layout)] for layout in plan)
    return [(table * ways).sum().item() for table, ways in zip(flows, distances, strict=True)]


def shown_flows(instance: Instance) -> tuple[Array, bool]:
    """The material; or the ratings, where there is none. Then whether it is the material."""
    material = material_flows(instance)
    return (material, True) if instance.ratings is None or material.any() else (instance.flows, False)


def heaviest_flows(flows: Array, count: int) -> list[Flow]:
    is_both_ways = flows == flows.T
    ranked = np.where(np.tril(is_both_ways), 0, flows * (1 + is_both_ways)).ravel()
    used = np.flatnonzero(ranked)
    pairs = [divmod(int(flat), len(flows)) for flat in used[np.argsort(-ranked[used], kind="stable")[:count]]]
    return [Flow(i, k, flows[i, k].item(), bool(is_both_ways[i, k])) for i, k in pairs]


class Accounts:
    """`reference` is a layout that might be kept throughout instead; it need not keep the rules."""

    def __init__(self, instance: Instance, layouts: Any, reference: Any) -> None:
        self.instance, self.plan, self.reference = instance, checked_plan(instance, layouts), np.array(reference)
        self.moves, (self._shown, self.has_material) = moves_of(instance, self.plan), shown_flows(instance)
        plans, material = (self.plan, [self.reference] * instance.n_periods), material_flows(instance)
        self.handling, self.reference_handling = (_priced(instance, material, plan) for plan in plans)
        self.score, self.reference_score = (closeness_score(instance, plan) for plan in plans)
        self.outlays: list[Cost] = department_move_costs(instance, self.plan).sum(axis=1).tolist()
        self.spent, self.reference_cost = sum(self.outlays), sum(self.reference_handling)
        self.cost = sum(self.handling) + self.spent
        self.saving = self.reference_cost - self.cost

    @property
    def gain(self) -> Cost:
        """The saving; without material, the fall in the closeness score."""
        return self.saving if self.has_material else self.reference_score - self.score

    @property
    def savings(self) -> list[Cost]:
        """By period, after its moves."""
        periods = zip(self.reference_handling, self.handling, self.outlays, strict=True)
        return [kept - handling - outlay for kept, handling, outlay in periods]

    @property
    def stages(self) -> list[range]:
        """The periods that each layout lasts."""
        runs = (list(run) for _, run in groupby(range(len(self.plan)), lambda t: self.plan[t].tobytes()))
        return [range(run[0], run[-1] + 1) for run in runs]

    @property
    def payback(self) -> tuple[int, float] | None:
        """The period, and the share of it, after which the plan is never behind again.

        None if no move puts it behind, or it stays so. Moves are paid at a period's start, and handling evenly.
        """
        if not self.spent or self.saving <= 0:
            return None
        ends = list(accumulate(self.savings))
        starts = [before - outlay for before, outlay in zip([0, *ends], self.outlays, strict=False)]
        behind = [period for period, start in enumerate(starts) if start < 0 and any(self.outlays[: period + 1])]
        return (behind[-1], starts[behind[-1]] / (starts[behind[-1]] - ends[behind[-1]])) if behind else None

    def flows_in(self, periods: range) -> Array:
        """The mean for a period."""
        return np.asarray(self._shown[periods.start : periods.stop].mean(axis=0))

    def flow_rows(self, count: int) -> list[dict[str, Any]]:
        """The heaviest over all periods. A distance is the mean that a load travels."""
        flows, rows = self._shown, []
        kept = np.broadcast_to(self.reference, self.plan.shape)
        for flow in heaviest_flows(flows.sum(axis=0), count):
            ways = [(flow.source, flow.sink), (flow.sink, flow.source)][: 1 + flow.is_both_ways]
            before, after = (
                sum((flows[:, i, k] @ self.instance.distances[plan[:, i], plan[:, k]]).item() for i, k in ways)
                for plan in (kept, self.plan)
            )
            loads = flow.amount * len(ways)
            rows.append(
                {
                    "flow": flow,
                    "before": before / loads,
                    "after": after / loads,
                    "cost": after,
                    "saving": before - after,
                }
            )
        return rows
