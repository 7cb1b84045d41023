"""Anneals slicing trees. In a full hall their rectangles are plans as they stand. Elsewhere the LP refines them."""

import math

import numpy as np

from dflp.heuristics.halls import schedule
from dflp.heuristics.halls.distances import runs_straight
from dflp.heuristics.halls.leaves import Leaves, common_clearance, with_clearance
from dflp.heuristics.halls.scales import Scales
from dflp.heuristics.halls.slicing_kernel import STEPS_IN_A_BATCH, anneal_trees
from dflp.heuristics.halls.slicing_state import AREA, TreeProblem, TreeState
from dflp.heuristics.halls.trees import cut_along, random_tree, tree_through
from dflp.kernels.compiler import Call
from dflp.kernels.lanes import LANES, aligned_zeros, padded
from dflp.kernels.rng import new_state
from dflp.problem.checks import Array
from dflp.problem.halls.geometry import centres, corners_of, sides_of
from dflp.problem.halls.instance import HallInstance, rules_of

# An absent department's leaf keeps this share of the hall, so that no cut divides by 0.
_LEAST_SHARE = 1e-12
# The kernel's budget is larger by this share, since its sums are rounded to single precision.
_BUDGET_ROUNDING = 1e-6


class SlicingTreeAnnealer:
    def __init__(self, instance: HallInstance, leaves: Leaves, random: np.random.Generator) -> None:
        self._instance = instance
        self._rules = rules_of(instance)
        self._leaves = leaves
        self._random = random
        self._clearance = common_clearance(instance)
        self._scales = Scales.of(instance)
        # Annealers of the same kind can take over each other's trees.
        self.kind = (leaves.is_as_today, leaves.areas.shape[1])

        totals = np.maximum(leaves.areas.sum(axis=1, keepdims=True), 1e-300)
        shares = np.maximum(leaves.areas / totals, _LEAST_SHARE)
        self._shares = shares / shares.sum(axis=1, keepdims=True)
        self._problem = self._packed_problem()
        self._state = self._new_state()

    def kernel_call(self) -> Call:
        return anneal_trees, (self._problem, self._state, 0, 1.0)

    @property
    def cost(self) -> float:
        """The cost of the best trees since the start, with a high penalty for any broken rule."""
        return float(self._state.best_cost[0] * self._scales.cost)

    @property
    def trees(self) -> Array:
        """The best trees since the start."""
        return np.array(self._state.best_links[..., : 2 * self._problem.leaves])

    def start(self, trees: Array | None) -> None:
        """Begin from these trees. Without any, all periods get the tree of today's layout, or one random tree."""
        if trees is None:
            trees = self._first_tree()
        self._state.links[: len(self._shares), :, : trees.shape[-1]] = trees
        self._state.best_cost[0] = np.inf
        anneal_trees(self._problem, self._state, 0, 1.0)

    def anneal(self, progress: float, sweeps: int) -> None:
        heat = math.exp(np.interp(progress, schedule.TREE_POINTS, np.log(schedule.TREE_HEAT)))
        temperature = heat * self._scales.pull**schedule.TREE_PULL
        anneal_trees(self._problem, self._state, sweeps * schedule.SWEEP // STEPS_IN_A_BATCH, temperature)

    def plan(self) -> Array:
        """The rectangles of the best trees, in double precision and without the clearance."""
        rules = self._rules
        by_period = zip(self.trees, self._shares, strict=True)
        plan = np.array([cut_along(tree, shares, self._leaves.hall) for tree, shares in by_period])
        plan = plan[:, : self._instance.n_departments]
        sides = sides_of(plan)
        sides[:] = np.maximum(sides - self._clearance, sides / 100)
        if self._leaves.depths is not None:
            self._widen_the_row(plan, self._leaves.depths)
        plan = np.where(rules.is_same(plan, rules.today)[..., None], rules.today, plan)
        return rules.with_fixed(plan)

    def _widen_the_row(self, plan: Array, depths: Array) -> None:
        """The trees have cut only a thin strip. Give each department its depth, on the hall's middle line."""
        across = self._leaves.hall.argmin()
        corners_of(plan)[..., across] = (self._instance.hall.sides.min() - depths) / 2
        sides_of(plan)[..., across] = depths
        sides_of(plan)[..., 1 - across] = self._rules.needs_by_period.areas / depths

    def _first_tree(self) -> Array:
        leaves = self._leaves
        if leaves.is_as_today and leaves.places is not None:
            return tree_through(leaves.places, 2 * self._instance.hall.length_tolerance, self._random)
        return random_tree(self._shares[0], leaves.hall, self._random)

    def _new_state(self) -> TreeState:
        periods, leaves = self._shares.shape
        nodes = 2 * leaves + -(2 * leaves) % LANES
        state = TreeState(
            links=aligned_zeros((2 * periods, 4, nodes), np.int32),
            boxes=aligned_zeros((2 * periods + 1, 5, nodes), np.float32),
            prices=np.zeros((2 * periods, 2), dtype=np.float32),
            moves=np.zeros((2, periods), dtype=np.float32),
            best_links=aligned_zeros((periods, 4, nodes), np.int32),
            best_cost=np.ones(1),
            strictness=np.ones(1),
            order=np.zeros(nodes, dtype=np.int32),
            marks=np.zeros(nodes, dtype=np.int64),
            random=new_state(self._random),
        )
        today = self._leaves.places
        if today is None:
            today = with_clearance(self._rules.today, self._clearance)
        state.boxes[-1, :AREA, : len(today)] = np.hstack([centres(today), sides_of(today)]).T / self._scales.length
        return state

    def _packed_problem(self) -> TreeProblem:
        instance = self._instance
        rules = self._rules
        leaves = self._leaves
        length = self._scales.length
        cost = self._scales.cost
        periods, count = self._shares.shape
        row_length = count + -count % LANES
        shape = (periods, row_length)

        flows, blocks = _flow_blocks(rules.flows * length / cost, row_length)
        pays_to_move = rules.can_move & ~rules.is_fixed
        pairs = np.argwhere(np.triu(rules.gaps > self._clearance))
        ones, others = pairs.T
        gaps = (rules.gaps[ones, others] - self._clearance) * rules.is_present[:, pairs].all(axis=2)
        _, area_groups = np.unique(self._shares, axis=0, return_inverse=True)
        return TreeProblem(
            leaves=count,
            sides=(leaves.hall / length).astype(np.float32),
            is_straight=runs_straight(instance),
            has_today=bool(rules.today.any()),
            has_pins=bool(leaves.is_pinned.any()),
            leeway=leaves.leeway / length,
            areas=padded(self._shares, shape, np.float32),
            least_sides=padded(leaves.least_sides / length, shape, np.float32),
            pins=padded(leaves.is_pinned * schedule.PIN_PENALTY * math.sqrt(count), (row_length,), np.float32),
            pairs=np.ascontiguousarray(pairs, dtype=np.int32),
            gaps=np.ascontiguousarray(gaps / length, dtype=np.float32),
            area_groups=area_groups.ravel(),
            flows=flows,
            blocks=blocks,
            fees=padded(instance.move_costs * pays_to_move / cost, shape, np.float32),
            rates=padded(instance.move_costs_per_distance * pays_to_move * length / cost, shape, np.float32),
            spending_limits=rules.spending_limits / cost * (1 + _BUDGET_ROUNDING),
        )


def _flow_blocks(flows: Array, row_length: int) -> tuple[Array, Array]:
    """The fields `flows` and `blocks` of `TreeProblem`. Each pair counts once, and empty blocks are left out."""
    periods = len(flows)
    lower = padded(np.tril(flows), (periods, row_length, row_length), np.float32)
    by_block = lower.reshape(periods, row_length, -1, LANES)
    departments, vectors = np.nonzero(by_block.any(axis=(0, 3)))
    used = padded(by_block[:, departments, vectors], (periods, len(departments), LANES), np.float32)
    return used, np.column_stack([departments, vectors * LANES]).astype(np.int32)
