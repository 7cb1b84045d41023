"""A sparse plant as lists: each department's flows, and each location's nearest neighbours."""

from typing import NamedTuple

import numpy as np

from dflp.heuristics.tables import PackedPlant
from dflp.problem.checks import Array

# Lists are padded to whole groups of this many flows, which spares the processor most wrong guesses at their ends.
GROUP = 4
# This many random bits choose one of a location's eight neighbours.
NEAR_BITS = 3


class Graph(NamedTuple):
    """Threads share it. A department's flows in period t run from `starts[t, department]` to the next one's start."""

    starts: Array  # [t, department]
    counts: Array  # [t, department]: its flows without the padding
    partners: Array  # [flow]
    amounts: Array  # [layer, flow]
    nearest: Array  # [location, rank]
    special: bool  # A price needs more than the first layer.
    moves_count: bool  # Some move costs something.


def flow_graph(plant: PackedPlant) -> Graph:
    periods = plant.periods
    size = plant.size
    t, department, partner = np.nonzero(plant.flows[0])
    counts = np.bincount(t * size + department, minlength=periods * size)
    room = np.maximum(-(-counts // GROUP), 1) * GROUP
    ends = np.cumsum(room)
    places = np.arange(len(t)) + np.repeat(ends - room - (np.cumsum(counts) - counts), counts)
    partners = np.repeat(np.tile(np.arange(size, dtype=np.int32), periods), room)
    amounts = np.zeros((len(plant.flows), len(partners)), plant.flows.dtype)
    partners[places] = partner
    amounts[:, places] = plant.flows[:, t, department, partner]
    starts = np.column_stack([(ends - room).reshape(periods, size), ends[size - 1 :: size]])
    return Graph(
        starts=starts.astype(np.int32),
        counts=counts.reshape(periods, size).astype(np.int32),
        partners=partners,
        amounts=amounts,
        nearest=_nearest(plant.round_trips[:size, :size]),
        special=len(amounts) > 1 or plant.restricted or bool(plant.self_flows.any() and plant.self_distances.any()),
        moves_count=bool(plant.fees.any() or plant.rates.any() or plant.move_table.any()),
    )


def _nearest(distances: Array) -> Array:
    """Ties fall by chance, or all lists would lean towards one corner."""
    count = 2**NEAR_BITS
    blurred = distances * np.random.default_rng(0).uniform(1, 1 + 1e-6, distances.shape)
    np.fill_diagonal(blurred, np.inf)
    nearest = np.argpartition(blurred, min(count, len(blurred) - 1))[:, :count]
    ranked = np.take_along_axis(nearest, np.argsort(np.take_along_axis(blurred, nearest, 1)), 1)
    return np.ascontiguousarray(ranked[:, np.arange(count) % ranked.shape[1]], dtype=np.int32)
