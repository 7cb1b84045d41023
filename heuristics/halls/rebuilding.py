"""Anneals legal plans by rebuilding them piece by piece. It suits today's layout, and builds a first plan at once."""

import math

import numpy as np

from dflp.heuristics.halls import schedule
from dflp.heuristics.halls.distances import runs_straight
from dflp.heuristics.halls.needs import kinds_of, needs_table, rooms_by_department
from dflp.heuristics.halls.rebuilding_kernel import rebuild
from dflp.heuristics.halls.rebuilding_state import WALL, RebuildProblem, RebuildState
from dflp.heuristics.halls.scales import Scales
from dflp.kernels.compiler import Call
from dflp.kernels.rng import new_state
from dflp.problem.checks import Array
from dflp.problem.halls.cost import department_move_costs, has_moved, previous_layouts
from dflp.problem.halls.geometry import is_there
from dflp.problem.halls.hall import spaces_in
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.problem.halls.siting import Rooms, edges_of

# A department has at most this many free spaces beyond its rooms. Further ones are passed over.
_MOST_SPACES = 1000


class Rebuilder:
    kind = "rebuilding"

    def __init__(self, instance: HallInstance, random: np.random.Generator) -> None:
        self._instance = instance
        self._rules = rules_of(instance)
        self._scales = Scales.of(instance)
        self._problem = self._packed_problem()
        self._state = self._new_state(random)
        self.start(None)

    def kernel_call(self) -> Call:
        return rebuild, (self._problem, self._state, 1.0, 0)

    @property
    def has_a_plan(self) -> bool:
        return bool(self._state.best_cost[0] < np.inf)

    def start(self, plan: Array | None) -> None:
        """Begin from a legal plan, or from a hall that holds only the fixed departments."""
        rules = self._rules
        state = self._state
        is_legal = plan is not None
        plan = rules.with_fixed(np.zeros(4) if plan is None else self._with_exact_stays(plan))
        has_both_ends = is_there(plan) & is_there(previous_layouts(self._instance, plan))
        areas = rules.areas.max(axis=0)

        state.edges[:-1] = edges_of(plan) / self._scales.length
        state.best_edges[:] = state.edges[:-1]
        state.spending[:] = (department_move_costs(self._instance, plan) * has_both_ends).sum(
            axis=1
        ) / self._scales.cost
        state.weights[:] = areas / areas.mean() / len(plan)
        state.price[0] = schedule.FIRST_SHORTAGE_PRICE
        state.cost[0] = 0
        state.best_cost[0] = 0 if is_legal else np.inf
        state.shortage[0] = 0 if is_legal else np.inf

    def anneal(self, progress: float, sweeps: int) -> None:
        hottest, coldest = schedule.REBUILD_HEAT
        heat = hottest * math.pow(coldest / hottest, progress) * self._instance.n_periods
        rebuild(self._problem, self._state, heat, sweeps * schedule.REBUILDS_IN_A_SWEEP)

    def plan(self) -> Array:
        """The cheapest legal plan since the start."""
        edges = self._state.best_edges
        lows, highs = np.split(edges * self._scales.length, 2, axis=2)
        is_as_today = (edges == self._state.edges[-1]).all(axis=2, keepdims=True)
        return self._rules.with_fixed(np.where(is_as_today, self._rules.today, np.dstack([lows, highs - lows])))

    def _with_exact_stays(self, plan: Array) -> Array:
        """The kernel takes any change for a move, however small."""
        rules = self._rules
        stays = rules.can_move & ~has_moved(self._instance, plan)
        plan = np.where(rules.is_same(plan, rules.today)[..., None], rules.today, plan)
        for period in range(1, len(plan)):
            plan[period, stays[period]] = plan[period - 1, stays[period]]
        return plan

    def _new_state(self, random: np.random.Generator) -> RebuildState:
        rules = self._rules
        periods, count = rules.areas.shape
        spaces = np.diff(self._problem.room_starts).max() + _MOST_SPACES
        edges = np.zeros((periods + 1, count, 4))
        edges[-1] = edges_of(rules.today) / self._scales.length
        return RebuildState(
            edges=edges,
            saved=np.zeros((periods, count, 4)),
            movable=np.flatnonzero((~rules.is_fixed & rules.is_present).any(axis=0)),
            ruined=np.zeros(count, dtype=np.int64),
            ranks=np.zeros(count),
            is_out=np.zeros(count, dtype=np.uint8),
            spending=np.zeros(periods),
            cost=np.zeros(1),
            shortage=np.zeros(1),
            price=np.ones(1),
            weights=np.ones(count),
            best_edges=np.zeros((periods, count, 4)),
            best_cost=np.full(1, np.inf),
            spaces=np.zeros((spaces, WALL + 1)),
            pieces=np.zeros((4 * spaces + 1, WALL + 1)),
            pulls=np.zeros((periods * count, 3)),
            random=new_state(random),
        )

    def _packed_problem(self) -> RebuildProblem:
        instance = self._instance
        rules = self._rules
        length = self._scales.length
        cost = self._scales.cost
        for_machines = spaces_in(instance.hall, around_pillars=bool(instance.hall.pillars and instance.sizes))
        rooms = rooms_by_department(rules, spaces_in(instance.hall, around_pillars=False), for_machines)
        has_flow = rules.flows.any(axis=0)
        fees = instance.move_costs * rules.can_move / cost
        rates = instance.move_costs_per_distance * rules.can_move * length / cost
        return RebuildProblem(
            is_straight=runs_straight(instance),
            usual_fee=float((fees + rates / 4).max(axis=0).mean()) or 1.0,
            needs=needs_table(rules, length),
            kinds=kinds_of(rules),
            free_until=(~rules.is_fixed).sum(axis=0),
            may_keep_today=rules.may_keep_today.astype(np.uint8),
            urgencies=np.array(list(map(_urgency, rules.areas.max(axis=0), rooms))),
            rooms=np.vstack([np.column_stack([edges / length, walls]) for edges, walls in rooms]),
            room_starts=np.cumsum([0, *(len(each.walls) for each in rooms)]),
            gaps=rules.gaps / length,
            kept_gaps=rules.kept_gaps / length,
            flows=rules.flows * length / cost,
            partners=np.ascontiguousarray(np.nonzero(has_flow)[1]),
            partner_starts=np.cumsum([0, *has_flow.sum(axis=1)]),
            fees=fees,
            rates=rates,
            spending_limits=rules.spending_limits / cost,
        )


def _urgency(area: float, rooms: Rooms) -> float:
    """At a wall, only a strip as deep as a square of this area counts as room."""
    sides = rooms.edges[:, 2:] - rooms.edges[:, :2]
    at_wall = np.flatnonzero(rooms.walls >= 0)
    sides[at_wall, rooms.walls[at_wall] % 2] = math.sqrt(area)
    return math.log((area or 1) / (sides.prod(axis=1).sum() or 1))
