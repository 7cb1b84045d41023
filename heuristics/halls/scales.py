"""The units in which the kernels work, so that one schedule suits every plant."""

import math
from typing import NamedTuple

import numpy as np

from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.problem.halls.rules import Rules


class Scales(NamedTuple):
    length: float  # This is the hall's longer side.
    cost: float  # This is about one department's share of the handling in one period.
    pull: float  # A usual department changes the cost by this many units when it shifts by its own side.
    elongation: float  # Neighbours along an aisle lie this many times further apart than squares would.

    @classmethod
    def of(cls, instance: HallInstance) -> "Scales":
        rules = rules_of(instance)
        count = max(int(rules.is_present.sum()), 1)
        elongation = 1.0 if instance.aisle_width is None else _elongation(rules)
        side = elongation * math.sqrt(rules.areas.sum() / count) + float(rules.clearances.mean())
        partners = (rules.flows > 0).sum() / count
        handling = rules.flows.sum() / 2 * side * max(math.sqrt(partners) / 2, 1)
        moves = instance.move_costs.sum() + instance.move_costs_per_distance.sum() * side
        cost = float(handling or moves or 1) / count
        pulls = np.sqrt((rules.flows**2).sum(axis=2))
        return cls(float(instance.hall.sides.max()), cost, float(pulls.sum() / count * side / cost) or 1, elongation)


def _elongation(rules: Rules) -> float:
    """The departments' mean sides, over those of squares. Only machines can be known to be long and thin."""
    squares = np.sqrt(rules.areas.max(axis=0))
    return float(np.where(rules.has_size, rules.sizes.mean(axis=1), squares).sum() / (squares.sum() or 1)) or 1
