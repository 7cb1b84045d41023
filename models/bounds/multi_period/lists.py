"""Lists a transition's pairs on any floor, from each side's cheapest layouts. This is statement 5 of docs/bounds.md.

A layout's *excess* is its handling cost above its side's static bound. A pair is found from one of its layouts, the
*anchor*, and the other is its *partner*.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from dflp.models.bounds.multi_period.attempts import Attempt
from dflp.models.bounds.multi_period.rearrangements import cheap_rearrangements
from dflp.models.bounds.multi_period.transitions import AFTER, BEFORE, Transition
from dflp.models.bounds.static.solvers import StaticSolver, TooManyLayoutsError
from dflp.models.dp.layers import Layer, lexicographic_order
from dflp.models.dp.trie import Trie, make_moves, make_trie, sources_within
from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.running.run import Run
from dflp.running.threads import for_each

# One list has at most this many layouts times departments, which take about 2 GB at the peak.
_MOST_ENTRIES = 150_000_000
# An anchor that can afford up to this many moves tries them all. A richer one looks its partners up in a trie.
_DIRECT_MOVES = 4.5
# This many anchors are looked up between two looks at the clock.
_QUERIES_AT_ONCE = 16
# Pairs are handed in by this many, for the same reason.
_PAIRS_AT_ONCE = 50_000
# The anchors are cut into this many parts for each thread, so that the threads end together.
_PARTS_FOR_A_THREAD = 8
# When given layouts are followed, the usual anchor tries this share of the direct moves.
_FOLLOWING_MOVES = 0.8
# Listing more partners than this for each such anchor costs more than it saves.
_LISTED_FOR_AN_ANCHOR = 300
# Following is given up at this many pairs in one step.
_MOST_FOLLOWED = 5_000_000
# An attempt is to take at most this many times as long as the last.
_GROWTH = 5.0

# A job yields batches of pairs.
_Job = Callable[[], Iterator[Array]]


class ListSearch:
    can_pause = False

    def __init__(self, run: Run[Instance], solver: StaticSolver) -> None:
        self._run = run
        self._solver = solver
        self._last_depth = math.inf
        self._last_seconds = 0.0

    def first_depths(self, transitions: list[Transition], usual_swap: float) -> Array:
        return np.full(len(transitions), usual_swap / 4)

    def next_depths(self, attempt: Attempt, seconds_left: float) -> tuple[Array, float]:
        """The time is taken to grow as a power of the depth. The last two attempts tell which power."""
        depth = attempt.depths.max()
        took = attempt.seconds
        power = 2.0
        if depth > self._last_depth:
            seen = math.log(took / self._last_seconds) / math.log(depth / self._last_depth)
            power = np.clip(1.4 * seen, 2, 12)
        self._last_depth = depth
        self._last_seconds = took
        growth = min(_GROWTH, max(0.6 * seconds_left / took, 1.2))
        return attempt.depths * growth ** (1 / power), growth * took

    def complete(self, attempt: Attempt, tell: Callable[[float], None]) -> None:
        for number in np.flatnonzero(attempt.reaches < np.inf).tolist():
            tell(float((attempt.reaches == np.inf).mean()))
            list_pairs(self._run, self._solver, attempt, number, _MOST_ENTRIES // attempt.multipliers.shape[-1])


def list_pairs(run: Run[Instance], solver: StaticSolver, attempt: Attempt, number: int, most: int) -> None:
    """Complete one transition's list. TooManyLayoutsError means that a side has more than `most` cheap layouts."""

    def work(job: _Job) -> None:
        for found in job():
            run.check_time()
            if len(found):
                attempt.add(number, found)

    started = run.clock.seconds
    for_each(_Lister(run, solver, attempt, number, attempt.lists[number].limit, most).jobs(), work, run.threads)
    attempt.efforts[number] += (run.clock.seconds - started) * run.threads
    with attempt.lock:
        attempt.reaches[number] = np.inf
        attempt.open_nodes[number] = set()


def pairs_with(
    run: Run[Instance], solver: StaticSolver, attempt: Attempt, number: int, side: int, given: Layer
) -> Array:
    """The legal pairs that have a given layout on one side, and a value below that layout's entry in `costs`.

    Of a pair's mirror images, only one need be among them.
    """
    transition = attempt.transitions[number]
    layouts = given.layouts
    limits = given.costs
    count = 0
    found = [_paired(side, layouts, layouts)]

    def work(job: _Job) -> None:
        nonlocal count
        for pairs in job():
            run.check_time()
            found.append(pairs.astype(np.int8))
            if (count := count + len(pairs)) > _MOST_FOLLOWED:
                raise TooManyLayoutsError

    if len(layouts) and transition.start is not None:
        images = np.concatenate(solver.mirrors[:, layouts])
        found = [_paired(AFTER, images, np.broadcast_to(transition.start, images.shape)).astype(np.int8)]
    elif len(layouts):
        excess = transition.handling(side, layouts) - attempt.static_bounds[number, side] + limits.max() - limits
        most = min(_LISTED_FOR_AN_ANCHOR * len(layouts), _MOST_FOLLOWED // 5)
        jobs = _Lister(run, solver, attempt, number, limits.max(), most).jobs_from(side, Layer(layouts, excess))
        for_each(jobs, work, run.threads)
    pairs = np.concatenate(found)
    return np.asarray(pairs[transition.legal(pairs)])


class _Lister:
    def __init__(
        self, run: Run[Instance], solver: StaticSolver, attempt: Attempt, number: int, limit: float, most: int
    ) -> None:
        self._run = run
        self._solver = solver
        self._most = most
        self._transition = attempt.transitions[number]
        self._static_bounds = attempt.static_bounds[number]
        # A pair's two excesses and its moves add up to less than this.
        self._room = float(limit - self._static_bounds.sum())
        self._mirrors = solver.mirrors.astype(np.int16)
        least = self._transition.least_moves
        self._direct = _DIRECT_MOVES * float(np.quantile(np.minimum(least, self._room), 0.4, method="lower"))
        # The trie subtracts move costs, so they must be finite.
        moves = np.minimum(self._transition.moves, 2 * abs(self._room))
        # The costs of the moves from a partner to its anchor, for an anchor on either side.
        self._moves = [make_moves(moves.transpose(0, 2, 1)), make_moves(moves)]

    def jobs(self) -> list[_Job]:
        start = self._transition.start
        spare = self._room - self._transition.least_rearrangement
        if start is not None:
            return [partial(self._from_start, start.astype(np.int16), spare)]
        return [self._unmoved, *(self._moved(spare / 2) if spare >= 0 else ())]

    def jobs_from(self, side: int, anchors: Layer) -> Iterator[_Job]:
        """The jobs that find the partners of these anchors. The partners are listed as far as most anchors need."""
        depth = max(self._room - float(np.median(anchors.costs)) - _FOLLOWING_MOVES * self._direct, 0)
        trie = None
        for _ in range(4):
            with suppress(TooManyLayoutsError):
                listed = self._listed(1 - side, depth)
                trie = make_trie(listed.layouts, listed.costs) if len(listed.costs) else None
                break
            depth *= 0.7
        for part in self._parts(len(anchors.costs)):
            some = anchors.subset(part)
            if trie:
                yield partial(self._with_listed_partners, side, some, trie)
            yield partial(self._with_nearby_partners, side, some, np.full(len(some.costs), depth if trie else 0.0))

    def _parts(self, rows: int) -> list[slice]:
        count = min(_PARTS_FOR_A_THREAD * self._run.threads, rows)
        return [slice(first, None, count) for first in range(count)]

    def _unmoved(self) -> Iterator[Array]:
        """The pairs without moves are the cheap layouts under both sides' flows together."""
        flows = self._transition.flows.sum(axis=0)
        limit = self._static_bounds.sum() + self._room
        layouts = self._solver.cheapest_layouts(flows, limit, self._most).layouts
        yield from _in_parts(_paired(BEFORE, layouts, layouts))

    def _from_start(self, start: Array, spare: float) -> Iterator[Array]:
        yield np.array([[start, start]])
        if spare < 0:
            return
        depth = spare - min(spare / 2, self._direct)
        listed = self._listed(AFTER, depth)
        for mirror in self._mirrors:
            pairs = _paired(BEFORE, np.broadcast_to(start, listed.layouts.shape), mirror[listed.layouts])
            yield from _in_parts(pairs[listed.costs + self._transition.move_costs(pairs) < self._room])
        if depth < spare:
            yield from self._with_nearby_partners(BEFORE, Layer(start[None], np.zeros(1)), np.array([depth]))

    def _moved(self, depth: float) -> Iterator[_Job]:
        """In a pair with moves, one excess is at most half of the room that the cheapest rearrangement leaves."""
        lists: dict[int, Layer] = {}
        for_each((BEFORE, AFTER), lambda side: lists.update({side: self._listed(side, depth)}), self._solver.threads)
        for side, listed in lists.items():
            is_rich = listed.costs <= (self._room - self._direct) / 2
            partners = lists[1 - side]
            if is_rich.any() and len(partners.costs):
                rich = listed.subset(is_rich)
                trie = make_trie(partners.layouts, partners.costs)
                for part in self._parts(len(rich.costs)):
                    yield partial(self._with_listed_partners, side, rich.subset(part), trie)
            # An anchor that the trie has served lacks only unlisted partners. Any other anchor needs only the partners
            # of greater excess, since the rest are anchors themselves.
            least = np.where(is_rich, depth, listed.costs)
            for part in self._parts(len(least)):
                yield partial(self._with_nearby_partners, side, listed.subset(part), least[part])

    def _listed(self, side: int, depth: float) -> Layer:
        layer = self._solver.cheapest_layouts(
            self._transition.flows[side], self._static_bounds[side] + depth, self._most
        )
        order = lexicographic_order(layer.layouts)
        return Layer(layer.layouts[order], layer.costs[order] - self._static_bounds[side])

    def _with_listed_partners(self, side: int, anchors: Layer, trie: Trie) -> Iterator[Array]:
        for first in range(0, len(anchors.costs), _QUERIES_AT_ONCE):
            part = anchors.subset(slice(first, first + _QUERIES_AT_ONCE))
            targets = np.concatenate(self._mirrors[:, part.layouts])
            excess = np.tile(part.costs, len(self._mirrors))
            for found, sources in sources_within(trie, self._moves[side], targets, self._room - excess):
                yield _paired(side, np.tile(targets[found], (len(sources), 1)), trie.layouts[sources])
            self._run.check_time()

    def _with_nearby_partners(self, side: int, anchors: Layer, least_excess: Array) -> Iterator[Array]:
        flows = self._transition.flows[1 - side]
        static_bound = self._static_bounds[1 - side]
        anchors = Layer(np.ascontiguousarray(anchors.layouts, dtype=np.int16), anchors.costs.copy())
        for rows, partners in cheap_rearrangements(
            flows,
            self._transition.distances,
            self._moves[side],
            anchors,
            static_bound + least_excess,
            static_bound + self._room,
        ):
            yield _paired(side, anchors.layouts[rows], partners)


def _paired(side: int, anchors: Array, partners: Array) -> Array:
    return np.stack([partners, anchors] if side else [anchors, partners], axis=1)


def _in_parts(pairs: Array) -> list[Array]:
    return np.array_split(pairs, len(pairs) // _PAIRS_AT_ONCE + 1)
