"""An instance made ready for annealing: the whole one, or a coarser view of it. Threads share it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dflp.heuristics.hybrid import schedule
from dflp.heuristics.hybrid.embedding import mean_stretch
from dflp.heuristics.hybrid.graph import Graph, flow_graph
from dflp.heuristics.tables import PackedPlant, exact_dtype, pack_plant, price_ceiling
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, is_integral
from dflp.problem.symmetry import floor_mirrors

# Fractional figures get single precision from this many locations. With fewer, double precision is as quick.
_SINGLE_PRECISION_FROM = 24


@dataclass(frozen=True)
class Level:
    instance: Instance
    plant: PackedPlant
    graph: Graph | None  # There is a graph only where the sweeps are over near pairs.

    @cached_property
    def mirrors(self) -> Array:
        return floor_mirrors(self.instance)

    @cached_property
    def is_sparse(self) -> bool:
        """Whether most flows are 0. Such a plant has many good plans of different shapes."""
        return bool(np.count_nonzero(self.instance.flows) < schedule.MOST_SPARSE * self.instance.flows.size)

    def coarser(self, instance: Instance) -> "Level":
        """It shares the number type and the kind of sweep, so that nothing more is compiled."""
        plant = pack_plant(instance, self.plant.flows.dtype)
        return Level(instance, plant, flow_graph(plant) if self.graph else None)


def level_of(instance: Instance, *, near_pairs: bool = True) -> Level:
    plant = pack_plant(instance, table_dtype(instance))
    return Level(instance, plant, flow_graph(plant) if near_pairs and _near_pairs_pay(plant) else None)


def _near_pairs_pay(plant: PackedPlant) -> bool:
    """Where the flows cannot all be short, the good swaps are not all near."""
    if plant.size < schedule.NEAR_FROM + schedule.NEAR_FROM_PER_PARTNER * mean_partners(plant):
        return False
    busiest = max(plant.flows[0], key=np.count_nonzero)
    return mean_stretch(busiest) <= max(schedule.MOST_NEAR_STRETCH, schedule.MOST_NEAR_SIDES * plant.size**0.5)


def mean_partners(plant: PackedPlant) -> float:
    """With how many others a department exchanges material in a period."""
    return float(np.count_nonzero(plant.flows[0]) / (plant.periods * plant.departments))


def table_dtype(instance: Instance) -> Any:
    if instance.budget is not None:
        # A budget's prices are fractional.
        return np.float64
    if is_integral(instance) or instance.n_locations < _SINGLE_PRECISION_FROM:
        return exact_dtype(instance, schedule.TOGETHER.move_weight)
    # Single precision fills a vector as integers do. It serves unless the figures are extreme or far apart.
    for figures in (instance.flows, instance.distances):
        if not figures.any() or not 1e-12 < figures.max() < min(1e12, 1e4 * np.median(figures[figures > 0][:10_000])):
            return np.float64
    return np.float32 if price_ceiling(instance) < 100 * instance.flows.sum() * instance.distances.max() else np.float64
