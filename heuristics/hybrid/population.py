"""One thread's few good plans, no two of the same cost."""

from dataclasses import dataclass, field

import numpy as np

from dflp.heuristics.hybrid.schedule import POPULATION, Style
from dflp.problem.checks import Array
from dflp.problem.result import Cost


@dataclass(frozen=True, eq=False)
class Member:
    cost: Cost
    plan: Array
    style: Style


@dataclass
class Population:
    length: float  # the sweeps of a usual annealing
    members: list[Member] = field(default_factory=list)  # cheapest first
    stalled: int = 0  # children since the last better plan

    def pick(self, random: np.random.Generator) -> Member:
        """The cheaper, the likelier."""
        return self.members[int(len(self.members) * random.random() ** 2)]

    def insert(self, child: Member, parent: Member | None, margin: float) -> bool:
        """A child with a parent may only replace it, which keeps near copies from filling the population."""
        is_copy = any(abs(member.cost - child.cost) <= margin for member in self.members)
        if is_copy or (parent and parent.cost < child.cost):
            return False
        if not self.members or child.cost < self.members[0].cost:
            self.stalled = 0
        others = [member for member in self.members if member is not parent]
        self.members = sorted([*others, child], key=lambda member: member.cost)[:POPULATION]
        return True
