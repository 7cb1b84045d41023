"""The traffic in a layout whose distances are driven: the floor that it takes, its doors, and each stretch's loads."""

from collections.abc import Iterator

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.driving import Roads, roads_in
from dflp.problem.halls.instance import HallInstance
from dflp.problem.halls.routes import NO_DOOR, Routes, routes_of
from dflp.problem.halls.tracks import OUTWARDS
from dflp.report.scene import Area, Shape, State, Stretch, Traffic

# A door is drawn this thick, as a share of the aisle's width.
_DOOR_THICKNESS = 0.16
# Sums of loads that differ by no more than this share of all are the same, but for rounding.
_SAME_LOAD = 1e-12


def traffic_in(instance: HallInstance, layout: Array, flows: Array) -> Traffic | None:
    """None means that the distances are not driven. A department without flows has a door and an aisle too."""
    if (width := instance.aisle_width) is None:
        return None
    roads = roads_in(instance.hall, width, layout)
    both_ways = flows + flows.T
    routes = routes_of(roads, both_ways > 0)
    loads = np.zeros(len(routes.doors))
    loads[: len(routes.pairs)] = both_ways[tuple(routes.pairs.T)]
    is_in_a_bay = ~roads.is_main_door[routes.doors[:, 1]]

    stretches = list(_stretches(roads, routes, loads))
    return Traffic(
        floors=list(_floors(roads, routes, is_in_a_bay, width)),
        doors=[_door(roads, door, width) for door in np.setdiff1d(routes.doors, NO_DOOR).tolist()],
        stretches=stretches + list(_driveways(roads, routes, loads, width)),
        busiest=_busiest(stretches, width),
        share_in_bays=float(loads[is_in_a_bay].sum() / (loads.sum() or 1)),
    )


def _floors(roads: Roads, routes: Routes, is_in_a_bay: Array, width: float) -> Iterator[Shape]:
    """One rectangle for each part of a track that is driven without a break."""
    for track in np.unique(routes.tracks).tolist():
        is_on_it = routes.tracks == track
        state = State.BAY if is_in_a_bay[routes.owners[is_on_it]].all() else State.DRIVEN
        ends = np.sort(roads.points[routes.ends[is_on_it]], axis=1)
        ends = ends[np.argsort(ends[:, 0].sum(axis=1))]
        reached = np.maximum.accumulate(ends[:, 1])
        breaks = np.flatnonzero((ends[1:, 0] > reached[:-1]).any(axis=1)) + 1
        for first, last in zip([0, *breaks], [*breaks - 1, -1], strict=True):
            low = ends[first, 0] - width / 2
            high = reached[last] + width / 2
            yield Shape(f"way-{track}-{first}", state, Area(*low.tolist(), *(high - low).tolist()))


def _wall_point(roads: Roads, door: int, width: float) -> Array:
    """The middle of a door, on its department's side."""
    side = roads.door_sides[door]
    point = np.array(roads.points[roads.door_crossings[door]])
    point[side % 2] -= OUTWARDS[side] * width / 2
    return point


def _door(roads: Roads, door: int, width: float) -> Shape:
    department = int(roads.door_departments[door])
    across = roads.door_sides[door] % 2
    sides = np.minimum(roads.layout[department, 2:], width)
    sides[across] = _DOOR_THICKNESS * width
    corner = _wall_point(roads, door, width) - sides / 2
    return Shape(f"door-{department}-{door}", State.DOOR, Area(*corner.tolist(), *sides.tolist()))


def _driveways(roads: Roads, routes: Routes, loads: Array, width: float) -> Iterator[Stretch]:
    """From each door that loads pass to the vehicle's centre."""
    doors = routes.doors[: len(routes.pairs)]
    totals = np.bincount(doors.ravel(), np.repeat(loads[: len(doors)], 2))
    for door in np.flatnonzero(totals).tolist():
        yield _stretch(_wall_point(roads, door, width), roads.points[roads.door_crossings[door]], totals[door])


def _stretches(roads: Roads, routes: Routes, loads: Array) -> Iterator[Stretch]:
    """Each track is cut wherever a route enters or leaves it. Crossings are numbered in their order along a track."""
    for track in np.unique(routes.tracks).tolist():
        is_on_it = routes.tracks == track
        cuts, places = np.unique(np.sort(routes.ends[is_on_it]), return_inverse=True)
        changes = np.bincount(places.ravel(), np.outer(loads[routes.owners[is_on_it]], [1, -1]).ravel())
        for start, end, load in zip(roads.points[cuts], roads.points[cuts[1:]], changes.cumsum(), strict=False):
            if load > _SAME_LOAD * loads.sum() and np.abs(end - start).sum() > roads.tolerance:
                yield _stretch(start, end, load)


def _stretch(start: Array, end: Array, load: float) -> Stretch:
    return Stretch((float(start[0]), float(start[1])), (float(end[0]), float(end[1])), float(load))


def _busiest(stretches: list[Stretch], width: float) -> Stretch | None:
    """Tracks that lie closer together than the vehicle is wide share their floor, so their loads count together.

    A stretch that is shorter than the vehicle is only a corner or a doorway. It counts if there is no other.
    """
    if not stretches:
        return None
    starts, ends, loads = (np.array(field) for field in zip(*stretches, strict=True))
    lengths = ends - starts
    axes = lengths.argmax(axis=1)

    def sharing(number: int) -> float:
        along = axes[number]
        middle = (starts[number] + ends[number]) / 2
        is_abreast = (axes == along) & (starts[:, along] <= middle[along]) & (middle[along] < ends[:, along])
        return float(loads[is_abreast & (np.abs(starts[:, 1 - along] - middle[1 - along]) < width)].sum())

    totals = np.array([sharing(number) for number in range(len(stretches))])
    counts = lengths.sum(axis=1) >= min(width, lengths.max())
    is_busiest = counts & (totals >= totals[counts].max() * (1 - _SAME_LOAD))
    longest = int((lengths.sum(axis=1) * is_busiest).argmax())
    return stretches[longest]._replace(load=float(totals[longest]))
