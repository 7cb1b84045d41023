"""A plan as *stays*: a stay is one department in one rectangle, for as long as it does not move."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.cost import has_moved
from dflp.problem.halls.geometry import sides_of
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.problem.halls.rules import Rules
from dflp.problem.halls.siting import NO_WALL, edges_of


class Ties(NamedTuple):
    """Along its axis, each tie asks that sign x (the stay's centre - the stop's) + halves x side / 2 >= least."""

    stays: Array
    stops: Array
    axes: Array
    signs: Array
    halves: Array
    least: Array


@dataclass(frozen=True)
class Stays:
    """The stays are followed by the obstacles, the aisles and the pillars, and then by today's rectangles as the
    origins of moves. All of those are pinned. lanes.py may add more.

    Each stay keeps the zone, the wall and the turn that are nearest to its rectangle in the plan.
    """

    numbers: Array  # T x N: each department's stay; -1 where it is absent
    rectangles: Array
    is_pinned: Array
    is_soft: Array
    may_grow: Array  # Such a soft stay may gain by being larger than it must, since it has something to reach.
    is_lane: Array
    areas: Array  # This is the least area of a soft stay.
    aspects: Array  # This is its greatest aspect, which may be infinite.
    least_sides: Array  # S x 2. A machine has just these.
    rooms: Array  # S x 4: the edges of the zone, or of the hall
    walls: Array  # This is the edge of the hall that the stay touches.
    pairs: Array  # P x 2: the stays that must not overlap
    gaps: Array  # P
    barriers: Array  # These are the numbers of the obstacles and the pillars, which stop a vehicle.
    ties: Ties
    links: Array  # L x 2: the stays whose distance costs money
    weights: Array  # L
    move_periods: Array  # L: the period of a move, or T for a flow
    fees: Array  # T

    def as_plan(self, rectangles: Array) -> Array:
        return np.where(self.numbers[..., None] >= 0, rectangles[self.numbers], 0.0)


def stays_of(instance: HallInstance, plan: Array) -> Stays:
    rules = rules_of(instance)
    moved = has_moved(instance, plan)
    periods = instance.n_periods
    is_first_period = (np.arange(periods) == 0)[:, None]
    begins = rules.is_present & (moved | ~rules.can_move | is_first_period)
    # The stays are numbered department by department.
    numbers = np.where(rules.is_present, begins.T.cumsum().reshape(-1, periods).T - 1, -1)
    departments, firsts = np.nonzero(begins.T)
    count = len(firsts)

    def over_stays(reduction: np.ufunc, table: Array) -> Array:
        """Reduce a table of periods and departments to one figure for each stay."""
        values = table.T[rules.is_present.T]
        return reduction.reduceat(values, np.flatnonzero(begins.T[rules.is_present.T])) if count else values

    aspects = over_stays(np.minimum, np.where(rules.max_aspect > 0, rules.max_aspect, np.inf))
    least_areas = over_stays(np.maximum, rules.areas)
    needs = rules.needs(least_areas, aspects, over_stays(np.maximum, rules.min_side), (firsts, departments))

    rectangles = plan[firsts, departments]
    today = rules.today[departments]
    is_fixed = over_stays(np.logical_or, rules.is_fixed)
    is_as_today = rules.is_same(rectangles, today) & over_stays(np.logical_and, rules.may_keep_today)
    rectangles = np.where(is_as_today[:, None], today, rectangles)
    rectangles = np.where(is_fixed[:, None], rules.fixed[departments], rectangles)
    is_pinned = is_fixed | is_as_today
    has_size = rules.has_size[departments]
    least_sides = np.where(has_size[:, None], _as_turned(rules, departments, rectangles), needs.sides[:, None])

    others = np.vstack([instance.hall.blocks, rules.pillars, rules.today])
    todays = count + len(others) - instance.n_departments + np.arange(instance.n_departments)

    def with_others(table: Array, value: float = 0) -> Array:
        return np.concatenate([table, np.full((len(others), *table.shape[1:]), value, dtype=table.dtype)])

    walls = np.where(is_pinned, NO_WALL, _nearest_walls(rules, departments, rectangles))
    is_soft = ~has_size & ~is_pinned
    counts = [len(instance.hall.obstacles), len(instance.hall.aisles), len(rules.pillars)]
    pairs, gaps = _pairs(instance, numbers, departments, is_pinned)
    links, weights, move_periods = _links(instance, numbers, np.vstack([todays, numbers[:-1]]), moved)
    return Stays(
        numbers=numbers,
        rectangles=np.vstack([rectangles, others]),
        is_pinned=with_others(is_pinned, True),
        is_soft=with_others(is_soft),
        may_grow=with_others(is_soft & (walls != NO_WALL)),
        is_lane=with_others(np.zeros_like(is_soft)),
        areas=with_others(needs.areas),
        aspects=with_others(aspects),
        least_sides=with_others(least_sides),
        rooms=with_others(_nearest_zones(rules, departments, rectangles)),
        walls=with_others(walls, NO_WALL),
        pairs=pairs,
        gaps=gaps,
        barriers=count + np.flatnonzero(np.repeat([True, False, True], counts)),
        ties=Ties(*np.zeros((len(Ties._fields), 0), dtype=int)),
        links=links,
        weights=weights,
        move_periods=move_periods,
        fees=(instance.move_costs * moved).sum(axis=1, dtype=float),
    )


def _as_turned(rules: Rules, departments: Array, rectangles: Array) -> Array:
    """The machines' sizes, turned as their rectangles are where that is allowed."""
    sizes = rules.sizes[departments]
    is_turned = (np.diff(sizes) * np.diff(sides_of(rectangles)) < 0) & ~rules.is_unturned[departments, None]
    return np.where(is_turned, sizes[:, ::-1], sizes)


def _nearest_zones(rules: Rules, departments: Array, rectangles: Array) -> Array:
    siting = rules.siting
    zones = siting.zones[departments, siting.past_zones(departments, rectangles).argmin(axis=1)]
    return np.where(siting.has_zones[departments, None], edges_of(zones), [0, 0, *rules.hall.sides])


def _nearest_walls(rules: Rules, departments: Array, rectangles: Array) -> Array:
    siting = rules.siting
    nearest = siting.from_walls(departments, rectangles).argmin(axis=1)
    return np.where(siting.needs_a_wall[departments], nearest, NO_WALL)


def _together(numbers: Array, tables: Array) -> tuple[Array, Array]:
    """The pairs of stays that meet in a period with an entry above 0, and the sums of their entries."""
    periods, one, other = np.nonzero(np.triu(tables, 1))
    size = numbers.max() + 1
    codes, which = np.unique(numbers[periods, one] * size + numbers[periods, other], return_inverse=True)
    return np.column_stack(np.divmod(codes, max(size, 1))), np.bincount(which, tables[periods, one, other], len(codes))


def _pairs(instance: HallInstance, numbers: Array, departments: Array, is_pinned: Array) -> tuple[Array, Array]:
    """The pairs that must not overlap, with their least gaps. Two pinned stays are left out."""
    rules = rules_of(instance)
    count = len(departments)
    pairs, _ = _together(numbers, rules.is_present[:, :, None] & rules.is_present[:, None])
    pairs = pairs[~is_pinned[pairs].all(axis=1)]
    minds_blocks = np.repeat(~is_pinned[:, None], len(instance.hall.blocks), axis=1)
    minds_pillars = np.repeat((~is_pinned & rules.has_size[departments])[:, None], len(rules.pillars), axis=1)
    blocked = np.argwhere(np.hstack([minds_blocks, minds_pillars])) + np.array([0, count])
    return np.vstack([pairs, blocked]), np.append(rules.gaps[tuple(departments[pairs].T)], np.zeros(len(blocked)))


def _links(instance: HallInstance, numbers: Array, origins: Array, moved: Array) -> tuple[Array, Array, Array]:
    """The links of the flows, and then those of the moves that pay by distance, with their weights and periods."""
    flows, weights = _together(numbers, rules_of(instance).flows)
    pays = moved & (instance.move_costs_per_distance > 0)
    return (
        np.vstack([flows, np.column_stack([origins[pays], numbers[pays]])]),
        np.append(weights, instance.move_costs_per_distance[pays]),
        np.append(np.full(len(flows), instance.n_periods), np.nonzero(pays)[0]),
    )
