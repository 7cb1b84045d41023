"""Driven distances: the ways that a vehicle takes between the departments of one layout, as docs/halls.md defines them.

The tracks of tracks.py cross each other, and SciPy finds the shortest paths over those crossings.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.geometry import centres, is_there
from dflp.problem.halls.hall import Hall
from dflp.problem.halls.tracks import FreeFloor, Tracks
from dflp.problem.loading import loading_code

# A plan is checked and then priced, and a search changes few of its layouts at a time.
_REMEMBERED_LAYOUTS = 24
# The paths from this many departments are found at once, which limits the memory.
_SOURCES_AT_ONCE = 32


class Arcs(NamedTuple):
    tails: Array
    heads: Array
    lengths: Array


class Roads:
    """The crossings of all tracks in one layout, and the doors among them. The tracks along x are numbered first."""

    def __init__(self, hall: Hall, width: float, layout: Array, tolerance: float) -> None:
        self.layout = layout
        self.tolerance = tolerance
        floor = FreeFloor(hall, width, layout, tolerance)
        doors = floor.doors()
        seeds = np.vstack([doors.points, floor.corners()])
        along_x, rows = floor.tracks_through(seeds, axis=0)
        along_y, columns = floor.tracks_through(seeds, axis=1)

        do_cross = _reaches(along_x, along_y) & _reaches(along_y, along_x).T
        do_cross[rows, columns] = True
        row, column = np.nonzero(do_cross)
        self.points = np.column_stack([along_y.levels[column], along_x.levels[row]])
        self.tracks = np.column_stack([row, len(along_x.levels) + column])  # Each crossing lies on these two.
        self.track_lengths = np.append(along_x.ends - along_x.starts, along_y.ends - along_y.starts)

        self.door_departments = doors.departments
        self.door_sides = doors.sides
        codes = (rows * do_cross.shape[1] + columns)[: len(doors.sides)]
        self.door_crossings = np.searchsorted(np.flatnonzero(do_cross), codes)
        self.door_legs = np.abs(self.points[self.door_crossings] - centres(layout)[doors.departments]).sum(axis=1)

    def steps_along(self, axis: int) -> Arcs:
        """From each crossing to the next on its track along this axis."""
        order = np.argsort(self.tracks[:, axis], kind="stable")
        is_on_one_track = np.diff(self.tracks[order, axis]) == 0
        tails = order[:-1][is_on_one_track]
        heads = order[1:][is_on_one_track]
        return Arcs(tails, heads, np.abs(self.points[heads, axis] - self.points[tails, axis]))

    @cached_property
    def distances(self) -> Array:
        """N x N. It is infinite where there is no way, and 0 where one of the two departments is absent."""
        count = len(self.layout)
        sources = len(self.points) + np.arange(count)
        leaving = Arcs(sources[self.door_departments], self.door_crossings, self.door_legs)
        graph = graph_of(len(self.points) + count, both_ways(self.steps_along(0), self.steps_along(1)), leaving)

        table = np.full((count, count), np.inf)
        for departments in in_batches(np.arange(count)):
            to_doors = csgraph().dijkstra(graph, indices=sources[departments])[:, self.door_crossings]
            np.minimum.at(table, (departments[:, None], self.door_departments), to_doors + self.door_legs)
        is_placed = is_there(self.layout)
        table = np.where(is_placed & is_placed[:, None] & ~np.eye(count, dtype=bool), np.minimum(table, table.T), 0)
        table.flags.writeable = False
        return table

    @cached_property
    def is_main_door(self) -> Array:
        """For each door, whether it opens on the connected part of the floor that serves the most departments."""
        if not len(self.door_crossings):
            return np.zeros(0, dtype=bool)
        graph = graph_of(len(self.points), self.steps_along(0), self.steps_along(1))
        parts = csgraph().connected_components(graph, directed=False)[1][self.door_crossings]
        served = np.unique(np.column_stack([parts, self.door_departments]), axis=0)
        return np.asarray(parts == np.bincount(served[:, 0]).argmax())

    @property
    def is_landlocked(self) -> Array:
        """N: whether a department lacks a way to another, and has no door on the main part of the floor."""
        is_served = np.isin(np.arange(len(self.layout)), self.door_departments[self.is_main_door])
        return np.asarray(np.isinf(self.distances).any(axis=1) & ~is_served)


def roads_in(hall: Hall, width: float, layout: Array) -> Roads:
    """The roads that a layout leaves to a vehicle of this width. They are remembered for a while."""
    return _remembered_roads(hall, width, np.asarray(layout, dtype=float).tobytes())


@lru_cache(maxsize=_REMEMBERED_LAYOUTS)
def _remembered_roads(hall: Hall, width: float, layout: bytes) -> Roads:
    return Roads(hall, width, np.frombuffer(layout).reshape(-1, 4), hall.length_tolerance)


def _reaches(tracks: Tracks, others: Tracks) -> Array:
    """For each track, whether it reaches the level of each of the others, which run across it."""
    return np.asarray((tracks.starts[:, None] <= others.levels) & (others.levels <= tracks.ends[:, None]))


def joined(*parts: Arcs) -> Arcs:
    return Arcs(*(np.concatenate(field) for field in zip(*parts, strict=True)))


def both_ways(*parts: Arcs) -> Arcs:
    return joined(*parts, *(Arcs(heads, tails, lengths) for tails, heads, lengths in parts))


def graph_of(nodes: int, *parts: Arcs) -> Any:
    """SciPy would add up the lengths of two arcs between the same nodes, so only one of them is kept."""
    tails, heads, lengths = joined(*parts)
    _, firsts = np.unique(tails * nodes + heads, return_index=True)
    ends = tails[firsts].astype(np.int32), heads[firsts].astype(np.int32)
    return _sparse().csr_array((lengths[firsts], ends), shape=(nodes, nodes))


def in_batches(sources: Array) -> Iterator[Array]:
    return (sources[first : first + _SOURCES_AT_ONCE] for first in range(0, len(sources), _SOURCES_AT_ONCE))


def csgraph() -> Any:
    return _sparse().csgraph


@lru_cache(maxsize=1)
def _sparse() -> Any:
    """SciPy takes a while to load, and only a hall with aisles needs it here."""
    with loading_code():
        import scipy.sparse.csgraph
    return scipy.sparse
