"""Lists a transition's pairs on any floor, from lists of each side's cheapest layouts. docs/bounds.md has the argument.

A layout's *excess* is its handling cost above its side's floor. A pair is found from one of its layouts, the *anchor*.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from dflp.models.bounds.multi_period.attempts import Attempt
from dflp.models.bounds.multi_period.rearrangements import cheap_rearrangements
from dflp.models.bounds.multi_period.transitions import Transition
from dflp.models.bounds.static.solvers import StaticSolver, TooManyLayoutsError
from dflp.models.dp.layers import Layer, lexicographic_order
from dflp.models.dp.trie import Trie, make_moves, make_trie, sources_within
from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.running.run import Run
from dflp.running.threads import for_each

_MOST_ENTRIES = 150_000_000  # layouts x departments, in one list: about 2 GB at the peak
_DIRECT_MOVES = 4.5  # an anchor that can afford more moves than this looks its listed partners up in a trie
_QUERIES_AT_ONCE = 16
_PAIRS_AT_ONCE = 50_000
_PARTS_FOR_A_THREAD = 8
_FOLLOWING_MOVES = 0.8  # of those, for the partners of given layouts
_LISTED_FOR_AN_ANCHOR = 300
_MOST_FOLLOWED = 5_000_000
_GROWTH = 5.0  # of the time, from one attempt to the next

_Job = Callable[[], Iterator[Array]]  # it yields pairs


class ListSearch:
    can_pause = False

    def __init__(self, run: Run[Instance], solver: StaticSolver) -> None:
        self._run = run
        self._solver = solver
        self._last: tuple[float, float] | None = None  # an attempt's depth and seconds

    def first_depths(self, transitions: list[Transition], usual_swap: float) -> Array:
        return np.full(len(transitions), usual_swap / 4)

    def next_depths(self, attempt: Attempt, seconds_left: float) -> tuple[Array, float]:
        depth = attempt.depths.max()
        took = attempt.seconds
        steepness = 2.0  # the time grows as depth ** steepness
        if self._last and depth > self._last[0]:
            steepness = np.clip(1.4 * math.log(took / self._last[1]) / math.log(depth / self._last[0]), 2, 12)
        self._last = (depth, took)
        growth = min(_GROWTH, max(0.6 * seconds_left / took, 1.2))
        return attempt.depths * growth ** (1 / steepness), growth * took

    def complete(self, attempt: Attempt, tell: Callable[[float], None]) -> None:
        for number in np.flatnonzero(attempt.reaches < np.inf).tolist():
            tell(float((attempt.reaches == np.inf).mean()))
            list_pairs(self._run, self._solver, attempt, number, _MOST_ENTRIES // attempt.split.shape[-1])


def list_pairs(run: Run[Instance], solver: StaticSolver, attempt: Attempt, number: int, most: int) -> None:
    """Completes one transition, unless a list has more than `most` layouts."""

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
    """Legal pairs with a given layout on one side: all whose value is below its `costs`, mirror images aside."""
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
        found = [_paired(1, images, np.broadcast_to(transition.start, images.shape)).astype(np.int8)]
    elif len(layouts):
        excess = transition.handling(side, layouts) - attempt.floors[number, side] + limits.max() - limits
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
        self._floors = attempt.floors[number]
        self._room = float(limit - self._floors.sum())  # what a pair's two excesses and its moves stay below
        self._mirrors = solver.mirrors.astype(np.int16)
        least = self._transition.least_moves
        self._direct = _DIRECT_MOVES * float(np.quantile(np.minimum(least, self._room), 0.4, method="lower"))
        moves = np.minimum(self._transition.moves, 2 * abs(self._room))  # finite, since the trie subtracts
        self._moves = make_moves(moves.transpose(0, 2, 1)), make_moves(moves)  # by the anchor's side

    def jobs(self) -> list[_Job]:
        start = self._transition.start
        spare = self._room - self._transition.least_rearrangement
        if start is not None:
            return [partial(self._from_start, start.astype(np.int16), spare)]
        return [self._unmoved, *(self._moved(spare / 2) if spare >= 0 else ())]

    def jobs_from(self, side: int, anchors: Layer) -> Iterator[_Job]:
        """For pairs with moves. The partners are listed about as far as most anchors need, or as fits."""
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
        """This is a static problem on both sides' flows together."""
        flows = self._transition.flows.sum(axis=0)
        limit = self._floors.sum() + self._room
        layouts = self._solver.cheapest_layouts(flows, limit, self._most).layouts
        yield from _in_parts(_paired(0, layouts, layouts))

    def _from_start(self, start: Array, spare: float) -> Iterator[Array]:
        yield np.array([[start, start]])
        if spare < 0:
            return
        depth = spare - min(spare / 2, self._direct)
        listed = self._listed(1, depth)
        for mirror in self._mirrors:
            pairs = _paired(0, np.broadcast_to(start, listed.layouts.shape), mirror[listed.layouts])
            yield from _in_parts(pairs[listed.costs + self._transition.move_costs(pairs) < self._room])
        if depth < spare:
            yield from self._with_nearby_partners(0, Layer(start[None], np.zeros(1)), np.array([depth]))

    def _moved(self, depth: float) -> Iterator[_Job]:
        """One of two different layouts has at most half of the room that the cheapest rearrangement leaves."""
        lists: dict[int, Layer] = {}
        for_each((0, 1), lambda side: lists.update({side: self._listed(side, depth)}), self._solver.threads)
        for side, listed in lists.items():
            is_rich = listed.costs <= (self._room - self._direct) / 2
            partners = lists[1 - side]
            if is_rich.any() and len(partners.costs):
                rich = listed.subset(is_rich)
                trie = make_trie(partners.layouts, partners.costs)
                for part in self._parts(len(rich.costs)):
                    yield partial(self._with_listed_partners, side, rich.subset(part), trie)
            # Where the trie has seen the anchor, the partner is unlisted. Else it has the greater excess, or is anchor.
            least = np.where(is_rich, depth, listed.costs)
            for part in self._parts(len(least)):
                yield partial(self._with_nearby_partners, side, listed.subset(part), least[part])

    def _listed(self, side: int, depth: float) -> Layer:
        layer = self._solver.cheapest_layouts(self._transition.flows[side], self._floors[side] + depth, self._most)
        order = lexicographic_order(layer.layouts)
        return Layer(layer.layouts[order], layer.costs[order] - self._floors[side])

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
        floor = self._floors[1 - side]
        anchors = Layer(np.ascontiguousarray(anchors.layouts, dtype=np.int16), anchors.costs.copy())
        for rows, partners in cheap_rearrangements(
            flows, self._transition.distances, self._moves[side], anchors, floor + least_excess, floor + self._room
        ):
            yield _paired(side, anchors.layouts[rows], partners)


def _paired(side: int, anchors: Array, partners: Array) -> Array:
    return np.stack([partners, anchors] if side else [anchors, partners], axis=1)


def _in_parts(pairs: Array) -> list[Array]:
    return np.array_split(pairs, len(pairs) // _PAIRS_AT_ONCE + 1)
