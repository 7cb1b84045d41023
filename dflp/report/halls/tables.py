"""The page's tables that only a hall has: its rectangles, its driving, its areas, and the closeness of rated pairs."""

from collections.abc import Iterator
from typing import Any, NamedTuple, cast

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.distances import DRIVEN, between_centres
from dflp.problem.halls.driving import roads_in
from dflp.problem.halls.geometry import areas_of, corners_of, covered_area, far_corners_of, gaps_by_axis, is_there
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.problem.halls.rules import Rules
from dflp.problem.units import figure_text
from dflp.report.accounts import Accounts
from dflp.report.flows import shown_flows
from dflp.report.halls.traffic import traffic_in
from dflp.report.phrases import span_name
from dflp.report.scene import Stretch

# These letters of a relationship chart ask for neighbours.
_CLOSEST = ("A", "E")
# Two neighbours may stand further apart than they must by this share of the hall's longer side.
_NEARLY = 0.005


class AreaColumn(NamedTuple):
    """How one layout shares out the floor. The first four figures add up to the hall."""

    title: str
    departments: float
    aisles: float
    obstacles: float
    free: float
    needed: float | None  # This is what the departments need. It is None for today's layout.


class RatedPair(NamedTuple):
    letter: str
    one: str
    other: str
    gap: float  # This is the widest in any period that has both.
    periods_met: int
    periods: int
    is_across_an_aisle: bool


class Driving(NamedTuple):
    """One period's material flows times their distances, without the plan and with it."""

    period: int
    loads: float
    before: float
    after: float
    busiest: Stretch | None


def page_tables(accounts: Accounts) -> dict[str, Any]:
    instance = cast("HallInstance", accounts.instance)
    return {
        "rectangles": [
            (stage, _rectangle_rows(instance, accounts.plan[stage.start], stage)) for stage in accounts.stages
        ],
        "driving": list(_driving(instance, accounts)),
        "balance": list(_balance(instance, accounts)),
        "rated_pairs": list(rated_pairs(instance, accounts.plan)),
        "nearly": _NEARLY * instance.hall.sides.max(),
    }


def _rectangle_rows(instance: HallInstance, layout: Array, stage: range) -> list[list[str]]:
    """Every digit of a rectangle is shown, since the plan as it is printed must keep the rules."""
    needed = instance.areas[stage.start : stage.stop].max(axis=0)
    return [
        [
            instance.departments[i],
            *(figure_text(figure, 2) for figure in layout[i]),
            *(f"{area:,.2f}" for area in areas),
        ]
        for i, areas in enumerate(zip(areas_of(layout), needed, strict=True))
        if is_there(layout[i])
    ]


def _driving(instance: HallInstance, accounts: Accounts) -> Iterator[Driving]:
    flows = shown_flows(instance)
    for period, amounts in enumerate(flows.amounts * (1 - np.eye(instance.n_departments))):
        if flows.are_material and (traffic := traffic_in(instance, accounts.plan[period], amounts)):
            before = accounts.reference_handling[period]
            yield Driving(period, float(amounts.sum()), before, accounts.handling[period], traffic.busiest)


def _balance(instance: HallInstance, accounts: Accounts) -> Iterator[AreaColumn]:
    if instance.initial_layout is not None and accounts.moves:
        yield _area_column(instance, "Today", instance.initial_layout, None)
    for stage in accounts.stages:
        totals = instance.areas[stage.start : stage.stop].sum(axis=1)
        title = span_name(instance, stage) if instance.n_periods > 1 else "The plan"
        yield _area_column(instance, title[0].upper() + title[1:], accounts.plan[stage.start], float(totals.max()))


def _area_column(instance: HallInstance, title: str, layout: Array, needed: float | None) -> AreaColumn:
    """Floor that has two uses counts once: as a department's before an obstacle's, and as that before an aisle's."""
    hall = instance.hall
    departments = hall.within_walls(layout[is_there(layout)].tolist())
    departments = departments[(departments[:, 2:] > 0).all(axis=1)]
    in_use = covered_area(departments)
    with_obstacles = covered_area(np.vstack([departments, hall.within_walls(hall.obstacles)]))
    taken = covered_area(np.vstack([departments, hall.blocks]))
    free = max(hall.width * hall.height - taken, 0)
    return AreaColumn(title, in_use, taken - with_obstacles, with_obstacles - in_use, free, needed)


def rated_pairs(instance: HallInstance, plan: Array) -> Iterator[RatedPair]:
    """The pairs that are rated A or E, and in how many of their periods they are neighbours."""
    if instance.ratings is None:
        return
    ratings = np.triu(np.maximum(instance.ratings, instance.ratings.T), 1)
    scale = instance.rating_scale
    for weight in dict.fromkeys(scale[letter] for letter in _CLOSEST if scale.get(letter)):
        # A scale of the user's own may give several letters the same weight.
        letter = " or ".join(letter for letter in scale if scale[letter] == weight)
        for i, k in np.argwhere(np.isclose(ratings, weight, rtol=1e-9, atol=0)).tolist():
            layouts = plan[is_there(plan[:, i]) & is_there(plan[:, k])]
            if len(layouts):
                yield _rated_pair(rules_of(instance), letter, i, k, layouts)


def _rated_pair(rules: Rules, letter: str, i: int, k: int, layouts: Array) -> RatedPair:
    ways = [_way_of_meeting(rules, i, k, layout) for layout in layouts]
    gap = float(gaps_by_axis(layouts[:, i], layouts[:, k]).max().clip(0))
    names = rules.plant.departments
    return RatedPair(letter, names[i], names[k], gap, sum(map(bool, ways)), len(ways), "aisle" in ways)


def _way_of_meeting(rules: Rules, i: int, k: int, layout: Array) -> str | None:
    """Neighbours face each other, with nothing between them but their clearance, or an aisle."""
    hall = rules.hall
    pair = layout[[i, k]]
    gaps = gaps_by_axis(*pair)
    if gaps.min() > -hall.length_tolerance:
        return None
    nearly = rules.clearances[[i, k]].max() + _NEARLY * hall.sides.max()
    if gaps.max() <= nearly:
        return "wall"
    if (
        rules.aisle_width is not None
        and rules.aisle_width - hall.length_tolerance <= gaps.max() <= rules.aisle_width + nearly
    ):
        # The drive is as short as the way between the centres only if the floor between the two is free.
        drive = roads_in(hall, rules.aisle_width, layout).distances[i, k]
        if drive <= between_centres(layout[i], layout[k], DRIVEN) + nearly:
            return "aisle"
    # The strip between them reaches across the gap, and along the stretch on which they face each other.
    ends = np.sort([corners_of(pair).max(axis=0), far_corners_of(pair).min(axis=0)], axis=0)
    aisles = hall.within_walls(hall.aisles)
    shared = (np.minimum(far_corners_of(aisles), ends[1]) - np.maximum(corners_of(aisles), ends[0])).clip(0)
    across = int(gaps.argmax())
    lies_between = shared[:, 1 - across] > 0
    is_crossed = aisles[:, 2 + across] <= aisles[:, 3 - across]
    return "aisle" if (lies_between & is_crossed & (shared[:, across] >= gaps.max() - nearly)).any() else None
