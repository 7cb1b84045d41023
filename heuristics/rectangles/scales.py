"""The units in which the kernels work, so that one schedule suits every plant."""

import math
from typing import NamedTuple

import numpy as np

from dflp.problem.rectangles.instance import HallInstance, rules_of


class Scales(NamedTuple):
    length: float  # the hall's longer side
    cost: float  # about a department's share of the handling in one period
    pull: float  # what a usual department's step of its own length changes, in that unit of cost

    @classmethod
    def of(cls, instance: HallInstance) -> "Scales":
        rules = rules_of(instance)
        count = max(int(rules_of(instance).is_present.sum()), 1)
        side = math.sqrt(rules.areas.sum() / count) + instance.clearance
        partners = (rules.flows > 0).sum() / count
        handling = rules.flows.sum() / 2 * side * max(math.sqrt(partners) / 2, 1)
        moves = instance.move_costs.sum() + instance.move_costs_per_distance.sum() * side
        cost = float(handling or moves or 1) / count
        pulls = np.sqrt((rules.flows**2).sum(axis=2))
        return cls(float(instance.hall.sides.max()), cost, float(pulls.sum() / count * side / cost) or 1)
