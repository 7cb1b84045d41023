"""The MIP of a hall, in Pyomo. Tangents stand in for areas and straight lines, so it is a relaxation."""

import math
from collections.abc import Iterator
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from dflp.models.mip.program import Tick
from dflp.problem.checks import Array
from dflp.problem.halls.distances import METRICS
from dflp.problem.halls.geometry import centres, far_corners_of, is_there, sides_of
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.problem.halls.rules import Rules

# The model is a relaxation for these metrics. It has the first exactly, and the second from below.
HOLDS_FOR = ("manhattan", "euclidean")

_AXES = (0, 1)
# The first tangents to an area lie this far apart, in the logarithm of the width.
_TANGENT_STEP = 0.1
# A department that may be very thin still gets only this many, since later rounds add those that count.
_MOST_TANGENTS = 30
# A straight line is at least its shadow on each of the directions that cut a right angle into this many parts.
_DIRECTIONS = 12


class _Figures(NamedTuple):
    """A rectangle by its centre, as variables or as numbers."""

    x: Any
    y: Any
    width: Any
    height: Any


class HallModel:
    """`model.centre[i, axis, t]` and `model.side[i, axis, t]` are lengths in multiples of `unit`.

    `model.before[i, k, axis, t]` is 1 when i ends before k begins along that axis. A `loosened` model also admits
    the plans that keep a rule only within the check's tolerance, as a proof must.
    """

    def __init__(
        self, instance: HallInstance, unit: float = 1, tick: Tick = lambda: None, *, loosened: bool = False
    ) -> None:
        self._instance = instance
        self._rules = rules_of(instance).loosened if loosened else rules_of(instance)
        self._unit = unit
        self._slack = self._rules.slack / unit
        # A rectangle counts as another within these drifts. A centre is a corner plus half a side.
        self._drifts = _Figures(1.5 * self._slack, 1.5 * self._slack, self._slack, self._slack)
        self._hall = instance.hall.sides / unit
        self._least = self._rules.least_shapes.sides / unit
        self._most = _longest_sides(self._rules) / unit
        self._lengths: dict[tuple[int, int, int], tuple[Any, ...]] = {}
        self.model: Any = pyo.ConcreteModel(name="hall")
        self._present = [(i, t) for t, i in np.argwhere(self._rules.is_present).tolist()]
        self._declare()
        self._build(tick)

    def _build(self, tick: Tick) -> None:
        for i, t in self._present:
            tick()
            self._add(self._shape_rules(i, t), self._place_rules(i, t))
        handling = 0
        for t, is_present in enumerate(self._rules.is_present):
            for i, k in combinations(np.flatnonzero(is_present).tolist(), 2):
                tick()
                self._add(self._pair_rules(i, k, t))
                handling += self._handling(i, k, t)
        spending = [
            sum(self._move_cost(i, t) for i in np.flatnonzero(can_move).tolist())
            for t, can_move in enumerate(self._rules.can_move)
        ]
        for t, limit in enumerate(self._rules.spending_limits.tolist()):
            if limit < math.inf and not isinstance(spent := sum(spending[: t + 1]), int):
                self.model.rules.add(spent / (limit or 1) <= int(limit > 0))
        self.model.cost = pyo.Objective(expr=handling + sum(spending))

    def break_symmetry(self) -> None:
        """In an empty hall, a plan's mirror images cost the same."""
        rules = self._rules
        model = self.model
        has_fixtures = len(rules.hall.blocks) or len(rules.pillars) or rules.is_fixed.any() or rules.today.any()
        if has_fixtures or rules.siting.has_zones.any() or rules.siting.needs_a_wall.any() or not rules.flows.any():
            return
        t, i, k = map(int, np.unravel_index(rules.flows.argmax(), rules.flows.shape))
        for axis in _AXES:
            model.rules.add(model.centre[i, axis, t] <= model.centre[k, axis, t])
            model.before[k, i, axis, t].fix(0)

    def tighten_at(self, plan: Array) -> None:
        """Make the relaxation exact at the shapes and directions of this plan."""
        for i, t in self._present:
            if self._rules.is_soft[t, i]:
                width, height = sides_of(plan[t, i])
                width = math.sqrt(self._rules.needs_by_period.areas[t, i] * width / height)
                self.model.rules.add(self._tangent(i, t, width / self._unit))
        middles = centres(np.concatenate([plan, self._rules.today[None]]))
        for (i, k, t), (length, steps) in self._lengths.items():
            across, along = np.abs(middles[t, i] - middles[t - (i == k), k])
            self.model.rules.add(_direction(length, steps, math.atan2(along, across)))

    def plan_in(self, values: dict[int, float]) -> Array:
        """The plan in a solution, which has each variable's value by its `id`.

        A department that stays keeps its figures.
        """
        plan = np.zeros((*self._rules.areas.shape, 4))
        model = self.model
        for i, t in self._present:
            middle, sides = (
                np.array([values.get(id(variables[i, axis, t]), variables[i, axis, t].lb) for axis in _AXES])
                for variables in (model.centre, model.side)
            )
            # A very thin department may have vanished within the tolerances.
            sides = np.maximum(sides, rules_of(self._instance).least_shapes.sides[t, i] / self._unit)
            plan[t, i] = np.append(middle - sides / 2, sides) * self._unit
            if (i, t) in model.moves and values.get(id(model.moves[i, t]), 1) < 0.5:
                plan[t, i] = plan[t - 1, i] if t else self._rules.today[i]
            if (i, t) in model.as_today and values.get(id(model.as_today[i, t]), 0) > 0.5:
                plan[t, i] = self._rules.today[i]
        return plan

    def _declare(self) -> None:
        model = self.model
        places = [(i, axis, t) for i, t in self._present for axis in _AXES]
        model.centre = pyo.Var(places, bounds=lambda _, i, axis, t: self._reach(i, axis, t))
        model.side = pyo.Var(places, bounds=lambda _, i, axis, t: (self._least[t, i, axis], self._most[t, i, axis]))
        for name in ("before", "avoids", "in_zone", "at_wall", "turned", "moves", "as_today"):
            model.add_component(name, pyo.Var(pyo.Any, dense=False, domain=pyo.Binary))
        # These measure the way between two departments, or that of one department as it moves.
        for name in ("step", "length"):
            model.add_component(name, pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals))
        model.rules = pyo.ConstraintList()

    def _reach(self, i: int, axis: int, t: int) -> tuple[float, float]:
        from_wall = min(self._least[t, i, axis], self._hall[axis]) / 2 - self._slack
        return from_wall, self._hall[axis] - from_wall

    def _add(self, *groups: Iterator[Any]) -> None:
        for rule in (rule for group in groups for rule in group):
            self.model.rules.add(rule)

    def _edge(self, i: int, axis: int, t: int, sign: int) -> Any:
        return self.model.centre[i, axis, t] + sign * self.model.side[i, axis, t] / 2

    def _figures(self, i: int, t: int) -> _Figures:
        return _Figures(
            *(variables[i, axis, t] for variables in (self.model.centre, self.model.side) for axis in _AXES)
        )

    def _constants(self, rectangle: Array) -> _Figures:
        return _Figures(*(centres(rectangle) / self._unit).tolist(), *(sides_of(rectangle) / self._unit).tolist())

    def _shape_rules(self, i: int, t: int) -> Iterator[Any]:
        rules = self._rules
        model = self.model
        _, _, width, height = self._figures(i, t)
        for axis in _AXES:
            yield self._edge(i, axis, t, -1) >= -self._slack
            yield self._edge(i, axis, t, 1) <= self._hall[axis] + self._slack
        if rules.is_fixed[t, i]:
            yield from map(_within, self._figures(i, t), self._constants(rules.fixed[i]), self._drifts)
            return
        if rules.is_machine[t, i]:
            one, other = (rules.sizes[i] / self._unit).tolist()
            if rules.is_unturned[i]:
                yield _within(width, one, self._slack)
            yield _within(width, one + (other - one) * model.turned[i, t], self._slack)
            yield _within(height, other + (one - other) * model.turned[i, t], self._slack)
            return
        yield from self._soft_shape_rules(i, t)

    def _soft_shape_rules(self, i: int, t: int) -> Iterator[Any]:
        rules = self._rules
        area = rules.needs_by_period.areas[t, i] / self._unit**2
        least = rules.needs_by_period.sides[t, i] / self._unit
        # Each limit is a factor on the width, a factor on the height, and the least of their sum.
        limits = [(1, 0, least), (0, 1, least)]
        if aspect := rules.max_aspect[t, i] * (1 + rules.tolerance):
            limits += [(1, -1 / aspect, 0), (-1 / aspect, 1, 0)]
        yield from (self._unless_as_today(i, t, *limit) for limit in limits)
        count = min(math.ceil(math.log(area / least**2) / _TANGENT_STEP), _MOST_TANGENTS) + 1
        yield from (self._tangent(i, t, at) for at in np.geomspace(least, area / least, max(count, 1)).tolist())

    def _tangent(self, i: int, t: int, width: float) -> Any:
        """The tangent to width x height >= area at this width."""
        return self._unless_as_today(
            i, t, 1 / width, width * self._unit**2 / self._rules.needs_by_period.areas[t, i], 2
        )

    def _unless_as_today(self, i: int, t: int, for_width: float, for_height: float, least: float) -> Any:
        """A limit on the shape, from which today's rectangle is exempt."""
        figures = self._figures(i, t)
        today = self._constants(self._rules.today[i])
        size = float(for_width) * figures.width + float(for_height) * figures.height
        size_today = (
            for_width * today.width + for_height * today.height - (abs(for_width) + abs(for_height)) * self._slack
        )
        lack = least - size_today
        if lack < 1e-9 or not self._rules.may_keep_today[t, i]:
            return size >= least
        return size + lack * self._as_today(i, t) >= least

    def _as_today(self, i: int, t: int) -> Any:
        """A switch that can be 1 only where the department has today's rectangle."""
        model = self.model
        if not self._rules.may_keep_today[t, i]:
            return 0
        if (i, t) not in model.as_today:
            today = self._constants(self._rules.today[i])
            self._add(self._equal_unless(1 - model.as_today[i, t], self._figures(i, t), today))
        return model.as_today[i, t]

    def _equal_unless(self, switch: Any, ones: _Figures, others: _Figures) -> Iterator[Any]:
        """Big-M rows by which two rectangles count as the same, unless the switch is 1."""
        reaches = [*(self._hall + 2 * self._slack).tolist()] * 2
        for one, other, reach, drift in zip(ones, others, reaches, self._drifts, strict=True):
            reach = max(reach, other, reach - other) if isinstance(other, float) else reach
            yield one - other <= drift + reach * switch
            yield other - one <= drift + reach * switch

    def _place_rules(self, i: int, t: int) -> Iterator[Any]:
        """A fixed department's place was checked when the instance was made."""
        rules = self._rules
        if rules.is_fixed[t, i]:
            return
        blocks = rules.hall.blocks
        for number, block in enumerate(blocks):
            yield from self._avoiding(i, t, number, block, unless=0)
        for number, pillar in enumerate(rules.pillars if rules.has_size[i] else (), len(blocks)):
            yield from self._avoiding(i, t, number, pillar, unless=self._as_today(i, t))
        if rules.siting.has_zones[i]:
            yield from self._zone_rules(i, t)
        if rules.siting.needs_a_wall[i]:
            yield from self._wall_rules(i, t)

    def _avoiding(self, i: int, t: int, number: int, block: Array, unless: Any) -> Iterator[Any]:
        block = block / self._unit
        switches = [[self.model.avoids[i, number, axis, end, t] for end in (0, 1)] for axis in _AXES]
        yield sum(map(sum, switches)) + unless == 1
        for axis, (before, after) in enumerate(switches):
            latest_end = self._hall[axis] - (self._hall[axis] - block[axis]) * before
            earliest_start = far_corners_of(block)[axis] * after
            yield self._edge(i, axis, t, 1) <= latest_end + self._slack
            yield self._edge(i, axis, t, -1) >= earliest_start - self._slack

    def _zone_rules(self, i: int, t: int) -> Iterator[Any]:
        zones = self._rules.siting.zones[i]
        zones = zones[is_there(zones)] / self._unit
        switches = [self.model.in_zone[i, number, t] for number in range(len(zones))]
        yield sum(switches) == 1
        for axis in _AXES:
            start = pyo.sum_product(zones[:, axis].tolist(), switches, index=range(len(zones)))
            end = pyo.sum_product(far_corners_of(zones)[:, axis].tolist(), switches, index=range(len(zones)))
            yield self._edge(i, axis, t, -1) >= start - self._slack
            yield self._edge(i, axis, t, 1) <= end + self._slack

    def _wall_rules(self, i: int, t: int) -> Iterator[Any]:
        walls = np.flatnonzero(self._rules.siting.walls[i]).tolist()
        yield sum(self.model.at_wall[i, wall, t] for wall in walls) == 1
        for wall in walls:
            is_far, axis = divmod(wall, 2)
            side = float(self._hall[axis])
            from_wall = side - self._edge(i, axis, t, 1) if is_far else self._edge(i, axis, t, -1)
            yield from_wall <= self._slack + side * (1 - self.model.at_wall[i, wall, t])

    def _least_gap(self, i: int, k: int, t: int) -> float:
        may_both_keep = self._rules.may_keep_today[t, [i, k]].all()
        gaps = self._rules.kept_gaps if may_both_keep else self._rules.gaps
        return float(gaps[i, k] / self._unit - self._slack)

    def _pair_rules(self, i: int, k: int, t: int) -> Iterator[Any]:
        """Where today's gaps may stay, each of the two has its own rows, so the gap is waived only if both stay."""
        gap = float(self._rules.gaps[i, k] / self._unit - self._slack)
        waived = gap - self._least_gap(i, k, t)
        gaps = [gap - waived * self._as_today(each, t) for each in (i, k)] if waived else [gap]
        before = self.model.before
        ways = [(*pair, axis) for pair, axis in product(((i, k), (k, i)), _AXES)]
        yield sum(before[one, other, axis, t] for one, other, axis in ways) == 1
        for (one, other, axis), needed in product(ways, gaps):
            room = self._edge(other, axis, t, -1) - self._edge(one, axis, t, 1)
            most_overlap = float(self._hall[axis] + 2 * self._slack + gap)
            yield room - needed >= -most_overlap * (1 - before[one, other, axis, t])

    def _distance(self, key: tuple[int, int, int], ones: _Figures, others: _Figures, free: float = 0) -> Any:
        """Along each axis, the first `free` of the way does not count."""
        steps = [self.model.step[(*key, axis)] for axis in _AXES]
        for step, one, other in zip(steps, ones, others, strict=False):
            self._add(iter([step >= one - other - free, step >= other - one - free]))
        if not METRICS[self._instance.metric].is_straight:
            return self._unit * sum(steps)
        length = self.model.length[key]
        self._lengths[key] = (length, steps)
        self._add(_direction(length, steps, angle) for angle in np.linspace(0, math.pi / 2, _DIRECTIONS + 1).tolist())
        return self._unit * length

    def _handling(self, i: int, k: int, t: int) -> Any:
        """Along the axis that parts them, two centres are at least half their sides apart."""
        if not (flow := float(self._rules.flows[t, i, k])):
            return 0
        model = self.model
        gap = self._least_gap(i, k, t)
        distance = self._distance((i, k, t), self._figures(i, t), self._figures(k, t))
        for axis in _AXES:
            step = model.step[i, k, t, axis]
            is_parted = model.before[i, k, axis, t] + model.before[k, i, axis, t]
            least, most = (float(sides[t, [i, k], axis].mean()) + gap for sides in (self._least, self._most))
            model.rules.add(step >= least * is_parted)
            model.rules.add(
                step >= (model.side[i, axis, t] + model.side[k, axis, t]) / 2 + gap - most * (1 - is_parted)
            )
        return flow * distance

    def _move_cost(self, i: int, t: int) -> Any:
        fee = float(self._instance.move_costs[t, i])
        rate = float(self._instance.move_costs_per_distance[t, i])
        now = self._figures(i, t)
        before = self._figures(i, t - 1) if t else self._constants(self._rules.today[i])
        if fee:
            self._add(self._equal_unless(self.model.moves[i, t], now, before))
        flat_cost = fee * self.model.moves[i, t] if fee else 0
        distance_cost = rate * self._distance((i, i, t), now, before, free=self._drifts.x) if rate else 0
        return flat_cost + distance_cost


def _within(one: Any, other: Any, slack: float) -> Any:
    return pyo.inequality(-slack, one - other, slack) if slack else one == other


def _direction(length: Any, steps: list[Any], angle: float) -> Any:
    along_x, along_y = steps
    return length >= round(math.cos(angle), 12) * along_x + round(math.sin(angle), 12) * along_y


def _longest_sides(rules: Rules) -> Array:
    """T x N x 2: the longest sides that an optimal plan needs.

    A rectangle that is larger than all its periods need can shrink about its centre, at no cost. That does not hold
    for one that must touch a wall.
    """
    areas, short_sides = rules.needs_by_period
    shortest = np.where(rules.is_present & rules.is_soft, short_sides, np.inf).min(axis=0)
    while_soft = np.where(rules.siting.needs_a_wall & (shortest < np.inf), np.inf, areas.max(axis=0) / shortest)
    # A department may come to its fixed place early, and may then drift by one slack in each period.
    longest = np.maximum(while_soft, rules.given_sides.max(axis=(0, 2)) + rules.slack * (1 + rules.fixed_from))
    # Today's rectangle cannot shrink without a move, and it may drift by one slack in each period.
    today = (sides_of(rules.today) + len(areas) * rules.slack) * rules.may_keep_today.T.any(axis=1, keepdims=True)
    most = np.minimum(np.maximum(longest[:, None], today), rules.hall.sides + 2 * rules.slack)
    return np.asarray(np.maximum(most, rules.least_shapes.sides))
