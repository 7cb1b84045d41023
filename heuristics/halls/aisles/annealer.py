"""Finds rough plans for driven distances, each with a network of aisles. The LP then refines them."""

import math

import numpy as np

from dflp.heuristics.halls.aisles import schedule
from dflp.heuristics.halls.aisles.finding import given_aisles
from dflp.heuristics.halls.aisles.kernel import anneal_with_aisles
from dflp.heuristics.halls.aisles.network import TOUCHING
from dflp.heuristics.halls.aisles.starts import Starts
from dflp.heuristics.halls.aisles.state import FAR, LEG, AisleProblem, AisleStage, AisleState
from dflp.heuristics.halls.overlap import OverlapAnnealer
from dflp.heuristics.halls.overlap_state import NOWHERE
from dflp.heuristics.halls.schedule import is_full_of_machines
from dflp.kernels.compiler import Call
from dflp.kernels.lanes import LANES, aligned_zeros
from dflp.problem.checks import Array
from dflp.problem.halls.geometry import centres, gaps, is_there, sides_of
from dflp.problem.halls.instance import HallInstance
from dflp.problem.halls.tracks import OUTWARDS

# A vehicle may graze a rough plan by at least this many usual sides, which covers the doors that are barely missed.
_LEAST_GRAZING = 1e-3


class AisleAnnealer(OverlapAnnealer):
    kind = "aisles"

    def __init__(self, instance: HallInstance, random: np.random.Generator) -> None:
        super().__init__(instance, random)
        self._half_width = (instance.aisle_width or 0) / 2
        self._pitch = self._usual_side * self._scales.elongation  # This is a usual department's length in a row.
        self._given = given_aisles(instance)
        self.starts = Starts(instance, self._given, schedule.OWN_AISLES, random)
        # An annealing takes the course that suits the hall, or after failures one that leans towards the other.
        order = -1 if is_full_of_machines(instance) else 1
        self.courses = (schedule.GENTLE, schedule.RIGID)[::order]
        self._row_shares = schedule.ROW_SHARES[::order]
        self._longest_detour = FAR
        self._problem = self._problem._replace(overlap_tolerance=schedule.OVERLAP_TOLERANCE * self._usual_side**2)
        self._roads = self._packed_roads()
        self._network = self._new_network()

    def kernel_call(self) -> Call:
        return anneal_with_aisles, (self._problem, self._roads, self._state, self._network, self._stage(0), 0)

    def lay_aisles(self, aisles: Array) -> None:
        """Begin with these own aisles."""
        network = self._network
        boxes = np.vstack([self._given, aisles]) / self._scales.length
        network.aisles[:] = FAR
        network.aisles[:, : len(boxes)] = boxes.T
        network.prices[:] = 0
        network.barrier_price[0] = 0
        self._longest_detour = self._pitch * math.exp(self._random.uniform(*np.log(schedule.LONGEST_DETOUR)))

    def aisles(self) -> Array:
        """The own aisles that go with `plan`."""
        return self._own(self._network.aisles)

    def clear_aisles(self) -> Array:
        """Those that go with the clear plan."""
        return self._own(self._network.clear_aisles)

    def grazing(self, plan: Array, aisles: Array) -> float:
        """How far a vehicle must be allowed to graze what stands in a rough plan, to pass along its aisles."""
        hall = self._instance.hall
        edges = aisles + self._half_width * OUTWARDS
        floors = np.hstack([edges[:, :2], edges[:, 2:] - edges[:, :2]])
        standing = np.vstack([plan[is_there(plan)], hall.within_walls(hall.obstacles + hall.pillars)])
        deepest = -gaps(floors[:, None], standing).min(initial=0)
        # An aisle may be narrowed from both sides.
        return float(2 * deepest + _LEAST_GRAZING * self._usual_side * self._scales.length)

    def _own(self, aisles: Array) -> Array:
        boxes = aisles.T[len(self._given) :]
        return np.asarray(boxes[boxes[:, 0] < FAR].astype(float) * self._scales.length)

    def _run_kernel(self, progress: float, steps: int) -> None:
        roads = self._roads._replace(stage=self._aisle_stage(progress))
        anneal_with_aisles(self._problem, roads, self._state, self._network, self._stage(progress), steps)

    def _aisle_stage(self, progress: float) -> AisleStage:
        """The fee rises with the temperature, or else a hot plan would be strewn with needless aisles."""
        stage = self._stage(progress)
        limiting = np.interp(progress, schedule.LIFTING, (1, self._longest_detour / FAR))
        return AisleStage(
            leniency=np.float32(max(schedule.LENIENCY * stage.leeway / self._pitch, TOUCHING)),
            longest_detour=np.float32(self._longest_detour / limiting),
            aisle_fee=np.float32(schedule.AISLE_FEE * self._instance.n_periods + stage.temperature),
            row_share=np.float32(np.interp(self._firmness, (0, 1), self._row_shares)),
            bay_share=np.float32(schedule.BAY_SHARE * (progress > schedule.BAYS_FROM)),
            aisle_share=np.float32(min(schedule.AISLE_SHARE / self._instance.n_departments**1.5, 1 / 2)),
            is_frozen=bool(progress < schedule.FROZEN_UNTIL),
        )

    def _packed_roads(self) -> AisleProblem:
        rules = self._rules
        hall = rules.hall
        length = self._scales.length
        periods, count = rules.areas.shape

        fixtures = hall.within_walls(hall.obstacles + hall.pillars)
        barriers = aligned_zeros((4, _in_whole_vectors(len(fixtures))), np.float32)
        barriers[2:] = NOWHERE
        barriers[:, : len(fixtures)] = np.hstack([centres(fixtures), sides_of(fixtures) / 2]).T / length
        stiffness = schedule.FAULT_STIFFNESS * self._problem.stiffness[:count, :count].max(axis=1)
        return AisleProblem(
            stage=self._aisle_stage(0),
            given=len(self._given),
            half_width=np.float32(self._half_width / length),
            setback=np.float32(rules.least_shapes.sides[rules.is_present].min() / length),
            usual_side=np.float32(self._pitch),
            length_fee=np.float32(schedule.LENGTH_FEE * periods / self._pitch),
            centres_reach=((hall.sides - self._half_width) / length).astype(np.float32),
            barriers=barriers,
            stiffness=stiffness.astype(np.float32),
            barrier_stiffness=np.float32(stiffness.max() * periods),
            hopes=(schedule.HOPE * self._pitch * self._problem.flows.sum(axis=2)).astype(np.float32),
        )

    def _new_network(self) -> AisleState:
        periods, count = self._rules.areas.shape
        row = _in_whole_vectors(count)
        aisles = _in_whole_vectors(len(self._given) + schedule.OWN_AISLES)
        junctions = _in_whole_vectors(schedule.JUNCTIONS + 4 * len(self._given))
        doors = aligned_zeros((periods, 3, aisles, row), np.float32)
        doors[:, LEG] = FAR
        return AisleState(
            aisles=aligned_zeros((4, aisles), np.float32),
            cut_off=aligned_zeros((aisles,), np.float32),
            counts=np.zeros(2, dtype=np.int64),
            junctions=aligned_zeros((2, junctions), np.float32),
            ways=aligned_zeros((junctions, junctions), np.float32),
            junctions_on=np.zeros((aisles, aisles), dtype=np.int64),
            junction_counts=np.zeros(aisles, dtype=np.int64),
            doors=doors,
            door_bits=np.zeros((periods, count), dtype=np.int64),
            centres=aligned_zeros((periods, 2, row), np.float32),
            reach=aligned_zeros((periods, junctions, row), np.float32),
            faults=np.zeros((periods, count), dtype=np.float32),
            prices=np.zeros((periods, count), dtype=np.float32),
            barrier_price=np.zeros(1, dtype=np.float32),
            draft=aligned_zeros((4, row), np.float32),
            movers=np.zeros(count, dtype=np.int64),
            mover_count=np.zeros(1, dtype=np.int64),
            chain=np.zeros(count, dtype=np.int64),
            fronts=np.zeros(count, dtype=np.float32),
            undo=aligned_zeros((4, aisles), np.float32),
            clear_aisles=aligned_zeros((4, aisles), np.float32),
            scratch=aligned_zeros((3, max(aisles, junctions)), np.float32),
        )


def _in_whole_vectors(count: int) -> int:
    return count + -count % LANES
