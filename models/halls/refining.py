"""Refines a rough plan by linear programming (LP).

It finds the best rectangles under two conditions: the same departments stay, and each pair keeps its relative position.
Where distances are driven, each route keeps its doors and its turns too. That is a convex problem. HiGHS solves it by
cutting planes: the LP gains a row for whatever its solution breaks.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dflp.models.halls.growing_lp import GrowingLP
from dflp.models.halls.lanes import stays_and_lanes
from dflp.models.halls.stays import Stays
from dflp.problem.checks import Array
from dflp.problem.halls.distances import METRICS
from dflp.problem.halls.geometry import around, centres, sides_of
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.problem.halls.siting import NO_WALL

# Each stay has five columns. Its centre's x and y begin here.
_CENTRE = 0
# Its width and height begin here.
_SIDES = 2
# Its squeeze is the overlap that it is allowed, as a last resort.
_SQUEEZE = 4
_COLUMNS = 5

# Lengths are in usual sides. The final plan breaks no row by more than this.
_EXACT = 2e-9
# While pairs may still change their positions, this error is enough.
_ROUGH = 1e-4
# Pairs that are nearer than this get their rows at the start.
_NEAR_AT_FIRST = 0.3
# When a pair is found to overlap, all that are nearer than this get their rows too.
_NEAR_LATER = 0.05
# The first tangents to an area lie this far to either side of the present shape, in the logarithm of the width.
_FIRST_SPREAD = 0.15
# A squeeze costs this many times all weights together, so it never pays.
_SQUEEZE_PRICE = 30.0
# A side of a stay that may grow costs this share of the heaviest link, so that it grows only where that pays.
_GROWTH_PRICE = 1e-5
# Rows are added at most this often. The error shrinks quickly, so that is seldom reached.
_MOST_ROUNDS = 60
# Pairs change their positions at most this often.
_MOST_TURNS = 12
# A turn that leaves more than this share of the objective is the last.
_STALLED = 1 - 1e-6
# With lanes, a turn takes longer, and new routes will gain more than it can. It must gain this much.
_STALLED_WITH_LANES = 1 - 2e-3
# While overlap is left, a turn must gain much more, or the plan is hopeless.
_STALLED_WITH_OVERLAP = 0.8


class Refined(NamedTuple):
    plan: Array
    cost: float  # This is infinite if overlap remains.


def refined_by_lp(
    instance: HallInstance, plan: Array, tick: Callable[[], None] = lambda: None, *, grazing: float = 0
) -> Refined | None:
    """None means that the LP has no solution at all. `tick` is called often, and may raise to end the work.

    In the rough plan, a vehicle may graze what stands in the hall by the length `grazing`.
    """
    if (stays := stays_and_lanes(instance, plan, grazing)) is None:
        return None
    program = _Program(instance, stays, tick)
    stalled = _STALLED_WITH_LANES if stays.is_lane.any() else _STALLED
    last = math.inf
    for _ in range(_MOST_TURNS):
        if not program.solve(_ROUGH):
            return None
        has_stalled = program.objective > last * (_STALLED_WITH_OVERLAP if program.is_squeezed else stalled)
        if has_stalled or not program.turn_corners():
            break
        last = program.objective
    if not program.is_squeezed and not program.solve(_EXACT):
        return None
    return Refined(program.stays.as_plan(program.rectangles()), math.inf if program.is_squeezed else program.objective)


def placed_by_lp(instance: HallInstance, stays: Stays, tick: Callable[[], None]) -> Array | None:
    """The stays' best rectangles in the very same relative positions, or None if they do not fit so."""
    program = _Program(instance, stays, tick)
    return program.rectangles() if program.solve(_EXACT) and not program.is_squeezed else None


class _Program:
    """The LP, with its latest solution.

    A link's length is convex in its two centres. The objective has its tangent at the rough plan, and a column for
    each link's *excess* over that tangent, which later rows raise. Each pair is kept apart along one axis only.
    """

    def __init__(self, instance: HallInstance, stays: Stays, tick: Callable[[], None]) -> None:
        self._instance = instance
        self.stays = stays
        self._gradient = METRICS[instance.metric].gradient

        # The problem, in units that suit the simplex method.
        self._unit = math.sqrt(instance.hall.sides.prod() / instance.n_departments)
        self._cost_unit = self._unit * (stays.weights.max(initial=0) or 1)
        self._weights = stays.weights * self._unit / self._cost_unit
        self._gaps = stays.gaps / self._unit
        self._hall = instance.hall.sides / self._unit
        self._areas = stays.areas / self._unit**2
        self._may_grow = (stays.may_grow & stays.is_soft) | stays.is_lane

        # The solution, which at first is the rough plan.
        self.objective = math.inf
        self._centres = centres(stays.rectangles) / self._unit
        self._sides = sides_of(stays.rectangles) / self._unit
        self._squeezes = np.zeros(len(self._sides))
        self._excess = np.zeros(len(stays.links))

        self._first_gradients = self._gradient(self._offsets())
        self._first_excess_column = _COLUMNS * len(self._sides)
        self._pair_rows = np.full(len(stays.pairs), -1)  # A pair without a row has -1.
        self._axes = self._pair_gaps().argmax(axis=1)
        self._signs = self._pair_signs()

        self._lp = GrowingLP(tick)
        self._add_columns()
        self._add_first_rows()

    @property
    def is_squeezed(self) -> bool:
        return bool(self._squeezes.max() > _EXACT)

    def solve(self, error: float) -> bool:
        """Solve, and add rows until none is broken by more than this error. Return whether there is a solution."""
        for _ in range(_MOST_ROUNDS):
            if not self._lp.solve():
                return False
            self._read_solution()
            rows = self._lp.rows
            self._add_broken_pairs(error)
            self._add_broken_areas(error)
            self._add_broken_links(error)
            if self._lp.rows == rows:
                break
        return True

    def turn_corners(self) -> bool:
        """Let each pair that is as clear along its other axis keep apart along that one. Return whether that may gain.

        It may only if such a pair touches, since the two can then slide past each other's corners.
        """
        gaps = self._pair_gaps()
        pairs = np.arange(len(self._axes))
        along_its_axis = gaps[pairs, self._axes]
        along_the_other = gaps[pairs, 1 - self._axes]
        turns = along_the_other >= along_its_axis - _ROUGH
        touches = turns & (along_its_axis < _ROUGH)
        if not touches.any():
            return False
        self._axes[turns] ^= 1
        self._signs = self._pair_signs()
        self._lp.drop_rows(self._pair_rows[turns & (self._pair_rows >= 0)])
        self._pair_rows[turns] = -1
        self._keep_apart(np.flatnonzero(touches))
        return True

    def rectangles(self) -> Array:
        """The solution. Soft stays shrink about their centres to their exact areas, unless they may grow."""
        stays = self.stays
        sides = self._sides * self._unit
        shrinks = stays.is_soft & ~self._may_grow
        least_widths, least_heights = stays.least_sides[shrinks].T
        areas = stays.areas[shrinks]
        widths, heights = sides[shrinks].T
        widths = np.maximum(np.minimum(np.sqrt(areas * widths / heights), areas / least_heights), least_widths)
        sides[shrinks] = np.column_stack([widths, np.maximum(areas / widths, least_heights)])
        return np.where(stays.is_pinned[:, None], stays.rectangles, around(self._centres * self._unit, sides))

    def _read_solution(self) -> None:
        of_stays, self._excess = np.split(self._lp.values, [self._first_excess_column])
        of_stays = of_stays.reshape(-1, _COLUMNS)
        self._centres = of_stays[:, _CENTRE:_SIDES]
        self._sides = of_stays[:, _SIDES:_SQUEEZE]
        self._squeezes = of_stays[:, _SQUEEZE]
        self.objective = self._lp.objective * self._cost_unit + self.stays.fees.sum()

    def _offsets(self) -> Array:
        """For each link, the way from its second centre to its first."""
        one, other = self.stays.links.T
        return np.asarray(self._centres[one] - self._centres[other])

    def _pair_gaps(self) -> Array:
        """P x 2: how much further apart each pair is than it must be, along each axis."""
        one, other = self.stays.pairs.T
        needed = (self._sides[one] + self._sides[other]) / 2 + self._gaps[:, None]
        return np.asarray(np.abs(self._centres[one] - self._centres[other]) - needed)

    def _pair_signs(self) -> Array:
        one, other = self.stays.pairs.T
        return np.where(self._centres[one, self._axes] < self._centres[other, self._axes], -1.0, 1.0)

    def _add_columns(self) -> None:
        links = self.stays.links
        lower, upper = self._bounds_of_stays()
        costs = np.zeros(lower.shape)
        costs[:, _SQUEEZE] = _SQUEEZE_PRICE * (1 + self._weights.sum())
        costs[self._may_grow, _SIDES:_SQUEEZE] = _GROWTH_PRICE
        for end, sign in enumerate((1, -1)):
            np.add.at(costs[:, _CENTRE:_SIDES], links[:, end], sign * self._weights[:, None] * self._first_gradients)
        self._lp.add_columns(
            lower=np.append(lower, np.zeros(len(links))),
            upper=np.append(upper, np.full(len(links), np.inf)),
            costs=np.append(costs, self._weights),
        )

    def _bounds_of_stays(self) -> tuple[Array, Array]:
        """A pinned stay keeps all its figures, and a machine keeps its sides."""
        stays = self.stays
        is_free = ~stays.is_pinned
        lower = np.column_stack([self._centres, self._sides, self._squeezes])
        upper = lower.copy()
        lower[is_free, _CENTRE:_SIDES] = 0
        upper[is_free, _CENTRE:_SIDES] = self._hall
        upper[is_free, _SQUEEZE] = np.inf

        least = stays.least_sides / self._unit
        longest = np.maximum(self._areas[:, None] / np.maximum(least[:, ::-1], 1e-12), least)
        longest[self._may_grow] = np.maximum(self._hall, least[self._may_grow])
        lower[is_free, _SIDES:_SQUEEZE] = least[is_free]
        upper[is_free, _SIDES:_SQUEEZE] = np.where((stays.is_soft | self._may_grow)[:, None], longest, least)[is_free]
        return lower, upper

    def _add_first_rows(self) -> None:
        stays = self.stays
        self._keep_within_their_rooms(np.flatnonzero(~stays.is_pinned))
        self._keep_at_their_walls(np.flatnonzero(stays.walls != NO_WALL))
        self._keep_the_ties()
        self._limit_aspects(np.flatnonzero(self._may_grow & (stays.aspects < np.inf)))
        self._keep_apart(np.flatnonzero(self._pair_gaps().max(axis=1) < _NEAR_AT_FIRST))
        self._add_area_tangents(np.flatnonzero(stays.is_soft), np.full(stays.is_soft.sum(), _FIRST_SPREAD))
        for period, limit in enumerate(rules_of(self._instance).spending_limits - stays.fees.cumsum()):
            if limit < np.inf:
                self._limit_spending(np.flatnonzero(stays.move_periods <= period), limit / self._cost_unit)

    def _keep_within_their_rooms(self, stays: Array) -> None:
        edges = self.stays.rooms[stays] / self._unit
        for axis in range(2):
            columns = [_COLUMNS * stays + _CENTRE + axis, _COLUMNS * stays + _SIDES + axis]
            self._lp.add_rows(columns, [1, -0.5], edges[:, axis])
            self._lp.add_rows(columns, [-1, -0.5], -edges[:, axis + 2])

    def _keep_at_their_walls(self, stays: Array) -> None:
        is_far, axes = np.divmod(self.stays.walls[stays], 2)
        columns = [_COLUMNS * stays + _CENTRE + axes, _COLUMNS * stays + _SIDES + axes]
        self._lp.add_rows(columns, [2.0 * is_far - 1, 0.5], is_far * self._hall[axes])

    def _keep_the_ties(self) -> None:
        stays, stops, axes, signs, halves, least = self.stays.ties
        own = _COLUMNS * stays + axes
        columns = [own + _CENTRE, _COLUMNS * stops + _CENTRE + axes, own + _SIDES]
        self._lp.add_rows(columns, [signs, -signs, halves / 2], least / self._unit)

    def _limit_aspects(self, stays: Array) -> None:
        for axis in range(2):
            columns = [_COLUMNS * stays + _SIDES + axis, _COLUMNS * stays + _SIDES + 1 - axis]
            self._lp.add_rows(columns, [1, -1 / self.stays.aspects[stays]], 0.0)

    def _limit_spending(self, links: Array, limit: float) -> None:
        row = np.zeros(self._first_excess_column + len(self._weights))
        row[self._first_excess_column + links] = self._weights[links]
        for end, sign in enumerate((1, -1)):
            columns = _COLUMNS * self.stays.links[links, end, None] + _CENTRE + np.arange(2)
            np.add.at(row, columns, sign * self._weights[links, None] * self._first_gradients[links])
        self._lp.add_upper_limit(row, limit)

    def _add_broken_pairs(self, error: float) -> None:
        one, other = self.stays.pairs.T
        needed = (self._sides[one, self._axes] + self._sides[other, self._axes]) / 2 + self._gaps
        gaps = self._signs * (self._centres[one, self._axes] - self._centres[other, self._axes]) - needed
        has_no_row = self._pair_rows < 0
        if (has_no_row & (gaps < -error)).any():
            self._keep_apart(np.flatnonzero(has_no_row & (gaps < _NEAR_LATER)))

    def _add_broken_areas(self, error: float) -> None:
        soft = np.flatnonzero(self.stays.is_soft)
        lacks = 1 - self._sides[soft].prod(axis=1) / self._areas[soft]
        is_broken = lacks > error
        self._add_area_tangents(soft[is_broken], np.sqrt(lacks[is_broken]) / 2)

    def _add_broken_links(self, error: float) -> None:
        """A link under a budget is a rule, and must be exact. Any other only costs, so a light one may be rough."""
        stays = self.stays
        offsets = self._offsets()
        changes = self._gradient(offsets) - self._first_gradients
        is_budgeted = (stays.move_periods < len(stays.fees)) & (self._instance.budget is not None)
        errors = np.where(is_budgeted, error, max(10 * error, 1e-6) / np.sqrt(self._weights))
        links = np.flatnonzero((changes * offsets).sum(axis=1) - self._excess > errors)

        one_x, other_x = _COLUMNS * stays.links[links].T + _CENTRE
        across, along = changes[links].T
        columns = [self._first_excess_column + links, one_x, one_x + 1, other_x, other_x + 1]
        self._lp.add_rows(columns, [1, -across, -along, across, along], 0)

    def _keep_apart(self, pairs: Array) -> None:
        """Along each pair's axis, the centres lie half of both sides and the gap apart, less the two squeezes."""
        one, other = _COLUMNS * self.stays.pairs[pairs].T
        axes = self._axes[pairs]
        signs = self._signs[pairs]
        self._pair_rows[pairs] = self._lp.rows + np.arange(len(pairs))
        columns = [
            one + _CENTRE + axes,
            other + _CENTRE + axes,
            one + _SIDES + axes,
            other + _SIDES + axes,
            one + _SQUEEZE,
            other + _SQUEEZE,
        ]
        self._lp.add_rows(columns, [signs, -signs, -0.5, -0.5, 1, 1], self._gaps[pairs])

    def _add_area_tangents(self, stays: Array, spreads: Array) -> None:
        """Add three tangents to width x height >= area for each stay: at its present shape, and to either side."""
        widths, heights = self._sides[stays].T
        present = np.sqrt(self._areas[stays] * widths / heights)
        touching = (present[:, None] * np.exp(spreads[:, None] * np.array([-1, 0, 1]))).ravel()
        areas = np.repeat(self._areas[stays], 3)
        width_columns = np.repeat(_COLUMNS * stays + _SIDES, 3)
        self._lp.add_rows([width_columns, width_columns + 1], [1 / touching, touching / areas], 2)
