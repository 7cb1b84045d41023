"""The own aisles from which a fresh annealing starts. The annealer changes them only slowly, so they must vary."""

import math
from functools import cached_property

import numpy as np

from dflp.heuristics.halls.aisles.finding import aisles_in
from dflp.problem.checks import Array
from dflp.problem.halls.instance import HallInstance, rules_of

# Given aisles are enough if their two sides are this many times as long as the departments' sides, taken as squares.
_AMPLE_FRONTAGE = 1.1
# New aisles offer at least this multiple.
_LEAST_FRONTAGE = 0.75
# Where the given aisles are enough, they are all that a start has with this chance. Else it is the second.
_GIVEN_CHANCES = (0.65, 0.1)
# Any other start takes the aisles of today's layout with this chance, if there is one.
_TODAYS_CHANCE = 0.25
# Once there is a plan, a start takes its aisles with this chance, with one more or one fewer.
_VARYING_CHANCE = 0.3
# So does a plan that is heated again, with this chance.
_KICK_CHANCE = 0.15
# A row of departments along a new aisle is this many usual sides deep.
_ROW_DEPTHS = (0.95, 1.4)
# Such aisles run along the longer side with this chance, which needs fewer of them.
_LENGTHWISE_CHANCE = 0.75
# A further aisle crosses them with this chance.
_CROSSING_CHANCE = 0.35
# A branch is this many usual sides long.
_BRANCH_LENGTHS = (0.7, 3)
# In a roomy hall, the first network covers a part that the departments fill to this share.
_FIRST_FILL = 0.65
_NONE = np.zeros((0, 4))


class Starts:
    def __init__(self, instance: HallInstance, given: Array, most: int, random: np.random.Generator) -> None:
        """`most` is the number of own aisles for which there is room."""
        rules = rules_of(instance)
        self._instance = instance
        self._rules = rules
        self._given = given
        self._most = most
        self._random = random
        self._half = (instance.aisle_width or 0) / 2
        areas = rules.needs_by_period.areas
        self._side = math.sqrt(areas.sum() / rules.is_present.sum())
        self._frontage = float(np.sqrt(areas).sum(axis=1).max())

    def fresh(self, best: Array | None) -> Array:
        """`best` has the own aisles of the best plan so far."""
        random = self._random
        if best is not None and random.random() < _VARYING_CHANCE:
            return self._varied(best)
        is_ample = 2 * _lengths(self._given).sum() >= _AMPLE_FRONTAGE * self._frontage
        if len(self._given) and random.random() < _GIVEN_CHANCES[not is_ample]:
            return _NONE
        if random.random() < _TODAYS_CHANCE and len(self._todays):
            return self._todays
        return self._with_branches() if len(self._given) else self._parallel()

    def now_and_then_varied(self, aisles: Array) -> Array:
        return self._varied(aisles) if self._random.random() < _KICK_CHANCE else aisles

    def of_plan(self, plan: Array) -> Array:
        aisles = aisles_in(self._instance, plan, self._given, self._most)
        return aisles if len(aisles) + len(self._given) else self._parallel()

    @cached_property
    def _todays(self) -> Array:
        today = self._rules.today
        return aisles_in(self._instance, today, self._given, self._most) if today.any() else _NONE

    def _varied(self, aisles: Array) -> Array:
        if len(aisles) > (not len(self._given)) and self._random.random() < 1 / 2:
            return np.delete(aisles, self._random.integers(len(aisles)), axis=0)
        return self._branched(aisles)

    def _with_branches(self) -> Array:
        """Branches of the given aisles, and of each other, until there is enough frontage."""
        wanted = self._random.uniform(1, 1.5) * _AMPLE_FRONTAGE * self._frontage / 2 - _lengths(self._given).sum()
        aisles = self._branched(_NONE)
        while _lengths(aisles).sum() < wanted and len(aisles) < self._most // 2:
            aisles = self._branched(aisles)
        return aisles

    def _branched(self, aisles: Array) -> Array:
        """These aisles, and one more that leaves any aisle at a right angle, towards the roomier side by preference."""
        random = self._random
        hall = self._instance.hall.sides
        trunks = np.vstack([self._given, aisles])
        if not len(trunks):
            return self._parallel()
        weights = _lengths(trunks) + self._half
        trunk = random.choice(trunks, p=weights / weights.sum())
        axis = int(np.argmin(trunk[2:] - trunk[:2]))
        ends = np.tile(trunk[:2] + random.random(2) * (trunk[2:] - trunk[:2]), (2, 1))
        heading = 1 if random.random() > ends[0, axis] / hall[axis] else -1
        ends[1, axis] += heading * random.uniform(*_BRANCH_LENGTHS) * self._side
        branch = np.sort(ends, axis=0).clip(self._half, hall - self._half)
        return np.vstack([aisles[: self._most - 1], branch.ravel()])

    def _parallel(self) -> Array:
        """Aisles with a row of departments on each side, and those that cross them: a spine, a comb or a ladder."""
        random = self._random
        corner, region = self._region()
        along = int(region.argmax() if random.random() < _LENGTHWISE_CHANCE else region.argmin())
        across = 1 - along
        depth = random.uniform(*_ROW_DEPTHS) * self._side + self._rules.clearances.mean() / 2

        fewest = math.ceil(_LEAST_FRONTAGE * self._frontage / (2 * region[along]))
        count = min(max(round(region[across] / (2 * (depth + self._half))), fewest), self._most // 2)
        levels = corner[across] + region[across] * (np.arange(count) + 0.5) / count
        inset = min(depth, region[along]) / 2
        aisles = [[corner[along] + inset, level, corner[along] + region[along] - inset, level] for level in levels]

        # A single aisle needs no crossing. If it has one, that reaches out to both sides.
        crossings = int(random.random() < _CROSSING_CHANCE) + (count > 1)
        shares = (np.arange(crossings) + random.uniform(0.25, 0.75, crossings)) / max(crossings, 1)
        reach = depth * (count == 1)
        places = corner[along] + inset + shares * (region[along] - 2 * inset)
        aisles += [[place, levels[0] - reach, place, levels[-1] + reach] for place in places]
        boxes = np.array(aisles)[:, [along, across, along + 2, across + 2]]
        return np.asarray(boxes.clip(self._half, np.tile(self._instance.hall.sides - self._half, 2)))

    def _region(self) -> tuple[Array, Array]:
        """The corner and the sides of the part of the hall that the network covers."""
        instance = self._instance
        rules = self._rules
        hall = instance.hall.sides
        needed = rules.needs_by_period.areas.sum(axis=1).max() / _FIRST_FILL + self._frontage * self._half
        is_tied = rules.is_fixed.any() or rules.today.any() or instance.walls or instance.allowed
        sides = hall if is_tied else np.minimum(hall, np.maximum(math.sqrt(needed), needed / hall[::-1]))
        return self._random.random(2) * (hall - sides), sides


def _lengths(aisles: Array) -> Array:
    return np.asarray((aisles[:, 2:] - aisles[:, :2]).max(axis=1))
