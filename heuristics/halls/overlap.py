"""Finds rough plans in any hall, by annealing single rectangles. They overlap a little, until the LP refines them."""

import math

import numpy as np

from dflp.heuristics.halls import schedule
from dflp.heuristics.halls.distances import runs_straight
from dflp.heuristics.halls.needs import kinds_of, needs_table, rooms_by_department, split_blocks
from dflp.heuristics.halls.overlap_kernel import anneal_rectangles
from dflp.heuristics.halls.overlap_state import NOWHERE, OverlapProblem, OverlapState, Stage
from dflp.heuristics.halls.scales import Scales
from dflp.kernels.compiler import Call
from dflp.kernels.lanes import LANES, aligned_zeros, padded
from dflp.kernels.rng import new_state
from dflp.problem.checks import Array
from dflp.problem.halls.geometry import around, centres, is_there, sides_of
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.problem.halls.siting import Rooms

# A department's partners are drawn from a table with this many entries.
_PARTNER_DRAWS = 32
# Every department gets this share of the mean pull on top of its own, so that one without flows minds overlap too.
_LEAST_PULL = 0.1


class OverlapAnnealer:
    kind = "overlap"
    courses: tuple[schedule.Course, ...] = (schedule.GENTLE, schedule.FIRM)

    def __init__(self, instance: HallInstance, random: np.random.Generator) -> None:
        self._instance = instance
        self._rules = rules_of(instance)
        self._random = random
        self._scales = Scales.of(instance)
        self._usual_side = math.sqrt(instance.areas.sum() / self._rules.is_present.sum()) / self._scales.length
        self._usual_strictness = 1.0
        self._firmness = 0.0

        # A row has an entry for each department and obstacle, and is padded to whole vectors.
        self._spaces, small_blocks = split_blocks(instance.hall, schedule.MOST_SPACES)
        self._obstacles = np.vstack([small_blocks, self._rules.pillars[: None if instance.sizes else 0]])
        self._first_pillar = instance.n_departments + len(small_blocks)
        entries = instance.n_departments + len(self._obstacles)
        self._row_length = entries + -entries % LANES
        self._problem = self._packed_problem()
        self._state = self._new_state()
        self._log_schedule = self._logarithms_of(self.courses[0])

    def kernel_call(self) -> Call:
        return anneal_rectangles, (self._problem, self._state, self._stage(0), 0)

    def start(self, plan: Array | None, sweeps: float, most_firmness: float) -> None:
        """Begin from a plan, or from a random one. `sweeps` is the length of the whole schedule.

        A firmness of 0 is the gentle course, and 1 the firm one.
        """
        firmness = most_firmness * self._random.random()
        self._firmness = firmness
        gentle, firm = self.courses
        as_gentle = self._logarithms_of(gentle)
        self._log_schedule = as_gentle + firmness * (self._logarithms_of(firm) - as_gentle)
        adaptations = gentle.adaptations ** (1 - firmness) * firm.adaptations**firmness

        state = self._state
        state.boxes[:] = self._as_boxes(self._completed(plan))
        state.prices[:] = 0
        state.countdown[0] = 0
        state.interval[0] = max(sweeps * schedule.SWEEP / adaptations, 2 * self._rules.areas.size)
        state.budget_price[0] = 1
        state.clear_cost[0] = np.inf
        state.strictness[0] = self._usual_strictness

    def anneal(self, progress: float, sweeps: int) -> None:
        self._run_kernel(progress, sweeps * schedule.SWEEP)
        if progress < schedule.USUAL_UNTIL:
            self._usual_strictness = float(self._state.strictness[0])
        if progress < schedule.CLEAR_FROM:
            self._state.clear_cost[0] = np.inf

    def _run_kernel(self, progress: float, steps: int) -> None:
        anneal_rectangles(self._problem, self._state, self._stage(progress), steps)

    def plan(self) -> Array:
        return self._as_plan(self._state.boxes)

    @property
    def clear_cost(self) -> float:
        """The cost of the cheapest plan within the overlap tolerance, since the last such plan was taken."""
        return float(self._state.clear_cost[0] * self._scales.cost)

    def take_clear_plan(self) -> Array:
        self._state.clear_cost[0] = np.inf
        return self._as_plan(self._state.clear_boxes)

    def _stage(self, progress: float) -> Stage:
        figures = (math.exp(np.interp(progress, schedule.OVERLAP_POINTS, values)) for values in self._log_schedule)
        return Stage(*map(np.float32, figures))

    def _logarithms_of(self, course: schedule.Course) -> Array:
        """A row for each field of `Stage`, in the kernel's units."""
        all_areas = self._instance.areas.sum() / self._scales.length**2
        rows = [
            np.multiply(course.heat, self._scales.pull**schedule.OVERLAP_PULL),
            np.multiply(course.lowest_price, self._scales.elongation / self._usual_side),
            np.multiply(course.leeway, self._usual_side**2),
            np.multiply(course.most_overlap, all_areas * schedule.overlap_factor(self._instance)),
        ]
        return np.asarray(np.log(rows))

    def _completed(self, plan: Array | None) -> Array:
        """Departments without a rectangle get a random one. Those that stand as today get today's exact figures."""
        rules = self._rules
        anywhere = self._random_plan()
        plan = anywhere if plan is None else np.where(is_there(plan)[..., None], plan, anywhere)
        plan = rules.with_fixed(plan)
        return np.where(rules.is_same(plan, rules.today)[..., None], rules.today, plan)

    def _random_plan(self) -> Array:
        """One layout for all periods, of squares that overlap at will."""
        rules = self._rules
        squares = np.sqrt(rules.needs_by_period.areas.max(axis=0))[:, None] * np.ones(2)
        middles = self._random.random(squares.shape) * self._instance.hall.sides
        layout = around(middles, np.where(rules.has_size[:, None], rules.sizes, squares))
        return np.asarray(layout * rules.is_present[..., None])

    def _as_boxes(self, plan: Array) -> Array:
        count = self._instance.n_departments
        obstacles = self._obstacles
        rectangles = np.zeros((len(plan) + 1, self._row_length, 4))
        rectangles[:-1, :count] = plan
        rectangles[-1, :count] = self._rules.today
        rectangles[:, count : count + len(obstacles)] = obstacles

        middles = centres(rectangles) / self._scales.length
        half_sides = sides_of(rectangles) / 2 / self._scales.length
        half_sides[~is_there(rectangles)] = NOWHERE
        return np.concatenate([middles, half_sides], axis=2).transpose(0, 2, 1)

    def _as_plan(self, boxes: Array) -> Array:
        rules = self._rules
        by_department = boxes.transpose(0, 2, 1)[:, : self._instance.n_departments].astype(float)
        planned = by_department[:-1]
        today = by_department[-1]
        middles, half_sides = np.split(planned, 2, axis=2)
        plan = around(middles, 2 * half_sides) * self._scales.length
        plan = np.where((planned == today).all(axis=2, keepdims=True), rules.today, plan)
        return rules.with_fixed(plan)

    def _new_state(self) -> OverlapState:
        periods, count = self._instance.areas.shape
        return OverlapState(
            boxes=aligned_zeros((periods + 1, 4, self._row_length), np.float32),
            prices=aligned_zeros((periods, count, self._row_length), np.float32),
            movable=np.flatnonzero((~self._rules.is_fixed & self._rules.is_present).any(axis=0)),
            spending=np.zeros(periods),
            budget_price=np.ones(1),
            undo=np.zeros((max(count, 2), periods, 4), dtype=np.float32),
            strictness=np.ones(1, dtype=np.float32),
            countdown=np.ones(1, dtype=np.int64),
            interval=np.ones(1, dtype=np.int64),
            clear_boxes=aligned_zeros((periods + 1, 4, self._row_length), np.float32),
            clear_cost=np.full(1, np.inf),
            random=new_state(self._random),
        )

    def _packed_problem(self) -> OverlapProblem:
        instance = self._instance
        rules = self._rules
        length = self._scales.length
        cost = self._scales.cost
        periods, count = rules.areas.shape

        flows = rules.flows * length / cost
        gaps = self._gaps(rules.gaps, minds_pillars=rules.has_size)
        kept_gaps = self._gaps(rules.kept_gaps, minds_pillars=np.zeros(count, dtype=bool))
        rooms = rooms_by_department(rules, self._spaces, self._spaces)
        return OverlapProblem(
            is_straight=runs_straight(instance),
            has_move_costs=bool(((instance.move_costs + instance.move_costs_per_distance) * rules.can_move).any()),
            overlap_tolerance=schedule.OVERLAP_TOLERANCE * self._usual_side**2,
            has_kept_gaps=bool(rules.may_keep_today.any() and (gaps != kept_gaps).any()),
            needs=(needs_table(rules, length) * [1 / 4, 1, 1 / 2]).astype(np.float32),
            kinds=kinds_of(rules),
            free_until=(~rules.is_fixed).sum(axis=0),
            rooms=_rooms_in_lanes(rooms, length),
            room_counts=np.array([len(each.walls) for each in rooms]),
            may_keep_today=rules.may_keep_today.astype(np.uint8),
            flows=padded(flows, (periods, count, self._row_length), np.float32),
            partners=_partners(flows.sum(axis=0)),
            gaps=gaps,
            kept_gaps=kept_gaps,
            stiffness=padded(self._stiffness(flows), (count, self._row_length), np.float32),
            fees=(instance.move_costs * rules.can_move / cost).astype(np.float32),
            rates=(instance.move_costs_per_distance * rules.can_move * length / cost).astype(np.float32),
            spending_limits=rules.spending_limits / cost,
        )

    def _gaps(self, between: Array, minds_pillars: Array) -> Array:
        gaps = padded(between / self._scales.length, (len(between), self._row_length), np.float32)
        np.fill_diagonal(gaps, NOWHERE)
        gaps[~minds_pillars, self._first_pillar :] = NOWHERE
        return gaps

    def _stiffness(self, flows: Array) -> Array:
        """Heavy flows pull two departments into each other, so their overlap must cost more.

        The lighter of the two decides, since it is the one that gives way. An obstacle never gives way.
        """
        count = self._instance.n_departments
        rates = self._instance.move_costs_per_distance.mean(axis=0) * self._scales.length / self._scales.cost
        pulls = flows.mean(axis=0).sum(axis=1) + rates
        pulls = np.pad(pulls + _LEAST_PULL * (pulls.mean() or 1), (0, self._row_length - count), mode="maximum")
        return np.asarray(np.sqrt(np.minimum(pulls[:count, None], pulls) * pulls.mean()))


def _rooms_in_lanes(rooms: list[Rooms], length: float) -> Array:
    """The field `rooms` of `OverlapProblem`. The padding has no area, so nothing fits there."""
    most = max(1, *(len(each.walls) for each in rooms))
    table = aligned_zeros((len(rooms), 8, most + -most % LANES), np.float32)
    for fields, (edges, walls) in zip(table, rooms, strict=True):
        fields[:, : len(walls)] = np.hstack([edges / length, walls[:, None] == np.arange(4)]).T
    return table


def _partners(flows: Array) -> Array:
    """For each department, a table of the others in which each takes a share in proportion to its flow."""
    running_totals = (flows + 1e-9).cumsum(axis=1)
    draws = (np.arange(_PARTNER_DRAWS) + 0.5) / _PARTNER_DRAWS
    return np.array([np.searchsorted(totals, draws * totals[-1]) for totals in running_totals], dtype=np.int32)
