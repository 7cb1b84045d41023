"""A plan's figures beside those of keeping one layout. Money and closeness ratings are never added together here."""

from dataclasses import dataclass
from itertools import accumulate, groupby
from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.cost import previous_layouts
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.plant import material_flows
from dflp.problem.rectangles import cost as hall_cost
from dflp.problem.rectangles.geometry import checked_layout, is_there
from dflp.problem.rectangles.instance import HallInstance
from dflp.problem.result import Cost


@dataclass(frozen=True)
class Move:
    number: int  # through the whole plan, from 1
    period: int
    department: int
    origin: Any  # a location or a rectangle
    destination: Any
    cost: Cost


@dataclass(frozen=True)
class Flow:
    source: int
    sink: int
    amount: Cost
    is_both_ways: bool  # the same amount comes back


def moves_of(instance: EitherInstance, plan: Array) -> list[Move]:
    """Each move is followed by that of the department whose place it takes, so that they read as chains."""
    costs = problem_of(instance).move_costs(plan)
    moves = list[Move]()
    if isinstance(instance, HallInstance):  # there are no chains
        before = hall_cost.previous_layouts(instance, plan)
        moved = np.argwhere(hall_cost.has_moved(instance, plan)).tolist()
        return [Move(at, t, i, before[t, i], plan[t, i], costs[t, i].item()) for at, (t, i) in enumerate(moved, 1)]
    before = previous_layouts(instance, plan)
    for t, (origins, destinations) in enumerate(zip(before.tolist(), plan.tolist(), strict=True)):
        leaving = {origin: i for i, origin in enumerate(origins) if origin != destinations[i]}
        for origin in sorted(leaving, key=set(destinations).__contains__):  # chains start where nobody arrives
            while (i := leaving.pop(origin, None)) is not None:
                moves.append(Move(len(moves) + 1, t, i, origin, destinations[i], costs[t, i].item()))
                origin = destinations[i]
    return moves


def place_name(instance: EitherInstance, place: Any) -> str:
    """Of a location or a rectangle."""
    if not isinstance(instance, HallInstance):
        return str(instance.locations[place])
    x, y, width, height = (round(figure, 3 - int(np.log10(instance.hall.sides.max()))) + 0 for figure in place.tolist())
    return f"{width:.10g} \u00d7 {height:.10g} at {abs(x):.10g}, {abs(y):.10g}"


def closeness_score(instance: EitherInstance, plan: Any) -> Cost:
    return 0 if instance.ratings is None else sum(_priced(instance, [instance.ratings] * len(plan), plan))


def _priced(instance: EitherInstance, flows: Any, plan: Any) -> list[Cost]:
    distances = map(problem_of(instance).distances, np.asarray(plan))
    return [(table * ways).sum().item() for table, ways in zip(flows, distances, strict=True)]


def shown_flows(instance: EitherInstance) -> tuple[Array, bool]:
    """The material; or the ratings, where there is none. Then whether it is the material."""
    material = material_flows(instance)
    flows, is_material = (material, True) if instance.ratings is None or material.any() else (instance.flows, False)
    if isinstance(instance, HallInstance):
        flows = flows * (instance.areas[:, None] > 0) * (instance.areas[..., None] > 0)
    return flows, is_material


def heaviest_flows(flows: Array, count: int) -> list[Flow]:
    is_both_ways = flows == flows.T
    ranked = np.where(np.tril(is_both_ways), 0, flows * (1 + is_both_ways)).ravel()
    used = np.flatnonzero(ranked)
    pairs = [divmod(int(flat), len(flows)) for flat in used[np.argsort(-ranked[used], kind="stable")[:count]]]
    return [Flow(i, k, flows[i, k].item(), bool(is_both_ways[i, k])) for i, k in pairs]


def kept_layout(layouts: Any) -> list[Any]:
    """Each department's first place in a plan."""
    return [next((place for place in own if place is not None), None) for own in zip(*layouts, strict=True)]


def _kept_throughout(instance: EitherInstance, reference: Any, plan: Array) -> tuple[Array, Array]:
    """The layout, and the plan that keeps it. In that plan, a new department stands where the other first puts it."""
    if not isinstance(instance, HallInstance):
        return np.array(reference), np.broadcast_to(reference, plan.shape)
    layout = checked_layout("reference", reference, instance.n_departments)
    first = plan[is_there(plan).argmax(axis=0), np.arange(instance.n_departments)]
    return layout, np.where(is_there(layout)[:, None], layout, first) * is_there(plan)[..., None]


class Accounts:
    """`reference` is a layout that might be kept throughout instead; it need not keep the rules."""

    def __init__(self, instance: EitherInstance, layouts: Any, reference: Any) -> None:
        self.instance = instance
        self._problem = problem_of(instance)
        self.plan = self._problem.checked(layouts)[0]
        self.reference, self.kept = _kept_throughout(instance, reference, self.plan)
        self.moves = moves_of(instance, self.plan)
        (self._shown, self.has_material) = shown_flows(instance)
        plans = (self.plan, self.kept)
        material = material_flows(instance)
        self.handling, self.reference_handling = (_priced(instance, material, plan) for plan in plans)
        self.score, self.reference_score = (closeness_score(instance, plan) for plan in plans)
        self.outlays: list[Cost] = self._problem.move_costs(self.plan).sum(axis=1).tolist()
        self.spent = sum(self.outlays)
        self.reference_cost = sum(self.reference_handling)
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
        flows = self._shown
        rows = []
        heaviest = heaviest_flows(flows.sum(axis=0), count)
        sources = np.array([(flow.source, flow.sink) for flow in heaviest], dtype=int).reshape(-1, 2)
        ends = sources, sources[:, ::-1]  # by flow, and then there or back
        amounts = flows[:, ends[0], ends[1]]
        kept, planned = (
            sum(own * self._problem.distances(layout)[ends] for own, layout in zip(amounts, plan, strict=True))
            for plan in (self.kept, self.plan)
        )
        for number, flow in enumerate(heaviest):
            before, after = (
                np.asarray(costs)[number, : 1 + flow.is_both_ways].sum().item() for costs in (kept, planned)
            )
            loads = flow.amount * (1 + flow.is_both_ways)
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
