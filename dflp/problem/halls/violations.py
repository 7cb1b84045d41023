"""Finds the rules that a layout in a hall breaks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.errors import brief
from dflp.problem.halls.driving import Roads, roads_in
from dflp.problem.halls.geometry import Rectangle, corners_of, far_corners_of, gaps, is_there, sides_of
from dflp.problem.halls.hall import TOLERANCE, Hall
from dflp.problem.halls.rules import Rules
from dflp.problem.halls.siting import WALLS
from dflp.problem.violations import Rule, Violation

# A sentence names at most this many of a department's zones.
_MOST_ZONES_NAMED = 3


def layout_violations(rules: Rules, period: int, layout: Array) -> Iterator[Violation]:
    """Check the rectangles that are there: first each on its own, then each pair, and then the ways between them."""
    is_placed = is_there(layout)
    for check in (*_place_checks(rules, period, layout), *_shape_checks(rules, period, layout)):
        for i in np.flatnonzero(check.is_broken & is_placed).tolist():
            name = rules.plant.departments[i]
            x, y, width, height = layout[i]
            sentence = f"{brief(name)} ({width:.7g} x {height:.7g} at {x:.7g}, {y:.7g}) {check.words(i)}"
            yield Violation(check.rule, period, (name,), sentence)
    found = gaps(layout[:, None], layout)
    needed = rules.gaps_in(layout)
    is_too_close = (found < needed - rules.hall.length_tolerance) & is_placed & is_placed[:, None]
    for i, k in np.argwhere(np.triu(is_too_close, 1)).tolist():
        yield _too_close(rules, period, (i, k), found[i, k], needed[i, k])
    if rules.aisle_width is not None:
        yield from _landlocked(rules, period, roads_in(rules.hall, rules.aisle_width, layout))


def presence_violations(rules: Rules, plan: Array) -> Iterator[Violation]:
    """A department must have a rectangle in just those periods in which its area is above 0."""
    for period, i in np.argwhere(is_there(plan) != rules.is_present).tolist():
        name = rules.plant.departments[i]
        fault = "has no rectangle" if rules.is_present[period, i] else "is absent then, so its rectangle must be null"
        yield Violation(Rule.PRESENCE, period, (name,), f"{brief(name)} {fault}")


def budget_violations(rules: Rules, move_costs: Array) -> Iterator[Violation]:
    """Each period by which the moves have cost more than the budgets so far. `move_costs` is T x N."""
    spent = move_costs.sum(axis=1).cumsum()
    for period in np.flatnonzero(spent > rules.spending_limits * (1 + TOLERANCE)).tolist():
        movers = tuple(rules.plant.departments[i] for i in np.flatnonzero(move_costs[: period + 1].any(axis=0)))
        budget = rules.spending_limits[period]
        sentence = f"moves cost {spent[period]:,.12g} by then, but the budget so far is {budget:,.12g}"
        yield Violation(Rule.BUDGET, period, movers, sentence)


class _Check(NamedTuple):
    """One rule, held against each department on its own."""

    rule: Rule
    is_broken: Array  # N
    words: Callable[[int], str]  # What is wrong with a department that breaks it.


def _place_checks(rules: Rules, period: int, layout: Array) -> Iterator[_Check]:
    hall = rules.hall
    tolerance = hall.length_tolerance

    is_past_a_wall = (corners_of(layout) < -tolerance) | (far_corners_of(layout) > hall.sides + tolerance)
    is_outside = np.asarray(is_past_a_wall.any(axis=1))
    yield _Check(Rule.WALLS, is_outside, lambda _: f"is not within the hall of {hall.width:.12g} x {hall.height:.12g}")

    is_displaced = rules.is_fixed[period] & ~rules.is_same(layout, rules.fixed)
    minds_pillars = rules.has_size & ~rules.is_same(layout, rules.today)
    yield _standing_on(Rule.OBSTACLES, "obstacle", hall, hall.obstacles, layout)
    yield _standing_on(Rule.AISLES, "aisle", hall, hall.aisles, layout)
    yield _standing_on(Rule.PILLARS, "pillar", hall, hall.pillars, layout * minds_pillars[:, None])
    yield _Check(Rule.FIXED, is_displaced, lambda i: f"is fixed at {_listed(rules.fixed[i])}")

    siting = rules.siting
    if siting.has_zones.any():
        yield _Check(
            Rule.ALLOWED, siting.off_zone(layout) > tolerance, lambda i: f"is not within {zone_words(rules, i)}"
        )
    if siting.needs_a_wall.any():
        is_indoors = siting.off_wall(layout) > tolerance
        yield _Check(Rule.OUTSIDE_WALL, is_indoors, lambda i: f"does not touch {wall_words(rules, i)}")


def _standing_on(rule: Rule, noun: str, hall: Hall, fixtures: Sequence[Rectangle], layout: Array) -> _Check:
    is_hit = np.zeros((len(layout), 0), dtype=bool)
    if fixtures:
        is_hit = gaps(layout[:, None], hall.within_walls(fixtures)) < -hall.length_tolerance
    is_broken = np.asarray(is_hit.any(axis=1) & is_there(layout))
    return _Check(rule, is_broken, lambda i: f"stands on the {noun} {_named(hall, fixtures[is_hit[i].argmax()])}")


def zone_words(rules: Rules, i: int) -> str:
    zones = rules.siting.zones[i]
    named = [_named(rules.hall, tuple(zone)) for zone in zones[is_there(zones)].tolist()]
    return f"its zone {' or '.join(named[:_MOST_ZONES_NAMED])}{' or another' * (len(named) > _MOST_ZONES_NAMED)}"


def wall_words(rules: Rules, i: int) -> str:
    walls = [wall for wall, will_do in zip(WALLS, rules.siting.walls[i], strict=True) if will_do]
    return "an outside wall" if len(walls) == len(WALLS) else f"the {' or '.join(walls)} wall"


def _shape_checks(rules: Rules, period: int, layout: Array) -> Iterator[_Check]:
    sides = np.sort(sides_of(layout))
    short, long = sides.T

    is_resized = rules.is_machine[period] & ~rules.is_same(sides, np.sort(rules.sizes))
    yield _Check(
        Rule.SIZES, is_resized, lambda i: "must measure {:.12g} x {:.12g}, either way round".format(*rules.sizes[i])
    )

    is_turned = rules.is_unturned & ~is_resized & ~rules.is_same(sides_of(layout)[:, :1], rules.sizes[:, :1])
    yield _Check(
        Rule.UNTURNED, is_turned, lambda i: f"may not be turned, so its width must be {rules.sizes[i, 0]:.12g}"
    )

    areas = rules.areas[period]
    is_small = short * long < areas * (1 - TOLERANCE)
    yield _Check(Rule.AREAS, is_small, lambda i: f"is smaller than its area of {areas[i]:,.12g}")

    # The limits on the shape do not bind a department that keeps today's rectangle.
    is_limited = rules.is_soft[period] & ~rules.is_same(layout, rules.today)
    least = rules.min_side[period]
    is_narrow = is_limited & (short < least - rules.hall.length_tolerance)
    yield _Check(Rule.MIN_SIDE, is_narrow, lambda i: f"is narrower than its least side of {least[i]:.12g}")

    aspects = rules.max_aspect[period]
    is_long = is_limited & (aspects > 0) & (long > aspects * short * (1 + TOLERANCE))
    yield _Check(Rule.MAX_ASPECT, is_long, lambda i: f"is longer than its greatest aspect of {aspects[i]:.12g} allows")


def _too_close(rules: Rules, period: int, numbers: tuple[int, int], gap: float, needed: float) -> Violation:
    pair = tuple(rules.plant.departments[i] for i in numbers)
    names = " and ".join(map(brief, pair))
    if gap < -rules.hall.length_tolerance:
        return Violation(Rule.OVERLAP, period, pair, f"{names} overlap by {length(rules, -gap)}")
    is_by_clearance = needed == rules.clearances[list(numbers)].max()
    sentence = f"{names} are {length(rules, max(gap, 0))} apart, and must be at least {length(rules, needed)} apart"
    return Violation(Rule.CLEARANCE if is_by_clearance else Rule.APART, period, pair, sentence)


def _landlocked(rules: Rules, period: int, roads: Roads) -> Iterator[Violation]:
    if np.isfinite(roads.distances).all():
        return
    names = rules.plant.departments
    vehicle = f"a vehicle {length(rules, rules.aisle_width or 0)} wide"
    for i in np.flatnonzero(roads.is_landlocked).tolist():
        first, *others = np.flatnonzero(np.isinf(roads.distances[i])).tolist()
        cause = f"{vehicle} has no room at any of its sides"
        if i in roads.door_departments:
            cause = f"{vehicle} has no way from it to {brief(names[first])}"
            cause += f" and {len(others)} more" if others else ""
        yield Violation(Rule.LANDLOCKED, period, (names[i],), f"{brief(names[i])} is landlocked: {cause}")


def length(rules: Rules, value: float) -> str:
    """A length with its unit, for a message."""
    return f"{value:.7g} {rules.plant.length_unit}".rstrip()


def _named(hall: Hall, rectangle: Rectangle) -> str:
    name = hall.name_of(rectangle)
    return f"{brief(name)} at {_listed(rectangle)}" if name else _listed(rectangle)


def _listed(rectangle: Iterable[float]) -> str:
    return f"[{', '.join(f'{figure:.12g}' for figure in rectangle)}]"
