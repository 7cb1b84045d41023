"""Gives a plan round figures, which a builder can measure out. It keeps its rules and its moves."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from dflp.models.halls.lanes import stays_and_lanes
from dflp.models.halls.refining import placed_by_lp
from dflp.models.halls.stays import Stays
from dflp.problem.checks import Array
from dflp.problem.halls.cost import legal_cost, violations
from dflp.problem.halls.distances import between_centres
from dflp.problem.halls.figures import decimals_for
from dflp.problem.halls.geometry import centres, corners_of, gaps, sides_of
from dflp.problem.halls.instance import HallInstance
from dflp.problem.halls.siting import edges_of

# A step is a power of ten. The whole plan is tried on those that give the hall's longer side so many digits.
_DIGITS_OF_THE_PLAN = (4, 5, 6)
# A single department is tried on these.
_DIGITS_OF_ONE = (2, 3, 4)
# Where its whole rectangle cannot be rounded, these of its four figures are tried.
_PARTS = ((1, 1, 0, 0), (1, 0, 0, 0), (0, 1, 0, 0))
# At most this many of its promising rectangles are checked against all rules.
_MOST_TRIALS = 4
# A figure that misses a step by less than this share of it counts as lying on it.
_ON_THE_STEP = 1e-3
# The LP's corners lie on whole steps or on half ones. Rounding up from this share treats all halves alike.
_UP_FROM = 0.75
# Corners that break a rule get their old figures back. That may break another, up to this many times.
_MOST_RETREATS = 4
# A cost that is only this share higher is the same, but for rounding.
_SAME_COST = 1e-12

Tick = Callable[[], None]


def plans_on_steps(instance: HallInstance, plan: Array, tick: Tick) -> Iterator[Array]:
    """Legal plans near this one, on ever finer steps. Each costs a little more, since its sides are rounded up."""
    if (stays := stays_and_lanes(instance, plan)) is None:
        return
    for digits in _DIGITS_OF_THE_PLAN:
        step = _step(instance, digits)
        if (rectangles := _with_sides_on(instance, stays, step, tick)) is not None:
            rounded = _with_corners_on(instance, stays, rectangles, step)
            if legal_cost(instance, rounded) < math.inf:
                yield rounded


def _step(instance: HallInstance, digits: int) -> float:
    return 10.0 ** -decimals_for(instance, digits)


def _down(figures: Array, step: float) -> Array:
    return np.asarray(np.floor(figures / step + 1 - _UP_FROM) * step)


def _up(figures: Array, step: float) -> Array:
    return np.asarray(np.ceil(figures / step - _ON_THE_STEP) * step)


def _floor(figures: Array, step: float) -> Array:
    return -_up(-figures, step)


def _with_sides_on(instance: HallInstance, stays: Stays, step: float, tick: Tick) -> Array | None:
    """The LP first gives each area so much more that its sides can be rounded down, and then places those sides."""
    sides = sides_of(stays.rectangles)
    is_soft = stays.is_soft & (_up(sides, step) - _floor(sides, step) > step / 2).any(axis=1)
    least = np.where(stays.is_soft[:, None], _up(sides, step), stays.least_sides)
    areas = stays.areas[is_soft]
    aspects = stays.aspects[is_soft]

    # The long side is rounded up too, which must not take it past the greatest aspect.
    short = _up(stays.least_sides[is_soft, 0], step)
    short += step * (_up(areas / short, step) > aspects * short)
    least[is_soft] = short[:, None]
    wider_areas = stays.areas.copy()
    wider_areas[is_soft] += step * (short + areas / short + step)
    roomy = placed_by_lp(instance, replace(stays, is_soft=is_soft, areas=wider_areas, least_sides=least), tick)
    if roomy is None:
        return None

    least[is_soft] = _trimmed(sides_of(roomy)[is_soft], areas, aspects, stays.may_grow[is_soft], step)
    rigid = replace(stays, rectangles=roomy, is_soft=np.zeros_like(is_soft), least_sides=least)
    return placed_by_lp(instance, rigid, tick)


def _trimmed(sides: Array, areas: Array, aspects: Array, may_grow: Array, step: float) -> Array:
    """Sides on the step within these. The long one is no longer than the area asks, unless the stay may grow."""
    short, long = _floor(np.sort(sides), step).T
    needed = np.maximum(_up(areas / short, step), short)
    long = np.minimum(long, np.where(may_grow, np.floor(aspects * short / step) * step, needed))
    return np.where(np.diff(sides) > 0, np.column_stack([short, long]), np.column_stack([long, short]))


def _with_corners_on(instance: HallInstance, stays: Stays, rectangles: Array, step: float) -> Array:
    """A department keeps its corner where it leans on a figure of the instance that lies off the steps."""
    exact = stays.as_plan(rectangles)
    rounded = np.hstack([_down(corners_of(rectangles), step), sides_of(rectangles)])
    plan = stays.as_plan(np.where(stays.is_pinned[:, None], rectangles, rounded))
    for _ in range(_MOST_RETREATS):
        names = {name for violation in violations(instance, plan) for name in violation.departments}
        is_at_fault = np.array([name in names for name in instance.departments])
        plan[:, is_at_fault] = exact[:, is_at_fault]
    return plan


def ever_rounder(instance: HallInstance, plan: Array, most_cost: float, tick: Tick) -> Iterator[Array]:
    """Each stay in turn takes the roundest legal figures nearby. They share what is left below this cost equally."""
    if (stays := stays_and_lanes(instance, plan)) is None:
        return
    free = np.flatnonzero(~stays.is_pinned[: stays.numbers.max() + 1]).tolist()
    allowance = max(most_cost - legal_cost(instance, plan), 0) / max(len(free), 1)
    for stay in free:
        tick()
        for candidate in _promising(instance, stays, stay, allowance)[:_MOST_TRIALS]:
            rectangles = stays.rectangles.copy()
            rectangles[stay] = candidate
            if legal_cost(instance, stays.as_plan(rectangles)) <= most_cost:
                stays = replace(stays, rectangles=rectangles)
                yield stays.as_plan(rectangles)
                break


def _promising(instance: HallInstance, stays: Stays, stay: int, allowance: float) -> Array:
    """The rounder rectangles nearby that keep the stay's room and gaps, and the allowance. The roundest comes first."""
    own = stays.rectangles[stay]
    steps = [_step(instance, digits) for digits in _DIGITS_OF_ONE]
    nearby = np.array([own, *(each for step in steps for each in _nearby(stays, stay, step))])

    links, ends = np.nonzero(stays.links == stay)
    partners = stays.rectangles[stays.links[links, 1 - ends]]
    costs = between_centres(nearby[:, None], partners, instance.metric) @ stays.weights[links]
    pairs, ends = np.nonzero(stays.pairs == stay)
    too_close = stays.gaps[pairs] - gaps(nearby[:, None], stays.rectangles[stays.pairs[pairs, 1 - ends]])
    outwards = (edges_of(nearby) - stays.rooms[stay]) * [-1, -1, 1, 1]
    is_clear = np.hstack([too_close, outwards]).max(axis=1) < _ON_THE_STEP * instance.hall.length_tolerance
    is_promising = is_clear & (costs <= costs[0] * (1 + _SAME_COST) + allowance)
    return np.asarray(nearby[1:][is_promising[1:]])


def _nearby(stays: Stays, stay: int, step: float) -> Iterator[Array]:
    """The rectangles with all their figures on this step, and then those with only their corner, their x or their y."""
    own = stays.rectangles[stay]
    shapes = [sides_of(own)]
    if stays.is_soft[stay]:
        widths = [width for width in _around(own[2], step) if width > 0]
        shapes = [np.array([width, _up(stays.areas[stay] / width, step)]) for width in widths]
        shapes = [sides for sides in shapes if sides.max() / stays.aspects[stay] <= sides.min()]
    wholes = (
        np.append(corner, sides)
        for sides in shapes
        for corner in product(*(_around(start, step) for start in centres(own) - sides / 2))
    )
    parts = (np.where(is_rounded, np.round(own / step) * step, own) for is_rounded in _PARTS)
    return (each for each in (*wholes, *parts) if np.abs(each - own).max() > _ON_THE_STEP * step)


def _around(figure: float, step: float) -> list[float]:
    """The steps next to a figure, the nearer one first. A figure that lies on a step has only that."""
    steps = {math.floor(figure / step + _ON_THE_STEP), math.ceil(figure / step - _ON_THE_STEP)}
    return sorted((count * step for count in steps), key=lambda near: abs(near - figure))
