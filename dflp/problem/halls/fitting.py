"""Refuses at once what cannot fit, and says why. What passes may still have no layout."""

from contextlib import nullcontext
from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError, brief, located
from dflp.problem.halls.geometry import covered_area, free_spaces, is_there, sides_of
from dflp.problem.halls.hall import TOLERANCE, spaces_in
from dflp.problem.halls.rules import Rules
from dflp.problem.halls.violations import layout_violations, length, wall_words, zone_words


def check_fit(rules: Rules) -> None:
    """Raise InfeasibleError if a period's departments, or the forced moves, plainly cannot fit."""
    spaces = spaces_in(rules.hall, around_pillars=False)
    # Periods with the same needs are checked once.
    needs = np.hstack([rules.areas, *rules.needs_by_period, rules.is_fixed])
    _, distinct_periods = np.unique(needs, axis=0, return_index=True)
    for period in sorted(distinct_periods):
        place = f"period {brief(rules.plant.periods[period])}"
        with located(place) if len(rules.areas) > 1 else nullcontext():
            _check_period(rules, period, spaces)
    _check_budget(rules)


def _check_period(rules: Rules, period: int, spaces: Array) -> None:
    is_placed = rules.is_fixed[period] & rules.is_present[period]
    for violation in layout_violations(rules, period, rules.fixed * is_placed[:, None]):
        raise InfeasibleError(f"among the fixed departments, {violation.sentence}")
    is_too_small = rules.sizes.prod(axis=1) < rules.areas[period] * (1 - TOLERANCE)
    for i in np.flatnonzero(rules.is_machine[period] & is_too_small):
        raise InfeasibleError(f"{_described(rules, period, i)} is less than its area of {rules.areas[period, i]:,.12g}")
    _check_each(rules, period, np.array([[0, 0, *rules.hall.sides]]), f"the hall of {_size(rules, rules.hall.sides)}")
    _check_total(rules, period)
    _check_each(rules, period, spaces, f"any space between the {_blocks(rules)}")
    _check_sites(rules, period, spaces)
    if rules.hall.pillars and rules.is_machine[period].any():
        between = spaces_in(rules.hall, around_pillars=True)
        _check_each(rules, period, between, "any space between the pillars", rules.is_machine[period])
    if is_placed.any():
        taken = np.vstack([rules.hall.blocks, rules.fixed[is_placed]])
        spaces = free_spaces(rules.hall.width, rules.hall.height, taken)
        _check_each(rules, period, spaces, "any space that the fixed departments leave")
        _check_sites(rules, period, spaces)
    _check_zones_hold_all(rules, period)
    _check_pairs(rules, period)
    _check_rows(rules, period)


def _size(rules: Rules, sides: Array) -> str:
    width, height = sides
    return f"{width:.12g} x {length(rules, height)}"


def _described(rules: Rules, period: int, i: Any) -> str:
    """A department with its needs, as the subject of a sentence."""
    name = brief(rules.plant.departments[i])
    areas, sides = rules.needs_by_period
    if rules.is_machine[period, i]:
        return f"{name}, at {_size(rules, rules.sizes[i])}{' and unturned' * bool(rules.is_unturned[i])},"
    is_limited = rules.max_aspect[period, i] or rules.min_side[period, i]
    limit = f" and no side under {length(rules, sides[period, i])}" if is_limited else ""
    return f"{name}, with an area of {areas[period, i]:,.12g}{limit},"


def _blocks(rules: Rules) -> str:
    return " and ".join(kind for kind in ("obstacles", "aisles") if getattr(rules.hall, kind))


def _needs_a_place(rules: Rules, period: int) -> Array:
    """N: whether a department is neither fixed nor able to stay as today."""
    return np.asarray(rules.is_present[period] & ~rules.is_fixed[period] & ~rules.may_keep_today[period])


def _fits(rules: Rules, period: int, sides: Array) -> Array:
    """N: whether each department fits into a space with any of these sides."""
    needs = rules.needs_by_period
    widths, heights = (sides + 2 * rules.hall.length_tolerance).T
    least_widths, least_heights = rules.sizes.T[..., None]
    as_given = (widths >= least_widths) & (heights >= least_heights)
    as_turned = (widths >= least_heights) & (heights >= least_widths) & ~rules.is_unturned[:, None]
    is_wide_enough = np.minimum(widths, heights) >= needs.sides[period, :, None]
    is_large_enough = widths * heights >= needs.areas[period, :, None] * (1 - TOLERANCE)
    return np.asarray(((as_given | as_turned) & is_wide_enough & is_large_enough).any(axis=1))


def _check_each(rules: Rules, period: int, spaces: Array, where: str, among: Any = True) -> None:
    """Each department that needs a place must fit into one of these spaces."""
    for i in np.flatnonzero(~_fits(rules, period, sides_of(spaces)) & _needs_a_place(rules, period) & among):
        raise InfeasibleError(f"{_described(rules, period, i)} does not fit into {where}")


def _check_sites(rules: Rules, period: int, spaces: Array) -> None:
    """One with zones or walls must fit into a part of these spaces that lies there."""
    siting = rules.siting
    for i in np.flatnonzero((siting.has_zones | siting.needs_a_wall) & _needs_a_place(rules, period)).tolist():
        edges = siting.rooms(i, spaces, 2 * rules.hall.length_tolerance).edges
        if not _fits(rules, period, edges[:, 2:] - edges[:, :2])[i]:
            within = f" within {zone_words(rules, i)}" if siting.has_zones[i] else ""
            at_wall = f" at {wall_words(rules, i)}" if siting.needs_a_wall[i] else ""
            raise InfeasibleError(f"{_described(rules, period, i)} does not fit into any free space{within}{at_wall}")


def _check_zones_hold_all(rules: Rules, period: int) -> None:
    """The departments that have the same zones must fit into them together."""
    zones = rules.siting.zones
    areas = rules.loosened.least_shapes.areas[period]
    for i in np.flatnonzero(rules.siting.has_zones).tolist():
        is_alike = (zones == zones[i]).all(axis=(1, 2)) & rules.is_present[period]
        own = zones[i][is_there(zones[i])]
        # Each may reach out of its zone, and into its neighbours, by the tolerance.
        allowance = 4 * rules.hall.length_tolerance * rules.hall.sides.sum() * is_alike.sum()
        if areas[is_alike].sum() > covered_area(own) + allowance:
            raise InfeasibleError(
                f"{brief(rules.plant.departments[i])} shares {zone_words(rules, i)} with others. Together they need an "
                f"area of {areas[is_alike].sum():,.6g}, and there is {covered_area(own):,.6g}"
            )


def _check_total(rules: Rules, period: int) -> None:
    """The areas together must fit the hall, and also with the clearance added to every side."""
    areas = rules.least_shapes.areas[period]
    hall = rules.hall
    if areas.sum() > hall.free_area * (1 + TOLERANCE) + hall.length_tolerance**2:
        beside = f" beside its {_blocks(rules)}" if len(hall.blocks) else ""
        raise InfeasibleError(
            f"the departments need an area of {areas.sum():,.10g}, and the hall has {hall.free_area:,.10g}{beside}"
        )
    # A clearance that is longer than the hall forbids no more than one as long, and its square could overflow.
    margins = rules.margins(period)[areas > 0].clip(max=hall.sides.max())
    clearance = margins.max(initial=0)
    needed = ((np.sqrt(areas[areas > 0]) + margins) ** 2).sum()
    there = (hall.sides + clearance).prod()
    if needed > there * (1 + TOLERANCE):
        raise InfeasibleError(
            f"with a clearance of {'up to ' * bool(np.ptp(margins))}{length(rules, clearance)}, "
            "the departments need a hall at least "
            f"{100 * (needed / there - 1):.3g} % larger"
        )


def _check_pairs(rules: Rules, period: int) -> None:
    """Any two departments must fit beside each other, along one axis or the other."""
    sides = rules.least_shapes.sides[period]
    is_present = rules.is_present[period]
    gaps = rules.least_gaps(period)
    spans = sides[:, None] + sides + gaps[..., None]
    is_stuck = (
        (spans > rules.hall.sides + 3 * rules.hall.length_tolerance).all(axis=2) & is_present & is_present[:, None]
    )
    for i, k in np.argwhere(np.triu(is_stuck, 1)):
        names = f"{brief(rules.plant.departments[i])} and {brief(rules.plant.departments[k])}"
        way = f"{length(rules, gaps[i, k])} apart" if gaps[i, k] else "side by side"
        raise InfeasibleError(f"{names} do not fit {way} in the hall of {_size(rules, rules.hall.sides)}")


def _check_rows(rules: Rules, period: int) -> None:
    """Departments that are too deep to pass each other must fit into one row."""
    hall = rules.hall
    for along in (0, 1):
        members, lengths = rules.row(period, along)
        margins = rules.margins(period)[members]
        needed = (lengths + margins).sum() - margins.max(initial=0)
        if needed > hall.sides[along] + 3 * hall.length_tolerance * len(lengths):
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
