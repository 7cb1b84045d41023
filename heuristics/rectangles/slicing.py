"""Anneals slicing trees. Where the hall is full, they are plans; elsewhere, they are yet to be settled."""

import math

import numpy as np

from dflp.heuristics.rectangles import schedule
from dflp.heuristics.rectangles.leaves import Leaves
from dflp.heuristics.rectangles.scales import Scales
from dflp.heuristics.rectangles.slicing_kernel import BEST, STEPS_IN_A_BATCH, Cutting, Trees, anneal_trees
from dflp.heuristics.rectangles.trees import cut_along, random_tree, tree_through
from dflp.kernels.compiler import Call
from dflp.kernels.lanes import LANES, aligned_zeros, padded
from dflp.problem.checks import Array
from dflp.problem.rectangles.faults import is_same
from dflp.problem.rectangles.geometry import centres
from dflp.problem.rectangles.instance import HallInstance, rules_of


class Slicer:
    def __init__(self, instance: HallInstance, leaves: Leaves, random: np.random.Generator) -> None:
        self._instance = instance
        self._leaves = leaves
        self._random = random
        self._scales = Scales.of(instance)
        self.kind = leaves.is_as_today, leaves.areas.shape[1]  # those of one kind can take over each other's trees
        shares = np.maximum(leaves.areas / np.maximum(leaves.areas.sum(axis=1, keepdims=True), 1e-300), 1e-12)
        self._shares = shares / shares.sum(axis=1, keepdims=True)
        self._cutting = self._packed()
        self._trees = _new_trees(len(shares), shares.shape[1], random)
        today = rules_of(instance).today + np.array([0, 0, 1, 1]) * instance.clearance
        today = today if leaves.places is None else leaves.places
        self._trees.boxes[-1, :4, : len(today)] = np.hstack([centres(today), today[:, 2:]]).T / self._scales.length

    def kernel_call(self) -> Call:
        return anneal_trees, (self._cutting, self._trees, 0, 1.0)

    @property
    def cost(self) -> float:
        """Of the best trees since the start, with a high price on any bad shape."""
        return float(self._trees.figures[BEST] * self._scales.cost)

    @property
    def trees(self) -> Array:
        return np.array(self._trees.best_links[..., : 2 * self._cutting.leaves])

    def start(self, trees: Array | None) -> None:
        """From these trees; or from today's layout, or a random one."""
        if trees is None and self._leaves.is_as_today and self._leaves.places is not None:
            trees = tree_through(self._leaves.places, 2 * self._instance.hall.hair, self._random)
        elif trees is None:
            trees = random_tree(self._shares[0], self._leaves.hall, self._random)
        self._trees.links[: len(self._shares), :, : trees.shape[-1]] = trees
        self._trees.figures[BEST] = np.inf
        anneal_trees(self._cutting, self._trees, 0, 1.0)

    def anneal(self, progress: float, sweeps: int) -> None:
        heat = math.exp(np.interp(progress, schedule.SLICING_POINTS, np.log(schedule.SLICING_HEAT)))
        temperature = heat * self._scales.pull**schedule.SLICING_PULL
        anneal_trees(self._cutting, self._trees, sweeps * schedule.SWEEP // STEPS_IN_A_BATCH, temperature)

    def plan(self) -> Array:
        """By the best trees."""
        instance = self._instance
        rules = rules_of(self._instance)
        depths = self._leaves.depths
        plan = np.array([cut_along(*each, self._leaves.hall) for each in zip(self.trees, self._shares, strict=True)])
        plan = plan[:, : instance.n_departments]
        plan[..., 2:] = np.maximum(plan[..., 2:] - instance.clearance, plan[..., 2:] / 100)
        if depths is not None:
            across = self._leaves.hall.argmin()
            plan[..., across] = (instance.hall.sides.min() - depths) / 2
            plan[..., 2 + across] = depths
            plan[..., 3 - across] = rules.needs_by_period[0] / depths
        plan = np.where(is_same(rules, plan, rules.today)[..., None], rules.today, plan)
        plan = np.where(rules.is_fixed[:, None], rules.fixed, plan)
        return np.asarray(plan * rules.is_present[..., None])

    def _packed(self) -> Cutting:
        instance = self._instance
        rules = rules_of(self._instance)
        (length, cost, _) = self._scales
        periods, count = self._shares.shape
        shape = periods, count + -count % LANES
        flows = padded(np.tril(rules.flows) * length / cost, (*shape, shape[1]), np.float32).reshape(*shape, -1, LANES)
        blocks = np.argwhere(flows.any(axis=(0, 3)))
        is_pinned = self._leaves.is_pinned
        is_free = rules.can_move & ~rules.is_fixed
        pairs = np.argwhere(np.triu(rules.gaps > instance.clearance))
        gaps = (rules.gaps[pairs[:, 0], pairs[:, 1]] - instance.clearance) * rules.is_present[:, pairs].all(axis=2)
        return Cutting(
            count,
            (self._leaves.hall / length).astype(np.float32),
            instance.metric == "euclidean",
            has_today=bool(rules.today.any()),
            has_pins=bool(is_pinned.any()),
            leeway=self._leaves.leeway / length,
            areas=padded(self._shares, shape, np.float32),
            least_sides=padded(self._leaves.least_sides / length, shape, np.float32),
            pins=padded(is_pinned * schedule.PIN * math.sqrt(count), shape[1:], np.float32),
            pairs=np.ascontiguousarray(pairs, dtype=np.int32),
            gaps=np.ascontiguousarray(gaps / length, dtype=np.float32),
            kinds=np.unique(self._shares, axis=0, return_inverse=True)[1].ravel(),
            flows=padded(flows[:, blocks[:, 0], blocks[:, 1]], (periods, len(blocks), LANES), np.float32),
            blocks=np.ascontiguousarray(blocks * (1, LANES), dtype=np.int32),
            fees=padded(instance.move_costs * is_free / cost, shape, np.float32),
            rates=padded(instance.move_costs_per_distance * is_free * length / cost, shape, np.float32),
            spending_limits=rules.spending_limits / cost * (1 + 1e-6),
        )


def _new_trees(periods: int, leaves: int, random: np.random.Generator) -> Trees:
    nodes = 2 * leaves + -(2 * leaves) % LANES
    return Trees(
        links=aligned_zeros((2 * periods, 4, nodes), np.int32),
        boxes=aligned_zeros((2 * periods + 1, 5, nodes), np.float32),
        prices=np.zeros((2 * periods, 2), dtype=np.float32),
        moves=np.zeros((2, periods), dtype=np.float32),
        best_links=aligned_zeros((periods, 4, nodes), np.int32),
        figures=np.ones(2),
        order=np.zeros(nodes, dtype=np.int32),
        marks=np.zeros(nodes, dtype=np.int64),
        random=random.integers(2**63, size=1, dtype=np.uint64),
    )
