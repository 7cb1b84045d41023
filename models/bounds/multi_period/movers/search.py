"""Completes an attempt on a small grid, on all threads."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from dflp.kernels.compiler import Call
from dflp.models.bounds.multi_period.attempts import ROOT, Attempt
from dflp.models.bounds.multi_period.lists import list_pairs
from dflp.models.bounds.multi_period.movers import schedule
from dflp.models.bounds.multi_period.movers.frontier import Frontier, Node
from dflp.models.bounds.multi_period.movers.kernel import ROUNDING, Memory, work_off
from dflp.models.bounds.multi_period.movers.packing import PackedTransition, new_batch, new_memory, with_margin
from dflp.models.bounds.multi_period.transitions import Decomposition, Transition
from dflp.models.bounds.static.grid import GridSolver
from dflp.models.bounds.static.solvers import TooManyLayoutsError
from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.running.run import Run
from dflp.running.threads import in_threads

# A leaf that is too hard lowers its list's limit by this share of its slack.
_RETREAT = 0.3
# Before that, it gets up to this many times the usual steps.
_MOST_PATIENCE = 32
# Each such multiple needs this many seconds to be left.
_SECONDS_FOR_PATIENCE = 6.0
# Lists are given up at this many layouts for each set of movers that they would spare.
_LISTED_FOR_A_SET = 50
# They are also given up after this many seconds for each such set.
_SECONDS_FOR_A_SET = 3e-3
# With fewer cells than this, the tree is always quick.
_FEWEST_CELLS_FOR_LISTS = 13


class MoverSearch:
    can_pause = True

    def __init__(self, run: Run[Instance], decomposition: Decomposition, solver: GridSolver) -> None:
        self._run = run
        self._decomposition = decomposition
        self._solver = solver
        self._cells = solver.grid.locations.size
        self._packed: list[PackedTransition] = []

    def first_depths(self, transitions: list[Transition], usual_swap: float) -> Array:
        return schedule.first_depths(transitions, self._cells, usual_swap / 8)

    def next_depths(self, attempt: Attempt, seconds_left: float) -> tuple[Array, float]:
        return schedule.next_depths(attempt, seconds_left)

    def complete(self, attempt: Attempt, tell: Callable[[float], None]) -> None:
        for number, nodes in enumerate(attempt.open_nodes):
            if nodes == {ROOT} and self._cells >= _FEWEST_CELLS_FOR_LISTS:
                tell(float((attempt.reaches == np.inf).mean()))
                self._try_lists(attempt, number)
        if any(attempt.open_nodes):
            self._work_off_trees(attempt, tell)

    def _try_lists(self, attempt: Attempt, number: int) -> None:
        """Where few layouts come near each side's best, as under sparse flows, lists are many times quicker."""
        transition = attempt.transitions[number]
        if transition.start is not None or not transition.least_moves.all():
            return
        spare = attempt.limits[number] - attempt.static_bounds[number].sum() - transition.least_rearrangement
        sets = int(np.searchsorted(schedule.depths_of_sets(transition), spare))
        if 3 * sets < 2 ** len(transition.least_moves):
            # Under a low cap, the tree is as quick.
            return
        # Lists cannot pause, so short runs from a checkpoint must get past them.
        seconds = min(_SECONDS_FOR_A_SET * sets / self._run.threads, 0.9 * self._run.seconds_left)
        with suppress(TooManyLayoutsError), self._run.child(seconds) as child:
            list_pairs(child, self._solver, attempt, number, _LISTED_FOR_A_SET * sets)
        self._run.check_time()

    @property
    def _patience(self) -> int:
        """A single leaf that lowers its limit can cost the whole proof, but a short run cannot wait for one."""
        seconds = np.inf if self._run.proving.is_kept else self._run.seconds_left
        return int(min(seconds / _SECONDS_FOR_PATIENCE, _MOST_PATIENCE))

    def kernel_call(self) -> Call:
        instance = self._decomposition.instance
        grid = self._solver.grid
        flips = self._solver.flips
        packed = PackedTransition(
            self._decomposition.transitions(self._decomposition.even_multipliers())[-1], grid, flips
        )
        batch = new_batch([ROOT], 0.0, 0.0, self._cells)
        return work_off, (packed.within(new_memory(instance, grid, flips)), packed.tree, batch)

    def _work_off_trees(self, attempt: Attempt, tell: Callable[[float], None]) -> None:
        grid = self._solver.grid
        flips = self._solver.flips
        clock = self._run.clock
        frontier = Frontier(attempt)
        packed = [PackedTransition(transition, grid, flips) for transition in attempt.transitions]
        for new, old in zip(packed, self._packed, strict=False):
            # What the last trees have learnt still roughly holds.
            new.tree.tilt[:] = old.tree.tilt
            new.tree.quick_slack[:] = old.tree.quick_slack
        self._packed = packed

        def work() -> None:
            memory = new_memory(self._decomposition.instance, grid, flips)
            while taken := frontier.take():
                self._run.check_time()
                number, nodes = taken
                started = clock.seconds
                done, children = _work_off(attempt, number, packed[number], memory, nodes, self._patience)
                attempt.efforts[number] += clock.seconds - started
                frontier.hand_back(number, nodes, done, children)
                tell(frontier.share_done)

        in_threads([work] * self._run.threads, on_failure=frontier.abandon)


def _work_off(
    attempt: Attempt, number: int, packed: PackedTransition, memory: Memory, nodes: list[Node], patience: int
) -> tuple[int, Array]:
    """Work on some nodes of one transition. Return how many of them are done, and their children."""
    limit = attempt.lists[number].limit
    scale = packed.scale
    most_moves = min(limit - attempt.static_bounds[number].sum(), attempt.transitions[number].most_moves)
    sets = [node.sets for node in nodes]
    batch = new_batch(sets, with_margin(limit / scale), most_moves / scale, len(packed.locations))
    partners = memory.partners
    partners.limit[0] = limit

    done = work_off(packed.within(memory), packed.tree, batch)
    # The tilt that suits the other leaves may not suit a hard one, so that is also tried without any.
    for tilt in (packed.tree.tilt, np.zeros(1)):
        if not done and patience > 1:
            tree = packed.tree._replace(tilt=tilt, most_steps=patience * packed.tree.most_steps)
            done = work_off(packed.within(memory), tree, batch)

    if partners.found[0]:
        attempt.add(number, packed.locations[partners.finds[: partners.found[0]]])
    if not done:
        attempt.lower(number, limit - scale * (_RETREAT * batch.last_slack[0] + ROUNDING))
    return done, batch.children[: batch.child_count[0]]
