"""Adds a plan's routes to its stays, so that the LP keeps them open and makes them shorter.

A *stop* is a place of the vehicle's centre: a door, or a turn. A *lane* is a free rectangle that holds the vehicle at
all the stops of one track, so it can drive between them. Both become further stays. The flows' links then run from a
centre to a door, from stop to stop, and from a door to a centre.
"""

from dataclasses import replace

import numpy as np

from dflp.models.halls.stays import Stays, Ties, stays_of
from dflp.problem.checks import Array
from dflp.problem.halls.driving import Roads
from dflp.problem.halls.geometry import sides_of
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.problem.halls.routes import NO_DOOR, Routes, routes_of
from dflp.problem.halls.siting import NO_WALL
from dflp.problem.halls.tracks import OUTWARDS


def stays_and_lanes(instance: HallInstance, plan: Array, tolerance: float = 0) -> Stays | None:
    """The plan's stays, with lanes if its distances are driven. None means that a department is landlocked.

    In a rough plan, the vehicle may graze what stands in the hall by this tolerance.
    """
    stays = stays_of(instance, plan)
    if instance.aisle_width is None:
        return stays
    is_move = stays.move_periods < instance.n_periods
    stays = replace(
        stays,
        may_grow=stays.is_soft,
        links=stays.links[is_move],
        weights=stays.weights[is_move],
        move_periods=stays.move_periods[is_move],
    )
    tolerance = max(tolerance, instance.hall.length_tolerance)
    layouts, layout_of_period = np.unique(stays.numbers, axis=0, return_inverse=True)
    for number, numbers in enumerate(layouts):
        periods = np.flatnonzero(layout_of_period == number)
        roads = Roads(instance.hall, instance.aisle_width, stays.as_plan(stays.rectangles)[periods[0]], tolerance)
        if roads.is_landlocked.any():
            return None
        if (numbers >= 0).sum() > 1:
            stays = _Lanes(instance, stays, numbers, roads, rules_of(instance).flows[periods].sum(axis=0)).added()
    return stays


class _Lanes:
    """The stops and lanes of one layout. `numbers` has each department's stay in it."""

    def __init__(self, instance: HallInstance, stays: Stays, numbers: Array, roads: Roads, flows: Array) -> None:
        self._instance = instance
        self._stays = stays
        self._numbers = numbers
        self._roads = roads
        self._half = (instance.aisle_width or 0) / 2
        self._routes: Routes = routes_of(roads, flows > 0)
        self._loads = flows[tuple(self._routes.pairs.T)]

        self._crossings = np.unique(self._routes.ends)
        tracks, lanes = np.unique(self._routes.tracks, return_inverse=True)
        self._first_stop = len(stays.rectangles)
        self._first_lane = self._first_stop + len(self._crossings)
        self._lanes = self._first_lane + np.arange(len(tracks))
        members = np.column_stack([np.repeat(self._lanes[lanes], 2), self._stops_at(self._routes.ends.ravel())])
        self._members = np.unique(members, axis=0)  # Each row has a lane, and a stop in it.

    def added(self) -> Stays:
        stays = self._stays
        is_lane = np.repeat([False, True], [len(self._crossings), len(self._lanes)])
        pairs = self._pairs()
        links, weights = self._links()
        ties = [stays.ties, *self._within_their_lanes(), *self._at_their_doors()]

        def extended(table: Array, value: Array | float) -> Array:
            added = np.broadcast_to(value, (len(is_lane), *table.shape[1:]))
            return np.concatenate([table, added.astype(table.dtype)])

        return replace(
            stays,
            rectangles=np.vstack([stays.rectangles, self._rectangles()]),
            is_pinned=extended(stays.is_pinned, False),
            is_soft=extended(stays.is_soft, False),
            may_grow=extended(stays.may_grow, False),
            is_lane=extended(stays.is_lane, is_lane),
            areas=extended(stays.areas, 0),
            aspects=extended(stays.aspects, np.inf),
            least_sides=extended(stays.least_sides, 2 * self._half * is_lane[:, None]),
            rooms=extended(stays.rooms, np.array([0, 0, *self._instance.hall.sides])),
            walls=extended(stays.walls, NO_WALL),
            pairs=np.vstack([stays.pairs, pairs]),
            gaps=np.append(stays.gaps, np.zeros(len(pairs))),
            ties=Ties(*(np.concatenate(field) for field in zip(*ties, strict=True))),
            links=np.vstack([stays.links, links]),
            weights=np.append(stays.weights, weights),
            move_periods=np.append(stays.move_periods, np.full(len(links), self._instance.n_periods)),
        )

    def _stops_at(self, crossings: Array) -> Array:
        return np.asarray(self._first_stop + np.searchsorted(self._crossings, crossings))

    def _rectangles(self) -> Array:
        """A stop has no sides, and a lane is as small as its stops allow."""
        points = self._roads.points[self._crossings]
        lanes, stops = self._members.T
        firsts = np.searchsorted(lanes, self._lanes)
        lows = np.minimum.reduceat(points[stops - self._first_stop], firsts) - self._half
        highs = np.maximum.reduceat(points[stops - self._first_stop], firsts) + self._half
        return np.block([[points, np.zeros_like(points)], [lows, highs - lows]])

    def _pairs(self) -> Array:
        """A lane keeps clear of the departments, the obstacles and the pillars."""
        in_the_way = np.append(self._numbers[self._numbers >= 0], self._stays.barriers)
        return np.column_stack([np.repeat(self._lanes, len(in_the_way)), np.tile(in_the_way, len(self._lanes))])

    def _links(self) -> tuple[Array, Array]:
        """The legs to the doors and the stretches between the stops, each with the flows of all routes that use it."""
        routes = self._routes
        doors = routes.doors[: len(routes.pairs)].ravel()
        carries_loads = routes.owners < len(routes.pairs)
        ends = np.vstack([np.column_stack(self._ends_of(doors)), self._stops_at(routes.ends[carries_loads])])
        loads = np.append(np.repeat(self._loads, 2), self._loads[routes.owners[carries_loads]])
        has_length = ends[:, 0] != ends[:, 1]
        links, numbers = np.unique(np.sort(ends[has_length]), axis=0, return_inverse=True)
        return links, np.bincount(numbers.ravel(), loads[has_length], len(links))

    def _ends_of(self, doors: Array) -> tuple[Array, Array]:
        """The stay and the stop of each door."""
        roads = self._roads
        return self._numbers[roads.door_departments[doors]], self._stops_at(roads.door_crossings[doors])

    def _within_their_lanes(self) -> list[Ties]:
        lanes, stops = self._members.T
        return [_ties(lanes, stops, axis, sign, 1, self._half) for axis in (0, 1) for sign in (-1, 1)]

    def _at_their_doors(self) -> list[Ties]:
        """The vehicle touches the side with its full width. It is centred on a side that is not longer than that."""
        doors = np.setdiff1d(self._routes.doors, NO_DOOR)
        stays, stops = self._ends_of(doors)
        sides = self._roads.door_sides[doors]
        across = sides % 2
        is_long = sides_of(self._stays.rectangles)[stays, 1 - across] > 2 * self._half + self._roads.tolerance
        flush = [_ties(stays, stops, across, sign * OUTWARDS[sides], sign, -sign * self._half) for sign in (-1, 1)]
        abreast = [_ties(stays, stops, 1 - across, sign, is_long, is_long * self._half) for sign in (-1, 1)]
        return flush + abreast


def _ties(stays: Array, stops: Array, *terms: Array | float) -> Ties:
    """The terms are the further fields of `Ties`. A single figure holds for all."""
    return Ties(*np.broadcast_arrays(stays, stops, *terms))
