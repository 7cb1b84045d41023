"""Finds the first rule that a layout breaks, and puts it into words."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.errors import brief
from dflp.problem.rectangles.geometry import gaps, is_there
from dflp.problem.rectangles.hall import TOLERANCE
from dflp.problem.rectangles.rules import Rules


def first_fault(rules: Rules, period: int, layout: Array) -> str | None:
    """Among the rectangles that are there."""
    is_placed = is_there(layout)
    for is_broken, words in _rules_for_each(rules, period, layout):
        for i in np.flatnonzero(is_broken & is_placed):
            x, y, width, height = layout[i]
            return f"{brief(rules.plant.departments[i])} ({width:.7g} x {height:.7g} at {x:.7g}, {y:.7g}) {words(i)}"
    found = gaps(layout[:, None], layout)
    for i, k in np.argwhere(np.triu((found < rules.gaps - rules.hall.hair) & is_placed & is_placed[:, None], 1)):
        names = f"{brief(rules.plant.departments[i])} and {brief(rules.plant.departments[k])}"
        if found[i, k] < -rules.hall.hair:
            return f"{names} overlap by {length(rules, -found[i, k])}"
        now = length(rules, max(found[i, k], 0))
        needed = length(rules, rules.gaps[i, k])
        return f"{names} are {now} apart, and must be at least {needed} apart"
    return None


def length(rules: Rules, value: float) -> str:
    return f"{value:.7g} {rules.plant.length_unit}".rstrip()


def is_same(rules: Rules, ones: Array, others: Array) -> Array:
    return np.asarray((np.abs(ones - others) <= rules.hall.hair).all(axis=-1))


def _rules_for_each(rules: Rules, period: int, layout: Array) -> Iterator[tuple[Any, Callable[[Any], str]]]:
    """Which departments break each rule, and words for one that does."""
    hall = rules.hall
    hair = rules.hall.hair
    sides = np.sort(layout[:, 2:])
    areas = rules.areas[period]
    aspects = rules.max_aspect[period]
    least = rules.min_side[period]
    is_outside = ((layout[:, :2] < -hair) | (layout[:, :2] + layout[:, 2:] > hall.sides + hair)).any(axis=1)
    yield is_outside, lambda _: f"is not within the hall of {hall.width:.12g} x {hall.height:.12g}"
    is_hit = gaps(layout[:, None], hall.blocks) < -hair
    yield is_hit.any(axis=1), lambda i: f"stands on the obstacle {_listed(hall.obstacles[is_hit[i].argmax()])}"
    yield rules.is_fixed & ~is_same(rules, layout, rules.fixed), lambda i: f"is fixed at {_listed(rules.fixed[i])}"
    is_resized = rules.is_machine & ~is_same(rules, sides, np.sort(rules.sizes))
    yield is_resized, lambda i: "must measure {:.12g} x {:.12g}, either way round".format(*rules.sizes[i])
    yield sides.prod(axis=1) < areas * (1 - TOLERANCE), lambda i: f"is smaller than its area of {areas[i]:,.12g}"
    is_limited = rules.is_soft & ~is_same(rules, layout, rules.today)
    yield is_limited & (sides[:, 0] < least - hair), lambda i: f"is narrower than its least side of {least[i]:.12g}"
    is_too_long = (aspects > 0) & (sides[:, 1] > aspects * sides[:, 0] * (1 + TOLERANCE))
    yield is_limited & is_too_long, lambda i: f"is longer than its greatest aspect of {aspects[i]:.12g} allows"


def _listed(rectangle: Iterable[float]) -> str:
    return f"[{', '.join(f'{figure:.12g}' for figure in rectangle)}]"
