"""A hall's rules as arrays, and what follows from them for each department's shape."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.plant import Plant
from dflp.problem.rectangles.geometry import gaps, is_there
from dflp.problem.rectangles.hall import TOLERANCE, Hall


@dataclass(frozen=True, eq=False)
class Rules:
    """A department is *fixed*, a *machine* or *soft*. Zeros stand for what it does not have."""

    TABLES: ClassVar = ("areas", "max_aspect", "min_side", "sizes", "fixed", "gaps", "today")

    plant: Plant
    hall: Hall
    areas: Array  # T x N
    max_aspect: Array  # T x N
    min_side: Array  # T x N
    sizes: Array  # N x 2
    fixed: Array  # N x 4
    gaps: Array  # N x N: the least, by the clearance and by `apart`
    today: Array  # N x 4

    @property
    def clearance(self) -> float:
        return float(self.gaps[0, 0])

    @cached_property
    def is_present(self) -> Array:
        return np.asarray(self.areas > 0)

    @cached_property
    def is_fixed(self) -> Array:
        return is_there(self.fixed)

    @cached_property
    def is_machine(self) -> Array:
        return np.asarray((self.sizes[:, 0] > 0) & ~self.is_fixed)

    @cached_property
    def is_soft(self) -> Array:
        return np.asarray(~self.is_machine & ~self.is_fixed)

    @cached_property
    def can_move(self) -> Array:
        """T x N: whether it is there both in the period and just before. Coming and going are free."""
        return np.asarray(self.is_present & np.vstack([is_there(self.today), self.is_present[:-1]]))

    @cached_property
    def flows(self) -> Array:
        """T x N x N: both ways together, between two that are present."""
        flows = self.plant.flows * (self.is_present[:, :, None] & self.is_present[:, None]).astype(float)
        return np.asarray((flows + flows.transpose(0, 2, 1)) * (1 - np.eye(len(self.gaps))))

    @cached_property
    def spending_limits(self) -> Array:
        """The most that moves may cost up to and including each period."""
        budget = self.plant.budget
        return np.full(len(self.areas), np.inf) if budget is None else np.cumsum(np.minimum(budget, 1e300), dtype=float)

    def needs(self, areas: Array, aspects: Array, sides: Array, departments: Array) -> tuple[Array, Array]:
        """The least area and the least side under these limits, today's rectangle aside.

        Any rectangle with both shrinks about its centre to one that keeps the aspect too.
        """
        by_aspect = np.sqrt(areas / np.where(aspects > 0, aspects, np.inf))
        least = np.maximum(np.maximum(sides, by_aspect), areas / self.hall.sides.max())
        given = np.where(self.is_fixed[:, None], self.fixed[:, 2:], self.sizes)[departments]
        is_soft = self.is_soft[departments]
        areas = np.where(is_soft, np.maximum(areas, least**2), given.prod(axis=-1))
        return areas, np.where(is_soft, least, given.min(axis=-1))

    @cached_property
    def needs_by_period(self) -> tuple[Array, Array]:
        """Both T x N."""
        areas, sides = self.needs(self.areas, self.max_aspect, self.min_side, np.arange(len(self.gaps)))
        return areas * self.is_present, sides * self.is_present

    @cached_property
    def spare_share(self) -> float:
        """Of the hall, obstacles included, in the emptiest period."""
        return max(float(1 - self.needs_by_period[0].sum(axis=1).min() / self.hall.sides.prod()), 0)

    @cached_property
    def may_keep_today(self) -> Array:
        """T x N: whether today's rectangle keeps the rules that do not concern other departments."""
        today, hair = self.today, self.hall.hair
        is_inside = ((today[:, :2] >= -hair) & (today[:, :2] + today[:, 2:] <= self.hall.sides + hair)).all(axis=1)
        is_clear = (gaps(today[:, None], self.hall.blocks) >= -hair).all(axis=1)
        is_sized = ~self.is_machine | (np.abs(np.sort(today[:, 2:]) - np.sort(self.sizes)) <= hair).all(axis=1)
        is_placed = ~self.is_fixed | (np.abs(today - self.fixed) <= hair).all(axis=1)
        is_roomy = today[:, 2] * today[:, 3] >= self.areas * (1 - TOLERANCE)
        return np.asarray(self.is_present & is_roomy & is_inside & is_clear & is_sized & is_placed)

    @cached_property
    def least_shapes(self) -> tuple[Array, Array]:
        """T x N areas and T x N x 2 sides that no legal rectangle goes below, today's included."""
        areas, sides = self.needs_by_period
        today = np.where(self.may_keep_today[..., None], self.today[:, 2:], np.inf)
        sides = np.where(self.is_fixed[:, None], self.fixed[:, 2:], sides[..., None]) * self.is_present[..., None]
        longer = (self.sizes.max(axis=1) * self.is_machine * self.is_present)[..., None]
        sides = np.where(longer > self.hall.sides[::-1] + 3 * self.hall.hair, longer, sides)  # too long to be turned
        return np.minimum(areas, today.prod(axis=2)), np.minimum(sides, today)

    def row(self, period: int, along: int) -> tuple[Array, Array]:
        """Those that are too deep to pass each other on this axis, and the least length that each takes of it."""
        (areas, sides), room = self.least_shapes, self.hall.sides[1 - along] + 3 * self.hall.hair
        is_deep = 2 * sides[period, :, 1 - along] + self.clearance > room + 2 * self.hall.hair
        members = np.flatnonzero(is_deep & self.is_present[period])
        return members, np.maximum(sides[period, members, along], areas[period, members] / room)

    @cached_property
    def least_moves(self) -> Array:
        """T x N: fees that no plan avoids by then, since a rectangle of today cannot last."""
        has_lasted = np.logical_and.accumulate(self.may_keep_today & self.can_move)
        must_have_moved = np.logical_and.accumulate(self.can_move) & ~has_lasted
        is_due = np.diff(must_have_moved.astype(int), axis=0, prepend=0) > 0
        return np.asarray(is_due * np.minimum.accumulate(self.plant.move_costs).astype(float))
