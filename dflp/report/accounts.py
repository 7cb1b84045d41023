"""A plan's figures beside those of keeping one layout. Money and closeness ratings are never added together here."""

from functools import cached_property
from itertools import accumulate, groupby
from typing import Any, NamedTuple

import numpy as np

from dflp.problem.base import Move
from dflp.problem.checks import Array
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.plant import material_flows
from dflp.problem.result import Cost
from dflp.report.flows import Flow, heaviest_flows, shown_flows


def closeness_score(instance: EitherInstance, plan: Any) -> Cost:
    return 0 if instance.ratings is None else sum(_priced(instance, [instance.ratings] * len(plan), plan))


def _priced(instance: EitherInstance, flows: Any, plan: Any) -> list[Cost]:
    """Each period's flows times its distances."""
    distances = map(problem_of(instance).distances, np.asarray(plan))
    return [(amounts * lengths).sum().item() for amounts, lengths in zip(flows, distances, strict=True)]


def kept_layout(layouts: Any) -> list[Any]:
    """Each department's first place in a plan."""
    return [next((place for place in places if place is not None), None) for places in zip(*layouts, strict=True)]


class Payback(NamedTuple):
    """The moment after which a plan is never behind again."""

    period: int
    share: float  # This much of that period has passed.


class FlowRow(NamedTuple):
    """A flow over all periods. Its distances are the means that a load travels, without the plan and with it."""

    flow: Flow
    before: float
    after: float
    cost: Cost
    saving: Cost


class Accounts:
    """A plan, held against a reference layout that might be kept throughout instead.

    The reference need not keep the rules. Nor need an idea, which is given as an array and taken just as it stands.
    """

    def __init__(self, instance: EitherInstance, layouts: Any, reference: Any, *, is_an_idea: bool = False) -> None:
        self.instance = instance
        self.problem = problem_of(instance)
        self.plan = np.asarray(layouts) if is_an_idea else self.problem.as_printed(layouts)
        self.reference, self.kept = self.problem.kept_throughout(reference, self.plan)
        self._shown, self.has_material = shown_flows(instance)

        material = material_flows(instance)
        self.handling = _priced(instance, material, self.plan)
        self.reference_handling = _priced(instance, material, self.kept)
        self.score = closeness_score(instance, self.plan)
        self.reference_score = closeness_score(instance, self.kept)

        self.outlays: list[Cost] = self.problem.move_costs(self.plan).sum(axis=1).tolist()
        self.spent = sum(self.outlays)
        self.reference_cost = sum(self.reference_handling)
        self.cost = sum(self.handling) + self.spent
        self.saving = self.reference_cost - self.cost

    @cached_property
    def moves(self) -> list[Move]:
        return self.problem.moves(self.plan)

    @property
    def gain(self) -> Cost:
        """The saving. In a plant without material flows, it is the fall in the closeness score."""
        return self.saving if self.has_material else self.reference_score - self.score

    @property
    def savings(self) -> list[Cost]:
        """The saving in each period, after that period's moves are paid."""
        periods = zip(self.reference_handling, self.handling, self.outlays, strict=True)
        return [kept - handling - outlay for kept, handling, outlay in periods]

    @property
    def stages(self) -> list[range]:
        """The periods that each layout lasts."""
        runs = (list(run) for _, run in groupby(range(len(self.plan)), lambda t: self.plan[t].tobytes()))
        return [range(run[0], run[-1] + 1) for run in runs]

    @property
    def payback(self) -> Payback | None:
        """None means that no move puts the plan behind, or that it never catches up.

        Moves are paid at a period's start, and handling evenly through it.
        """
        if not self.spent or self.saving <= 0:
            return None
        at_ends = list(accumulate(self.savings))
        at_starts = [before - outlay for before, outlay in zip([0, *at_ends], self.outlays, strict=False)]
        behind = [period for period, lead in enumerate(at_starts) if lead < 0 and any(self.outlays[: period + 1])]
        if not behind:
            return None
        last = behind[-1]
        return Payback(last, at_starts[last] / (at_starts[last] - at_ends[last]))

    def flows_in(self, periods: range) -> Array:
        """The mean flows of these periods."""
        return np.asarray(self._shown[periods.start : periods.stop].mean(axis=0))

    def flow_rows(self, count: int) -> list[FlowRow]:
        """The heaviest flows over all periods."""
        heaviest = heaviest_flows(self._shown.sum(axis=0), count)
        kept = self._flow_costs(heaviest, self.kept)
        planned = self._flow_costs(heaviest, self.plan)
        rows = []
        for flow, before, after in zip(heaviest, kept, planned, strict=True):
            loads = flow.amount * (1 + flow.is_both_ways)
            rows.append(FlowRow(flow, before / loads, after / loads, after, before - after))
        return rows

    def _flow_costs(self, flows: list[Flow], plan: Array) -> list[Cost]:
        """What each flow costs under a plan, with the way back where that is the same flow."""
        # Each row is a flow, and the two columns are the way there and the way back.
        sources = np.array([(flow.source, flow.sink) for flow in flows], dtype=int).reshape(-1, 2)
        sinks = sources[:, ::-1]
        costs = np.zeros(sources.shape, dtype=int)
        for amounts, layout in zip(self._shown, plan, strict=True):
            costs = costs + amounts[sources, sinks] * self.problem.distances(layout)[sources, sinks]
        return [ways[: 1 + flow.is_both_ways].sum().item() for flow, ways in zip(flows, costs, strict=True)]
