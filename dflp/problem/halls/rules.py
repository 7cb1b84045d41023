"""A hall's rules as arrays, and what follows from them for each department's shape."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.geometry import corners_of, gaps, is_there, sides_of
from dflp.problem.halls.hall import TOLERANCE, Hall
from dflp.problem.halls.siting import Siting
from dflp.problem.plant import Plant


class Needs(NamedTuple):
    """The least that legal rectangles measure."""

    areas: Array
    sides: Array


@dataclass(frozen=True, eq=False)
class Rules:
    """A department is *fixed* at a rectangle, a *machine* of given sides, or *soft*, which leaves its shape open.

    One that is fixed from a later period on is a machine or soft until then. Zeros stand for what it does not have.
    """

    plant: Plant
    hall: Hall
    areas: Array  # T x N
    max_aspect: Array  # T x N
    min_side: Array  # T x N
    sizes: Array  # N x 2
    fixed: Array  # N x 4
    fixed_from: Array  # N: the first period in which a department is fixed
    is_unturned: Array  # N
    siting: Siting
    gaps: Array  # N x N: the least gap between two departments, by their clearances and by `apart`
    kept_gaps: Array  # N x N: the same while both stand as today
    today: Array  # N x 4
    aisle_width: float | None  # This is None unless the distances are driven.
    # The share by which the properties below let a rule be missed.
    tolerance: float = 0.0

    @cached_property
    def loosened(self) -> "Rules":
        """The rules as the check applies them. Searches aim at the exact ones, but a bound must hold under these."""
        return replace(self, tolerance=TOLERANCE)

    @property
    def slack(self) -> float:
        """The tolerance as a length."""
        return self.tolerance * max(self.hall.width, self.hall.height)

    @property
    def clearances(self) -> Array:
        """N: each department's own. The diagonal holds them, since `apart` never applies there."""
        return self.gaps.diagonal()

    def gaps_in(self, layout: Array) -> Array:
        """N x N: the least gaps in this layout."""
        is_as_today = self.is_same(layout, self.today)
        return np.where(is_as_today & is_as_today[:, None], self.kept_gaps, self.gaps)

    def least_gaps(self, period: int) -> Array:
        """N x N: the gaps that no legal layout goes below."""
        may_keep = self.may_keep_today[period]
        return np.where(may_keep & may_keep[:, None], self.kept_gaps, self.gaps)

    def margins(self, period: int) -> Array:
        """N: lengths such that every legal layout keeps two departments apart by at least the greater of theirs."""
        return self.least_gaps(period).diagonal()

    def is_same(self, ones: Array, others: Array) -> Array:
        """Whether rectangles, or pairs of sides, agree in all their figures within the length tolerance."""
        return np.asarray((np.abs(ones - others) <= self.hall.length_tolerance).all(axis=-1))

    @cached_property
    def is_present(self) -> Array:
        """T x N: whether a department has an area in a period."""
        return np.asarray(self.areas > 0)

    @cached_property
    def is_fixed(self) -> Array:
        """T x N, like the two below."""
        return np.asarray(is_there(self.fixed) & (np.arange(len(self.areas))[:, None] >= self.fixed_from))

    @cached_property
    def is_machine(self) -> Array:
        return np.asarray(self.has_size & ~self.is_fixed)

    @cached_property
    def is_soft(self) -> Array:
        return np.asarray(~self.has_size & ~self.is_fixed)

    @property
    def has_size(self) -> Array:
        """N: whether a department is a machine, be it fixed or not."""
        return np.asarray(self.sizes[:, 0] > 0)

    @cached_property
    def given_sides(self) -> Array:
        """T x N x 2: the sides of a fixed department or a machine."""
        return np.where(self.is_fixed[..., None], sides_of(self.fixed), self.sizes)

    @cached_property
    def pillars(self) -> Array:
        return self.hall.within_walls(self.hall.pillars)

    @property
    def optional_tables(self) -> dict[str, Array]:
        """The rules that came with format 3, where they are used. Other instances keep their stored digests."""
        tables = {
            "aisles": self.hall.within_walls(self.hall.aisles),
            "aisle_width": np.array([self.aisle_width or 0]),
            "pillars": self.pillars,
            "zones": self.siting.zones,
            "walls": self.siting.walls,
            "unturned": self.is_unturned,
            "fixed_from": self.fixed_from,
            "waived": self.gaps - self.kept_gaps,
            "clearances": self.clearances - self.clearances.min(),
        }
        return {key: table.astype(float) for key, table in tables.items() if table.any()}

    def with_fixed(self, plan: Array) -> Array:
        """The plan with the fixed departments in their places, and without the absent ones."""
        return np.asarray(np.where(self.is_fixed[..., None], self.fixed, plan) * self.is_present[..., None])

    @cached_property
    def can_move(self) -> Array:
        """T x N: whether a department is there both in a period and just before it. Coming and going are free."""
        return np.asarray(self.is_present & np.vstack([is_there(self.today), self.is_present[:-1]]))

    @cached_property
    def flows(self) -> Array:
        """T x N x N: the flows of both ways together, between two departments that are present."""
        flows = self.plant.flows * (self.is_present[:, :, None] & self.is_present[:, None]).astype(float)
        return np.asarray((flows + flows.transpose(0, 2, 1)) * (1 - np.eye(len(self.gaps))))

    @cached_property
    def spending_limits(self) -> Array:
        """The most that moves may cost up to and including each period."""
        if self.plant.budget is None:
            return np.full(len(self.areas), np.inf)
        return np.cumsum(np.minimum(self.plant.budget, 1e300) * (1 + self.tolerance), dtype=float)

    def needs(self, areas: Array, aspects: Array, sides: Array, which: Any) -> Needs:
        """The least area and the least short side under these limits. Today's rectangles are left aside.

        `which` indexes the periods and the departments that the limits are for.
        A rectangle that has both can shrink about its centre to one that keeps the limit on the aspect too.
        """
        areas = areas * (1 - self.tolerance)
        by_aspect = np.sqrt(areas / np.where(aspects > 0, aspects * (1 + self.tolerance), np.inf))
        by_walls = areas / (self.hall.sides.max() + 2 * self.slack)
        least = np.maximum(np.maximum(sides - self.slack, by_aspect), by_walls)
        given = (self.given_sides[which] - self.slack).clip(0)
        is_soft = self.is_soft[which]
        areas = np.where(is_soft, np.maximum(areas, least**2), given.prod(axis=-1))
        return Needs(areas, np.where(is_soft, least, given.min(axis=-1)))

    @cached_property
    def needs_by_period(self) -> Needs:
        """T x N areas and T x N short sides. Both are 0 where a department is absent."""
        areas, sides = self.needs(self.areas, self.max_aspect, self.min_side, ...)
        return Needs(areas * self.is_present, sides * self.is_present)

    @cached_property
    def spare_share(self) -> float:
        """The share of the hall that no department needs, in the emptiest period. Obstacles count as spare."""
        return max(float(1 - self.needs_by_period.areas.sum(axis=1).min() / self.hall.sides.prod()), 0)

    @cached_property
    def may_keep_today(self) -> Array:
        """T x N: whether today's rectangle keeps the rules that do not concern other departments."""
        return self._may_stand_near_today(self.slack)

    def _may_stand_near_today(self, drift: float | Array) -> Array:
        """T x N: false only if no rectangle keeps those rules whose four figures are within `drift` of today's."""
        corners = corners_of(self.today)
        sides = sides_of(self.today)
        overhang = np.maximum(-corners, corners + sides - self.hall.sides).max(axis=1)
        on_obstacle = (-gaps(self.today[:, None], self.hall.blocks)).max(axis=1, initial=0)
        off_site = np.maximum(self.siting.off_zone(self.today), self.siting.off_wall(self.today))
        turned = self.is_unturned * np.abs(sides - self.sizes)[:, 0]
        resized = self.is_machine * np.abs(np.sort(sides) - np.sort(self.sizes)).max(axis=1)
        displaced = self.is_fixed * np.abs(self.today - self.fixed).max(axis=1)
        misses = np.max(np.broadcast_arrays(overhang, on_obstacle, off_site, turned, resized, displaced), axis=0)
        # The far edge is a corner plus a side, so it may drift twice as far.
        is_placed = misses <= self.hall.length_tolerance + 2 * drift
        is_roomy = (sides[:, 0] + drift) * (sides[:, 1] + drift) >= self.areas * (1 - TOLERANCE)
        return np.asarray(self.is_present & is_there(self.today) & is_placed & is_roomy)

    @cached_property
    def least_shapes(self) -> Needs:
        """T x N areas and T x N x 2 sides that no legal rectangle goes below, today's included."""
        areas, short_sides = self.needs_by_period
        has_its_sides = (self.is_fixed | self.is_unturned)[..., None]
        # The check holds only an unturned machine's width to its figure, so its other side may be shorter still.
        given = self.given_sides - self.slack * (1 + 2 * self.is_machine[..., None])
        sides = np.where(has_its_sides, given, short_sides[..., None])
        long_sides = (self.sizes.max(axis=1) * self.is_machine * ~self.is_unturned)[..., None]
        # A machine that is too long for one axis must lie along the other.
        cannot_turn = long_sides > self.hall.sides[::-1] + 3 * self.hall.length_tolerance
        sides = np.where(cannot_turn, long_sides - self.slack, sides).clip(0) * self.is_present[..., None]
        today = np.where(self.may_keep_today[..., None], (sides_of(self.today) - self.slack).clip(0), np.inf)
        return Needs(np.minimum(areas, today.prod(axis=2)), np.minimum(sides, today))

    def row(self, period: int, along: int) -> tuple[Array, Array]:
        """The departments that are too deep to pass each other along this axis, and the least length of each."""
        areas, sides = self.least_shapes
        room = self.hall.sides[1 - along] + 3 * self.hall.length_tolerance
        is_deep = 2 * sides[period, :, 1 - along] + self.margins(period) > room + 2 * self.hall.length_tolerance
        members = np.flatnonzero(is_deep & self.is_present[period])
        return members, np.maximum(sides[period, members, along], areas[period, members] / room)

    @cached_property
    def least_moves(self) -> Array:
        """T x N: the fees that no plan avoids by that period, because a rectangle of today cannot last."""
        # A change within the tolerance is no move, and such changes add up from period to period.
        drifts = self.slack * np.arange(1, len(self.areas) + 1)[:, None]
        has_lasted = np.logical_and.accumulate(self._may_stand_near_today(drifts) & self.can_move)
        must_have_moved = np.logical_and.accumulate(self.can_move) & ~has_lasted
        is_due = np.diff(must_have_moved.astype(int), axis=0, prepend=0) > 0
        return np.asarray(is_due * np.minimum.accumulate(self.plant.move_costs).astype(float))
