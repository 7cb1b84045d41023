"""A plan as *stays*: a stay is one department in one rectangle, for as long as it does not move."""

from dataclasses import dataclass

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.cost import has_moved
from dflp.problem.halls.instance import HallInstance, rules_of


@dataclass(frozen=True)
class Stays:
    """The stays are followed by the obstacles, and then by today's rectangles as the origins of moves.

    Both are pinned.
    """

    numbers: Array  # T x N: each department's stay; -1 where it is absent
    rectangles: Array
    is_pinned: Array
    is_soft: Array
    areas: Array  # This is the least area of a soft stay.
    sides: Array  # This is its least side.
    pairs: Array  # P x 2: the stays that must not overlap
    gaps: Array  # P
    links: Array  # L x 2: the stays whose distance costs money
    weights: Array  # L
    move_periods: Array  # L: the period of a move, or T for a flow
    fees: Array  # T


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
    blocks = instance.hall.blocks

    def over_stays(reduction: np.ufunc, table: Array) -> Array:
        """Reduce a table of periods and departments to one figure for each stay."""
        values = table.T[rules.is_present.T]
        return reduction.reduceat(values, np.flatnonzero(begins.T[rules.is_present.T])) if count else values

    aspects = over_stays(np.minimum, np.where(rules.max_aspect > 0, rules.max_aspect, np.inf))
    least_areas = over_stays(np.maximum, rules.areas)
    least_sides = over_stays(np.maximum, rules.min_side)
    needs = rules.needs(least_areas, aspects, least_sides, departments)
    rectangles = plan[firsts, departments]
    today = rules.today[departments]
    is_fixed = rules.is_fixed[departments]
    is_as_today = rules.is_same(rectangles, today) & over_stays(np.logical_and, rules.may_keep_today)
    rectangles = np.where(is_as_today[:, None], today, rectangles)
    rectangles = np.where(is_fixed[:, None], rules.fixed[departments], rectangles)
    is_pinned = is_fixed | is_as_today
    others = len(blocks) + instance.n_departments
    origins = np.vstack([count + len(blocks) + np.arange(instance.n_departments), numbers[:-1]])
    return Stays(
        numbers,
        np.vstack([rectangles, blocks, rules.today]),
        np.append(is_pinned, np.ones(others, dtype=bool)),
        np.append(rules.is_soft[departments] & ~is_pinned, np.zeros(others, dtype=bool)),
        np.pad(needs.areas, (0, others)),
        np.pad(needs.sides, (0, others)),
        *_pairs(instance, numbers, departments, is_pinned),
        *_links(instance, numbers, origins, moved),
        fees=(instance.move_costs * moved).sum(axis=1, dtype=float),
    )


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
    blocked = np.argwhere(np.repeat(~is_pinned[:, None], len(instance.hall.obstacles), axis=1)) + np.array([0, count])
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
