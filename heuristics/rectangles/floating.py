"""Rough plans for any hall, by annealing single rectangles. They overlap a little, and are yet to be settled."""

import math

import numpy as np

from dflp.heuristics.rectangles import schedule
from dflp.heuristics.rectangles.floating_kernel import NOWHERE, Floating, Site, anneal_rectangles
from dflp.heuristics.rectangles.scales import Scales
from dflp.kernels.compiler import Call
from dflp.kernels.lanes import LANES, aligned_zeros, padded
from dflp.problem.checks import Array
from dflp.problem.rectangles.faults import is_same
from dflp.problem.rectangles.geometry import around, centres, is_there
from dflp.problem.rectangles.instance import HallInstance, rules_of

_PARTNER_DRAWS = 32
_LEAST_PULL = 0.1  # of the mean, so that one without flows also minds overlap


def can_float(instance: HallInstance) -> bool:
    """Whether there is anything to place."""
    return bool((rules_of(instance).is_present & ~rules_of(instance).is_fixed).any())


class Floater:
    kind = "floating"

    def __init__(self, instance: HallInstance, random: np.random.Generator) -> None:
        self._instance = instance
        self._rules = rules_of(instance)
        self._random = random
        self._scales = Scales.of(instance)
        (periods, count) = instance.areas.shape
        self._side = math.sqrt(instance.areas.sum() / self._rules.is_present.sum()) / self._scales.length
        width = count + len(instance.hall.obstacles)
        width += -width % LANES
        self._site = self._packed_site(width)
        self._schedule = self._logarithms_of_schedule()
        self._usual_strictness = 1.0
        self._state = Floating(
            boxes=aligned_zeros((periods + 1, 4, width), np.float32),
            prices=aligned_zeros((periods, count, width), np.float32),
            movable=np.flatnonzero(~self._rules.is_fixed & self._rules.is_present.any(axis=0)),
            spending=np.zeros(periods),
            budget_price=np.ones(1),
            undo=np.zeros((2, periods, 4), dtype=np.float32),
            schedule=np.ones(4, dtype=np.float32),
            strictness=np.ones(1, dtype=np.float32),
            countdown=np.ones(2, dtype=np.int64),
            clear_boxes=aligned_zeros((periods + 1, 4, width), np.float32),
            clear_cost=np.full(1, np.inf),
            random=random.integers(2**63, size=1, dtype=np.uint64),
        )

    def kernel_call(self) -> Call:
        return anneal_rectangles, (self._site, self._state, 0)

    def _random_plan(self) -> Array:
        """One layout throughout, of squares that overlap at will."""
        rules = self._rules
        hall = self._instance.hall.sides
        sides = np.sqrt(rules.needs_by_period[0].max(axis=0))[:, None] * np.ones(2)
        layout = around(
            self._random.random(sides.shape) * hall, np.where(rules.is_machine[:, None], rules.sizes, sides)
        )
        return np.asarray(layout * rules.is_present[..., None])

    def start(self, plan: Array | None, sweeps: float) -> None:
        """Those without a rectangle begin anywhere. `sweeps` is the length of the whole schedule."""
        plan = self._random_plan() if plan is None else np.where(is_there(plan)[..., None], plan, self._random_plan())
        rules = self._rules
        count = self._instance.n_departments
        blocks = self._instance.hall.blocks
        plan = np.where(rules.is_fixed[:, None], rules.fixed, plan) * rules.is_present[..., None]
        plan = np.where(is_same(rules, plan, rules.today)[..., None], rules.today, plan)
        boxes = np.zeros(self._state.boxes.shape).transpose(0, 2, 1)
        boxes[:-1, :count] = plan
        boxes[-1, :count] = rules.today
        boxes[:, count : count + len(blocks)] = blocks
        boxes = np.concatenate([centres(boxes), boxes[..., 2:] / 2], axis=2) / self._scales.length
        boxes[..., 2:][boxes[..., 2] == 0] = NOWHERE
        self._state.boxes[:] = boxes.transpose(0, 2, 1)
        self._state.prices[:] = 0
        self._state.countdown[:] = 0, max(sweeps * schedule.SWEEP / schedule.ADAPTATIONS, 2 * rules.areas.size)
        self._state.budget_price[0] = 1
        self._state.clear_cost[0] = np.inf
        self._state.strictness[0] = self._usual_strictness

    def anneal(self, progress: float, sweeps: int) -> None:
        self._state.schedule[:] = [
            math.exp(np.interp(progress, schedule.FLOATING_POINTS, own)) for own in self._schedule
        ]
        anneal_rectangles(self._site, self._state, sweeps * schedule.SWEEP)
        if progress < schedule.USUAL_UNTIL:
            self._usual_strictness = float(self._state.strictness[0])
        if progress < schedule.CLEAR_FROM:  # or it would only note the plan that it began with
            self._state.clear_cost[0] = np.inf

    @property
    def clear_cost(self) -> float:
        """Of the cheapest plan that hardly overlapped, since the last was taken."""
        return float(self._state.clear_cost[0] * self._scales.cost)

    def take_clear_plan(self) -> Array:
        self._state.clear_cost[0] = np.inf
        return self._plan_of(self._state.clear_boxes)

    def _logarithms_of_schedule(self) -> Array:
        area = self._instance.areas.sum() / self._scales.length**2 * schedule.overlap_factor(self._instance)
        units = np.array([self._scales.pull**schedule.FLOATING_PULL, 1 / self._side, self._side**2, area])
        figures = [schedule.FLOATING_HEAT, schedule.LOWEST_PRICE, schedule.LEEWAY, schedule.MOST_OVERLAP]
        return np.asarray(np.log(units[:, None] * figures))

    def plan(self) -> Array:
        return self._plan_of(self._state.boxes)

    def _plan_of(self, boxes: Array) -> Array:
        rules = self._rules
        boxes = boxes.transpose(0, 2, 1)[:, : self._instance.n_departments]
        plan = around(boxes[:-1, :, :2].astype(float), 2 * boxes[:-1, :, 2:].astype(float)) * self._scales.length
        plan = np.where((boxes[:-1] == boxes[-1]).all(axis=2, keepdims=True), rules.today, plan)
        return np.asarray(np.where(rules.is_fixed[:, None], rules.fixed, plan) * rules.is_present[..., None])

    def _packed_site(self, width: int) -> Site:
        instance = self._instance
        rules = self._rules
        (length, cost, _) = self._scales
        (periods, count) = rules.areas.shape
        (areas, sides) = rules.needs_by_period
        aspects = np.where(rules.is_present & rules.is_soft & (rules.max_aspect > 0), rules.max_aspect, 1e9)
        gaps = padded(rules.gaps / length, (count, width), np.float32)
        np.fill_diagonal(gaps, NOWHERE)
        flows = rules.flows * length / cost
        pulls = flows.mean(axis=0).sum(axis=1) + instance.move_costs_per_distance.mean(axis=0) * length / cost
        pulls = np.pad(pulls + _LEAST_PULL * (pulls.mean() or 1), (0, width - count), mode="maximum")
        return Site(
            (instance.hall.sides / length).astype(np.float32),
            instance.metric == "euclidean",
            bool(((instance.move_costs + instance.move_costs_per_distance) * rules.can_move).any()),
            trifle=schedule.TRIFLE * self._side**2,
            needs=np.stack([areas / length**2 / 4, aspects, sides / length / 2], axis=2).astype(np.float32),
            is_machine=rules.is_machine.astype(np.uint8),
            may_keep_today=rules.may_keep_today.astype(np.uint8),
            flows=padded(flows, (periods, count, width), np.float32),
            partners=self._partners(flows.sum(axis=0)),
            gaps=gaps,
            stiffness=padded(
                np.sqrt(np.minimum(pulls[:count, None], pulls) * pulls.mean()), (count, width), np.float32
            ),
            fees=(instance.move_costs * rules.can_move / cost).astype(np.float32),
            rates=(instance.move_costs_per_distance * rules.can_move * length / cost).astype(np.float32),
            spending_limits=rules.spending_limits / cost,
        )

    def _partners(self, flows: Array) -> Array:
        shares = (flows + 1e-9).cumsum(axis=1)
        draws = (np.arange(_PARTNER_DRAWS) + 0.5) / _PARTNER_DRAWS
        return np.array([np.searchsorted(own, draws * own[-1]) for own in shares], dtype=np.int32)
