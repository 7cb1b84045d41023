"""One thread's few good plans, no two of the same cost or of nearly the same shape."""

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
    shape: Array  # This tells how alike two plans are, whether or not one is mirrored.


@dataclass
class Population:
    length: float  # A usual annealing has this many sweeps.
    size: int = schedule.POPULATION
    members: list[Member] = field(default_factory=list)  # The cheapest comes first.
    stalled: int = 0  # This many children have come since the last better plan.

    def pick(self, random: np.random.Generator) -> Member:
        """The cheaper, the likelier."""
        return self.members[int(len(self.members) * random.random() ** 2)]

    def insert(self, child: Member, margin: float, niche: float) -> bool:
        """A child must beat the members whose shape differs by less than `niche`, and then replaces them all."""
        reach = niche * child.shape.sum()
        alike = [member for member in self.members if np.abs(member.shape - child.shape).sum() < reach]
        is_copy = any(abs(member.cost - child.cost) <= margin for member in self.members)
        if is_copy or (alike and alike[0].cost < child.cost):
            return False
        if not self.members or child.cost < self.members[0].cost:
            self.stalled = 0
        others = [member for member in self.members if member not in alike]
        self.members = sorted([*others, child], key=lambda member: member.cost)[: self.size]
        return True
