"""A layout's rough shape, from a map of the flows laid over a map of the floor.

Both maps come from classical scaling of shortest paths, so both are bent alike, and a floor needs no coordinates.
"""

from typing import Any

import numpy as np

from dflp.problem.assignment import cheapest_layout
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, allowed_mask
from dflp.problem.loading import loading_code
from dflp.problem.plans import kept_apart

# A map is tried at this many angles, and as many again in its mirror image.
_TURNS = 24
# A restricted department's distance from its allowed locations has this weight in a map's misfit.
_PIN_WEIGHT = 0.02
# The distance from today's layout has this weight: enough to choose among mirror images, too little to tilt the map.
_TODAY_WEIGHT = 0.001
# The paths from this many points fix a map nearly as well as all paths do.
_MOST_LANDMARKS = 100
# A map's fit is judged by this many of its points.
_MOST_SAMPLES = 200


def floor_map(instance: Instance, random: np.random.Generator) -> Array:
    """A point for each location. Paths keep to the shortest links that join all, since those tell what adjoins what."""
    # A length of 0 would be no link, so a little is added.
    lengths = _scaled(instance.distances + instance.distances.T.astype(float)) + 1e-6
    longest = _graphs().minimum_spanning_tree(lengths).max()
    return _map_of(np.where(lengths <= longest * (1 + 1e-6), lengths, 0), random)


class Embedding:
    """The largest connected group of departments, placed so that those joined by heavy flows lie close together."""

    def __init__(self, instance: Instance, flows: Array, floor: Array, random: np.random.Generator) -> None:
        self._instance = instance
        self._floor = floor
        self._allowed = allowed_mask(instance)
        self._random = random
        self._members, points = _flow_map(flows, random)
        # A smaller group fills only a part of the floor.
        points *= np.sqrt(len(points) / len(floor))
        self._poses = sorted(_poses(points), key=self._misfit)

    def layout(self, rank: float) -> Array:
        """The map laid over the floor in one of its turns: the best fitting at 0, the worst at 1."""
        costs = np.zeros(self._allowed.shape)
        costs[self._members] = _squared_distances(self._poses[int(rank * (len(self._poses) - 1))], self._floor)
        return kept_apart(self._instance, cheapest_layout(costs, self._allowed), self._random)

    def _misfit(self, points: Array) -> float:
        """How far the maps' points are from each other, and restricted departments from where they may stand."""
        step = -(-len(self._floor) // _MOST_SAMPLES)
        misfit = _squared_distances(points[::step], self._floor).min(axis=1).mean()
        misfit += _squared_distances(self._floor[::step], points).min(axis=1).mean()
        allowed = self._allowed[self._members]
        if len(bound := np.flatnonzero(~allowed.all(axis=1))[:_MOST_SAMPLES]):
            misfit += _PIN_WEIGHT * (
                np.where(allowed[bound], _squared_distances(points[bound], self._floor), np.inf).min(axis=1).mean()
            )
        if (today := self._instance.initial_layout) is not None:
            misfit += _TODAY_WEIGHT * np.square(points - self._floor[today[self._members]]).mean()
        return float(misfit)


def mean_stretch(flows: Array) -> float:
    """Over how many cells a flow stretches on its own map. Lines give one or two; flows at random give far more."""
    members, points = _flow_map(np.sign(flows), np.random.default_rng(0))
    source, sink = np.nonzero(flows[np.ix_(members, members)])
    # This is the side of a cell on a square floor whose points lie at a mean square of 1 from its middle.
    cell = np.sqrt(6 / len(members))
    return float(np.linalg.norm(points[source] - points[sink], axis=1).sum() / max(len(source), 1) / cell)


def _flow_map(flows: Array, random: np.random.Generator) -> tuple[Array, Array]:
    """The largest connected group of departments, and their points."""
    weights = _scaled(flows + flows.T.astype(float))
    _, groups = _graphs().connected_components(weights > 0, directed=False)
    members = np.flatnonzero(groups == np.bincount(groups).argmax())
    weights = weights[np.ix_(members, members)]
    return members, _map_of((weights > 0) / np.sqrt(np.maximum(weights, 1e-12)), random)


def _map_of(lengths: Array, random: np.random.Generator) -> Array:
    """Points in the plane, around the origin and at a mean square of 1 from it. A length of 0 is no link."""
    landmarks = random.permutation(len(lengths))[:_MOST_LANDMARKS]
    rows, columns = np.nonzero(lengths)
    links = _sparse().csr_array(
        (lengths[rows, columns], (rows.astype(np.int32), columns.astype(np.int32))), lengths.shape
    )
    squares = _graphs().dijkstra(links, indices=landmarks) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    strengths, axes = np.linalg.eigh(squares @ squares.T)
    points = np.zeros((len(lengths), 2))
    points[:, : len(landmarks)] = (squares.T @ axes / np.maximum(strengths, 1e-300) ** 0.25)[:, :-3:-1]
    return points / (np.sqrt(np.square(points).sum(axis=1).mean()) or 1)


def _poses(points: Array) -> list[Array]:
    angles = np.linspace(0, 2 * np.pi, _TURNS, endpoint=False)
    turns = [np.array([[cos, sin], [-sin, cos]]) for cos, sin in zip(np.cos(angles), np.sin(angles), strict=True)]
    return [points * (1, side) @ turn for side in (1, -1) for turn in turns]


def _squared_distances(points: Array, others: Array) -> Array:
    return np.asarray(np.square(points).sum(axis=1)[:, None] + np.square(others).sum(axis=1) - 2 * points @ others.T)


def _scaled(table: Array) -> Array:
    return np.asarray(table / (table.max() or 1))


def _sparse() -> Any:
    with loading_code():
        import scipy.sparse.csgraph
    return scipy.sparse


def _graphs() -> Any:
    return _sparse().csgraph
