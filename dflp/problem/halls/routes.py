"""The routes that the loads take in one layout. Drawings show them, and the LP that refines a plan keeps them open.

Of the shortest ways, a route takes one with the fewest turns, and then one on the longest tracks. So the routes gather
on few aisles. Here each crossing is two nodes, one on each of its tracks, and a turn leads from one to the other.
"""

from typing import Any, NamedTuple

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.driving import Arcs, Roads, both_ways, csgraph, graph_of, in_batches, joined

# A step on the longest track counts as shorter by this share. That never outweighs a turn.
_LONG_TRACK_DISCOUNT = 1e-7
# An access route counts a step that the loads take anyway at this share of its length.
_IN_USE = 1e-3
# This stands for the door from which an access route starts.
NO_DOOR = -1


class Routes(NamedTuple):
    """The routes of the given pairs, and after them an *access* route from one common point to each department.

    A route is made of *stretches*, which run straight from one crossing to another. A stretch may have no length.
    """

    pairs: Array  # R x 2: the two departments of each route that carries loads
    doors: Array  # A row for each route, with the numbers of its first and its last door
    owners: Array  # For each stretch, the number of its route. They are sorted, and in the order of the drive.
    ends: Array  # For each stretch, its two crossings
    tracks: Array  # For each stretch, its track


def routes_of(roads: Roads, is_wanted: Array) -> Routes:
    """`is_wanted` is N x N, and its upper half tells the pairs. Those that have no way are left out."""
    pairs = np.argwhere(np.triu(is_wanted, 1) & np.isfinite(roads.distances) & (roads.distances > 0))
    search = _Search(roads)
    paths = search.paths(pairs)
    paths += search.access_paths(paths)
    return _as_routes(roads, pairs, paths)


class _Search:
    """After the crossings' nodes, each department has a node at which routes begin, and one at which they end."""

    def __init__(self, roads: Roads) -> None:
        self._roads = roads
        self._first_source = 2 * len(roads.points)
        self._first_sink = self._first_source + len(roads.layout)
        self._nodes = self._first_sink + len(roads.layout)
        self._arcs = joined(both_ways(self._steps(0), self._steps(1), self._turns()), self._legs(0), self._legs(1))

    def paths(self, pairs: Array) -> list[Array]:
        """For each pair, its nodes from a source to a sink. The pairs must be sorted."""
        graph = graph_of(self._nodes, self._arcs)
        paths = []
        for departments in in_batches(np.unique(pairs[:, 0])):
            own = pairs[np.isin(pairs[:, 0], departments)]
            rows = np.searchsorted(departments, own[:, 0])
            paths += _walked(graph, self._first_source + departments, rows, self._first_sink + own[:, 1])
        return paths

    def access_paths(self, in_use: list[Array]) -> list[Array]:
        """From one door to each department on the main part of the floor, along these paths as far as possible."""
        roads = self._roads
        served = np.unique(roads.door_departments[roads.is_main_door])
        if not len(served):
            return []
        is_used = np.zeros(self._nodes, dtype=bool)
        for path in in_use:
            is_used[path[1:-1]] = True
        starts = (2 * roads.door_crossings[roads.is_main_door, None] + [0, 1]).ravel()
        tails, heads, lengths = self._arcs
        is_on_the_way = is_used[tails] & (is_used[heads] | (heads >= self._first_sink))
        graph = graph_of(self._nodes, Arcs(tails, heads, np.where(is_on_the_way, _IN_USE * lengths, lengths)))
        hub = starts[is_used[starts].argmax(keepdims=True)]
        paths = _walked(graph, hub, np.zeros_like(served), self._first_sink + served)
        return [np.append(NO_DOOR, path) for path in paths]

    def _steps(self, axis: int) -> Arcs:
        roads = self._roads
        tails, heads, lengths = roads.steps_along(axis)
        shares = roads.track_lengths[roads.tracks[tails, axis]] / (roads.track_lengths.max(initial=0) or 1)
        return Arcs(2 * tails + axis, 2 * heads + axis, lengths * (1 - _LONG_TRACK_DISCOUNT * shares))

    def _turns(self) -> Arcs:
        nodes = 2 * np.arange(len(self._roads.points))
        return Arcs(nodes, nodes + 1, np.full(len(nodes), self._roads.tolerance))

    def _legs(self, axis: int) -> Arcs:
        roads = self._roads
        nodes = 2 * roads.door_crossings + axis
        leaving = Arcs(self._first_source + roads.door_departments, nodes, roads.door_legs)
        return joined(leaving, Arcs(nodes, self._first_sink + roads.door_departments, roads.door_legs))


def _walked(graph: Any, sources: Array, rows: Array, targets: Array) -> list[Array]:
    """The shortest path to each target, from the source in its row. All paths are walked backwards at once."""
    _, before = csgraph().dijkstra(graph, indices=sources, return_predecessors=True)
    steps = [targets]
    while (steps[-1] >= 0).any():
        steps.append(np.where(steps[-1] >= 0, before[rows, steps[-1].clip(0)], -1))
    return [path[path >= 0] for path in np.array(steps[::-1]).T]


def _as_routes(roads: Roads, pairs: Array, paths: list[Array]) -> Routes:
    """A path's first and last nodes are those of departments. A stretch ends wherever the path changes its track."""
    nodes = np.concatenate([np.zeros(0, dtype=int), *(path[1:-1] for path in paths)])
    owners = np.repeat(np.arange(len(paths)), [len(path) - 2 for path in paths])
    crossings, axes = np.divmod(nodes, 2)
    begins = np.diff(2 * owners + axes, prepend=-1) != 0
    ends = np.column_stack([crossings[begins], crossings[np.roll(begins, -1)]])
    tracks = roads.tracks[crossings[begins], axes[begins]]

    count = len(roads.layout)
    doors = zip(roads.door_departments.tolist(), roads.door_crossings.tolist(), strict=True)
    numbers = {door: number for number, door in enumerate(doors)}

    def door_at(terminal: int, node: int) -> int:
        return NO_DOOR if terminal == NO_DOOR else numbers[(terminal - 2 * len(roads.points)) % count, node // 2]

    used = [(door_at(path[0], path[1]), door_at(path[-1], path[-2])) for path in paths]
    return Routes(pairs, np.array(used, dtype=int).reshape(-1, 2), owners[begins], ends, tracks)
