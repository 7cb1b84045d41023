"""A hall's rules as arrays, and what follows from them for each department's shape."""

from dataclasses import dataclass, replace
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
    tolerance: float = 0.0  # by how much the properties below let a rule be missed

    @cached_property
    def loosened(self) -> "Rules":
        """The rules as the check applies them. Searches aim at the exact ones, but a bound must hold under these."""
        return replace(self, tolerance=TOLERANCE)

    @property
    def slack(self) -> float:
        """The tolerance as a length."""
        return self.tolerance * max(self.hall.width, self.hall.height)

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
    def given_sides(self) -> Array:
        """N x 2: those of a fixed department or a machine."""
        return np.where(self.is_fixed[:, None], self.fixed[:, 2:], self.sizes)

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
        if self.plant.budget is None:
            return np.full(len(self.areas), np.inf)
        return np.cumsum(np.minimum(self.plant.budget, 1e300) * (1 + self.tolerance), dtype=float)

    def needs(self, areas: Array, aspects: Array, sides: Array, departments: Array) -> tuple[Array, Array]:
        """The least area and the least side under these limits, today's rectangle aside.

        Any rectangle with both shrinks about its centre to one that keeps the aspect too.
        """
        areas = areas * (1 - self.tolerance)
        by_aspect = np.sqrt(areas / np.where(aspects > 0, aspects * (1 + self.tolerance), np.inf))
        by_walls = areas / (self.hall.sides.max() + 2 * self.slack)
        least = np.maximum(np.maximum(sides - self.slack, by_aspect), by_walls)
        given = (self.given_sides[departments] - self.slack).clip(0)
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
        return self._may_stand_near_today(self.slack)

    def _may_stand_near_today(self, drift: float | Array) -> Array:
        """T x N: false only if no rectangle keeps those rules whose four figures are within `drift` of today's."""
        corners = self.today[:, :2]
        sides = self.today[:, 2:]
        overhang = np.maximum(-corners, corners + sides - self.hall.sides).max(axis=1)
        on_obstacle = (-gaps(self.today[:, None], self.hall.blocks)).max(axis=1, initial=0)
        resized = self.is_machine * np.abs(np.sort(sides) - np.sort(self.sizes)).max(axis=1)
        displaced = self.is_fixed * np.abs(self.today - self.fixed).max(axis=1)
        # The far edge is a corner plus a side, so it may drift twice as far.
        is_placed = np.max([overhang, on_obstacle, resized, displaced], axis=0) <= self.hall.hair + 2 * drift
        is_roomy = (sides[:, 0] + drift) * (sides[:, 1] + drift) >= self.areas * (1 - TOLERANCE)
        return np.asarray(self.is_present & is_there(self.today) & is_placed & is_roomy)

    @cached_property
    def least_shapes(self) -> tuple[Array, Array]:
        """T x N areas and T x N x 2 sides that no legal rectangle goes below, today's included."""
        areas, short_sides = self.needs_by_period
        sides = np.where(self.is_fixed[:, None], self.given_sides - self.slack, short_sides[..., None])
        long_sides = (self.sizes.max(axis=1) * self.is_machine)[:, None]
        cannot_turn = long_sides > self.hall.sides[::-1] + 3 * self.hall.hair
        sides = np.where(cannot_turn, long_sides - self.slack, sides).clip(0) * self.is_present[..., None]
        today = np.where(self.may_keep_today[..., None], (self.today[:, 2:] - self.slack).clip(0), np.inf)
        return np.minimum(areas, today.prod(axis=2)), np.minimum(sides, today)

    def row(self, period: int, along: int) -> tuple[Array, Array]:
        """Those that are too deep to pass each other on this axis, and the least length that each takes of it."""
        (areas, sides) = self.least_shapes
        room = self.hall.sides[1 - along] + 3 * self.hall.hair
        is_deep = 2 * sides[period, :, 1 - along] + self.clearance > room + 2 * self.hall.hair
        members = np.flatnonzero(is_deep & self.is_present[period])
        return members, np.maximum(sides[period, members, along], areas[period, members] / room)

    @cached_property
    def least_moves(self) -> Array:
        """T x N: fees that no plan avoids by then, since a rectangle of today cannot last."""
        # A change within the tolerance is no move, and such changes add up from period to period.
        drifts = self.slack * np.arange(1, len(self.areas) + 1)[:, None]
        has_lasted = np.logical_and.accumulate(self._may_stand_near_today(drifts) & self.can_move)
        must_have_moved = np.logical_and.accumulate(self.can_move) & ~has_lasted
        is_due = np.diff(must_have_moved.astype(int), axis=0, prepend=0) > 0
        return np.asarray(is_due * np.minimum.accumulate(self.plant.move_costs).astype(float))
