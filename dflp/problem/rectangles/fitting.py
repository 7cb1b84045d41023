"""Refuses at once what cannot fit, and says why. What passes may still have no layout."""

from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError, brief, located
from dflp.problem.rectangles.faults import first_fault, length
from dflp.problem.rectangles.geometry import free_spaces
from dflp.problem.rectangles.hall import TOLERANCE
from dflp.problem.rectangles.rules import Rules


def check_fit(rules: Rules) -> None:
    kinds = np.hstack([rules.areas, *rules.needs_by_period])
    spaces = free_spaces(rules.hall.width, rules.hall.height, rules.hall.blocks)
    for period in sorted(np.unique(kinds, axis=0, return_index=True)[1]):
        if len(rules.areas) == 1:
            _check_period(rules, period, spaces)
            continue
        with located(f"period {brief(rules.plant.periods[period])}"):
            _check_period(rules, period, spaces)
    _check_budget(rules)


def _check_period(rules: Rules, period: int, spaces: Array) -> None:
    is_placed = rules.is_fixed & rules.is_present[period]
    if fault := first_fault(rules, period, rules.fixed * is_placed[:, None]):
        raise InfeasibleError(f"among the fixed departments, {fault}")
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
    return f"{sides[0]:.12g} x {length(rules, sides[1])}"


def _described(rules: Rules, period: int, i: Any) -> str:
    name = brief(rules.plant.departments[i])
    (areas, sides) = rules.needs_by_period
    if rules.is_machine[i]:
        return f"{name}, at {_size(rules, rules.sizes[i])},"
    is_limited = rules.max_aspect[period, i] or rules.min_side[period, i]
    limit = f" and no side under {length(rules, sides[period, i])}" if is_limited else ""
    return f"{name}, with an area of {areas[period, i]:,.12g}{limit},"


def _check_each(rules: Rules, period: int, spaces: Array, where: str) -> None:
    areas, sides = (needs[period, :, None] for needs in rules.needs_by_period)
    short, long = np.sort(spaces[:, 2:] + 2 * rules.hall.hair).T
    is_long_enough = ~rules.is_machine[:, None] | (long >= rules.sizes.max(axis=1)[:, None])
    fits = ((short >= sides) & (short * long >= areas * (1 - TOLERANCE)) & is_long_enough).any(axis=1)
    for i in np.flatnonzero(~fits & rules.is_present[period] & ~rules.is_fixed & ~rules.may_keep_today[period]):
        raise InfeasibleError(f"{_described(rules, period, i)} does not fit into {where}")


def _check_total(rules: Rules, period: int) -> None:
    areas = rules.least_shapes[0][period]
    hall = rules.hall
    if areas.sum() > hall.free_area * (1 + TOLERANCE) + hall.hair**2:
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
    sides = rules.least_shapes[1][period]
    is_present = rules.is_present[period]
    spans = sides[:, None] + sides + rules.gaps[..., None]
    is_stuck = (spans > rules.hall.sides + 3 * rules.hall.hair).all(axis=2) & is_present & is_present[:, None]
    for i, k in np.argwhere(np.triu(is_stuck, 1)):
        names = f"{brief(rules.plant.departments[i])} and {brief(rules.plant.departments[k])}"
        way = f"{length(rules, rules.gaps[i, k])} apart" if rules.gaps[i, k] else "side by side"
        raise InfeasibleError(f"{names} do not fit {way} in the hall of {_size(rules, rules.hall.sides)}")


def _check_rows(rules: Rules, period: int) -> None:
    hall = rules.hall
    clearance = rules.clearance
    for along in (0, 1):
        lengths = rules.row(period, along)[1]
        if (needed := (lengths + clearance).sum() - clearance) > hall.sides[along] + 3 * hall.hair * len(lengths):
            raise InfeasibleError(
                f"{len(lengths)} departments can only stand in one row, which is at least "
                f"{length(rules, needed)} long, and the hall has {length(rules, hall.sides[along])}"
            )


def _check_budget(rules: Rules) -> None:
    least_moves = rules.loosened.least_moves
    due = least_moves.sum(axis=1).cumsum()
    for period in np.flatnonzero(due > rules.spending_limits * (1 + TOLERANCE)):
        names = [brief(rules.plant.departments[i]) for i in np.flatnonzero(least_moves[: period + 1].any(axis=0))]
        raise InfeasibleError(
            f"budget[{period}] is too small: by then {', '.join(names[:5])}{', ...' * (len(names) > 5)} cannot stay as "
            f"today, and the moves cost at least {due[period]:,.12g}"
        )
