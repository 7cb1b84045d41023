"""Refuses at once what cannot fit, and says why. What passes may still have no layout."""

from contextlib import nullcontext
from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError, brief, located
from dflp.problem.halls.geometry import free_spaces, sides_of
from dflp.problem.halls.hall import TOLERANCE
from dflp.problem.halls.rules import Rules
from dflp.problem.halls.violations import layout_violations, length


def check_fit(rules: Rules) -> None:
    """Raise InfeasibleError if a period's departments, or the forced moves, plainly cannot fit."""
    spaces = free_spaces(rules.hall.width, rules.hall.height, rules.hall.blocks)
    # Periods with the same needs are checked once.
    needs = np.hstack([rules.areas, *rules.needs_by_period])
    _, distinct_periods = np.unique(needs, axis=0, return_index=True)
    for period in sorted(distinct_periods):
        place = f"period {brief(rules.plant.periods[period])}"
        with located(place) if len(rules.areas) > 1 else nullcontext():
            _check_period(rules, period, spaces)
    _check_budget(rules)


def _check_period(rules: Rules, period: int, spaces: Array) -> None:
    is_placed = rules.is_fixed & rules.is_present[period]
    for violation in layout_violations(rules, period, rules.fixed * is_placed[:, None]):
        raise InfeasibleError(f"among the fixed departments, {violation.sentence}")
    for i in np.flatnonzero(rules.is_machine & (rules.sizes.prod(axis=1) < rules.areas[period] * (1 - TOLERANCE))):
        raise InfeasibleError(f"{_described(rules, period, i)} is less than its area of {rules.areas[period, i]:,.12g}")
    _check_each(rules, period, np.array([[0, 0, *rules.hall.sides]]), f"the hall of {_size(rules, rules.hall.sides)}")
    _check_total(rules, period)
    _check_each(rules, period, spaces, "any space between the obstacles")
    if is_placed.any():
        taken = np.vstack([rules.hall.blocks, rules.fixed[is_placed]])
        spaces = free_spaces(rules.hall.width, rules.hall.height, taken)
        _check_each(rules, period, spaces, "any space that the fixed departments leave")
    _check_pairs(rules, period)
    _check_rows(rules, period)


def _size(rules: Rules, sides: Array) -> str:
    width, height = sides
    return f"{width:.12g} x {length(rules, height)}"


def _described(rules: Rules, period: int, i: Any) -> str:
    """A department with its needs, as the subject of a sentence."""
    name = brief(rules.plant.departments[i])
    areas, sides = rules.needs_by_period
    if rules.is_machine[i]:
        return f"{name}, at {_size(rules, rules.sizes[i])},"
    is_limited = rules.max_aspect[period, i] or rules.min_side[period, i]
    limit = f" and no side under {length(rules, sides[period, i])}" if is_limited else ""
    return f"{name}, with an area of {areas[period, i]:,.12g}{limit},"


def _check_each(rules: Rules, period: int, spaces: Array, where: str) -> None:
    """Each department that is free to move must fit into one of these spaces."""
    needs = rules.needs_by_period
    areas = needs.areas[period, :, None]
    sides = needs.sides[period, :, None]
    short, long = np.sort(sides_of(spaces) + 2 * rules.hall.length_tolerance).T
    is_long_enough = ~rules.is_machine[:, None] | (long >= rules.sizes.max(axis=1)[:, None])
    fits = ((short >= sides) & (short * long >= areas * (1 - TOLERANCE)) & is_long_enough).any(axis=1)
    for i in np.flatnonzero(~fits & rules.is_present[period] & ~rules.is_fixed & ~rules.may_keep_today[period]):
        raise InfeasibleError(f"{_described(rules, period, i)} does not fit into {where}")


def _check_total(rules: Rules, period: int) -> None:
    """The areas together must fit the hall, and also with the clearance added to every side."""
    areas = rules.least_shapes.areas[period]
    hall = rules.hall
    if areas.sum() > hall.free_area * (1 + TOLERANCE) + hall.length_tolerance**2:
        beside = " beside its obstacles" if hall.obstacles else ""
        raise InfeasibleError(
            f"the departments need an area of {areas.sum():,.10g}, and the hall has {hall.free_area:,.10g}{beside}"
        )
    clearance = rules.clearance
    needed = ((np.sqrt(areas[areas > 0]) + clearance) ** 2).sum()
    there = (hall.sides + clearance).prod()
    if needed > there * (1 + TOLERANCE):
        raise InfeasibleError(
            f"with a clearance of {length(rules, clearance)}, the departments need a hall at least "
            f"{100 * (needed / there - 1):.3g} % larger"
        )


def _check_pairs(rules: Rules, period: int) -> None:
    """Any two departments must fit beside each other, along one axis or the other."""
    sides = rules.least_shapes.sides[period]
    is_present = rules.is_present[period]
    spans = sides[:, None] + sides + rules.gaps[..., None]
    is_stuck = (
        (spans > rules.hall.sides + 3 * rules.hall.length_tolerance).all(axis=2) & is_present & is_present[:, None]
    )
    for i, k in np.argwhere(np.triu(is_stuck, 1)):
        names = f"{brief(rules.plant.departments[i])} and {brief(rules.plant.departments[k])}"
        way = f"{length(rules, rules.gaps[i, k])} apart" if rules.gaps[i, k] else "side by side"
        raise InfeasibleError(f"{names} do not fit {way} in the hall of {_size(rules, rules.hall.sides)}")


def _check_rows(rules: Rules, period: int) -> None:
    """Departments that are too deep to pass each other must fit into one row."""
    hall = rules.hall
    clearance = rules.clearance
    for along in (0, 1):
        _, lengths = rules.row(period, along)
        if (needed := (lengths + clearance).sum() - clearance) > hall.sides[along] + 3 * hall.length_tolerance * len(
            lengths
        ):
            raise InfeasibleError(
                f"{len(lengths)} departments can only stand in one row, which is at least "
                f"{length(rules, needed)} long, and the hall has {length(rules, hall.sides[along])}"
            )


def _check_budget(rules: Rules) -> None:
    """The budget must cover the moves of the departments that cannot stay as they are today."""
    least_moves = rules.loosened.least_moves
    due = least_moves.sum(axis=1).cumsum()
    for period in np.flatnonzero(due > rules.spending_limits * (1 + TOLERANCE)):
        names = [brief(rules.plant.departments[i]) for i in np.flatnonzero(least_moves[: period + 1].any(axis=0))]
        raise InfeasibleError(
            f"budget[{period}] is too small: by then {', '.join(names[:5])}{', ...' * (len(names) > 5)} cannot stay as "
            f"today, and the moves cost at least {due[period]:,.12g}"
        )
