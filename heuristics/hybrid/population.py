"""One thread's few good plans, no two of the same cost."""

from dataclasses import dataclass, field

import numpy as np

from dflp.heuristics.hybrid import schedule
from dflp.heuristics.hybrid.schedule import Style
from dflp.problem.checks import Array
from dflp.problem.result import Cost


@dataclass(frozen=True, eq=False)
class Member:
    cost: Cost
    plan: Array
    style: Style


@dataclass
class Population:
    length: float  # A usual annealing has this many sweeps.
    size: int = schedule.POPULATION
    members: list[Member] = field(default_factory=list)  # The cheapest comes first.
    stalled: int = 0  # This many children have come since the last better plan.

    def pick(self, random: np.random.Generator) -> Member:
        """A random member. The cheaper it is, the likelier it is picked."""
        return self.members[int(len(self.members) * random.random() ** 2)]

    def insert(self, child: Member, margin: float) -> bool:
        """Whether the child is new. One whose cost is within `margin` of a member's is taken for a copy."""
        if any(abs(member.cost - child.cost) <= margin for member in self.members):
            return False
        if not self.members or child.cost < self.members[0].cost:
            self.stalled = 0
        self.members = sorted([*self.members, child], key=lambda member: member.cost)[: self.size]
        return True
