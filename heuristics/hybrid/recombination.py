"""The cheapest plan that can be pieced together from the layouts of good plans and their mirror images."""

from typing import Any, NamedTuple

import numpy as np

from dflp.heuristics.swaps import move_cost
from dflp.heuristics.tables import PackedPlant
from dflp.kernels.compiler import Kernel, inlined
from dflp.kernels.lanes import as_index, peek
from dflp.kernels.references import by_reference
from dflp.problem.checks import Array


class Paths(NamedTuple):
    """A layered graph whose nodes are candidate layouts. Each run of `images` candidates shares a handling cost."""

    layouts: Array  # [t, candidate, department]
    images: int
    costs: Array  # [t, candidate]: the cheapest way there
    spent: Array  # [t, candidate]: the moves along that way
    parents: Array  # [t, candidate]


class Recombined(NamedTuple):
    cost: float
    plan: Array


@inlined
def _handling_cost(plant: PackedPlant, t: int, layout: Array) -> float:
    cost = 0.0
    for i in range(plant.departments):
        here = peek(layout, (i,))
        cost += float(plant.self_flows[t, i]) * plant.self_distances[here]
        for layer in range(len(plant.flows)):
            for k in range(i):
                distance = peek(plant.layer_distances, (layer, here, peek(layout, (k,))))
                cost += peek(plant.flows, (layer, t, k, i)) * distance
    return cost


@inlined
def _moves_between(plant: PackedPlant, t: int, before: Array, after: Array, enough: float) -> Any:
    cost = 0.0
    for department in range(plant.departments):
        origin = as_index(peek(before, (department,)))
        destination = as_index(peek(after, (department,)))
        cost += move_cost(plant, t, department, origin, destination)
        if cost > enough:
            break
    return cost


@inlined
def _connect(plant: PackedPlant, paths: Paths, t: int, node: int, handling: float) -> None:
    """Find a node's cheapest affordable arc. Under a budget this is greedy, which a heuristic may be."""
    best = np.inf
    for parent in range(paths.layouts.shape[1] if t else 1):
        cost = paths.costs[t - 1, parent] if t else 0.0
        spent = paths.spent[t - 1, parent] if t else 0.0
        if cost < best:
            before = paths.layouts[t - 1, parent] if t else plant.initial
            moves = _moves_between(plant, t, before, paths.layouts[t, node], best - cost)
            if cost + moves < best and spent + moves <= plant.spending_limits[t]:
                best = cost + moves
                paths.parents[t, node] = parent
                paths.spent[t, node] = spent + moves
    paths.costs[t, node] = best + handling


@Kernel
def _find_paths(plant_data: PackedPlant, paths: Paths) -> None:
    (plant,) = by_reference((plant_data,))
    for t in range(plant.periods):
        for first in range(0, paths.layouts.shape[1], paths.images):
            handling = _handling_cost(plant, t, paths.layouts[t, first])
            for node in range(first, first + paths.images):
                _connect(plant, paths, t, node, handling)


def recombine(plant: PackedPlant, plans: list[Array], mirrors: Array) -> Recombined | None:
    """The shortest path through the plans' layouts, or None if no affordable one was found."""
    periods = plant.periods
    departments = plant.departments
    layouts = mirrors[:, np.array(plans)].transpose(2, 1, 0, 3).reshape(periods, -1, departments)
    shape = layouts.shape[:2]
    nodes = np.ascontiguousarray(layouts, dtype=np.int32)
    paths = Paths(nodes, len(mirrors), np.zeros(shape), np.zeros(shape), np.zeros(shape, dtype=np.int64))
    _find_paths(plant, paths)
    route = [int(np.argmin(paths.costs[-1]))]
    if np.isinf(paths.costs[-1, route[0]]):
        return None
    for t in range(periods - 1, 0, -1):
        route.append(int(paths.parents[t, route[-1]]))
    return Recombined(float(paths.costs[-1, route[0]]), np.array(nodes[np.arange(periods), route[::-1]]))
