"""Finds cheap pairs at one transition by short annealings. They only guide the split, and prove nothing."""

from typing import Any, NamedTuple

import numpy as np

from dflp.kernels.compiler import Kernel, inlined
from dflp.kernels.lanes import LANES, aligned_zeros, as_index, load, padded, peek, store
from dflp.kernels.references import by_reference
from dflp.models.bounds.multi_period.transitions import Transition, layers
from dflp.problem.checks import Array
from dflp.problem.instance import allowed_mask, separation_of

_NOISE = -np.log((np.arange(1024) + 0.5) / 1024).astype(np.float32)  # exponential variates
_PENALTY = 30.0  # for breaking a rule, in usual swaps
_COLDEST = 0.02  # in usual swaps


class _Walk(NamedTuple):
    """Costs are in usual swaps. Dummy departments fill the spare locations."""

    flows: Array  # [side, layer, department, department]
    distances: Array  # [layer, location, location]
    round_trips: Array
    own: Array  # [side, department, location]: costs that depend on no other department
    moves: Array  # [department, from, to]
    gains: Array  # [side, department, location]: its handling cost there
    at: Array  # [side, department]
    occupant: Array  # [location]: on the side after
    noise: Array
    most_moves: float
    has_start: bool


class Starts(NamedTuple):
    pairs: Array  # [walk, side, department]
    temperatures: Array  # [walk]: in usual swaps
    move_weights: Array  # [walk]: 0 finds each side's best layout by itself


def annealed(transition: Transition, unit: float, starts: Starts, sweeps: int, random: np.random.Generator) -> Array:
    """The pair that each walk ends in, which may break a rule. `unit` is the usual swap."""
    size = transition.distances.shape[1]
    pairs = _with_dummies(starts.pairs, size)
    cooling = (_COLDEST / starts.temperatures) ** (1 / sweeps)
    seed = np.uint64(random.integers(2**63))
    _anneal(_new_walk(transition, unit), pairs, starts.temperatures, cooling, starts.move_weights, sweeps, seed)
    return pairs[:, :, : starts.pairs.shape[2]].astype(np.int8)


def _with_dummies(pairs: Array, size: int) -> Array:
    rank = np.full((*pairs.shape[:2], size), size)
    np.put_along_axis(rank, pairs, np.arange(pairs.shape[2]), axis=2)
    return np.argsort(rank, axis=2).astype(np.uint8)


def _new_walk(transition: Transition, unit: float) -> _Walk:
    (departments, size) = transition.moves.shape[:2]
    longest = transition.distances.max() or 1.0
    flows = transition.flows * (longest / unit)
    distances = transition.distances / longest
    own = np.einsum("saii,axx->six", flows, distances) + _PENALTY * ~allowed_mask(transition.instance)
    flows, distances = _with_separation(transition, *layers(flows, distances))
    width = size + -size % LANES
    moves = np.where(transition.moves < np.inf, transition.moves / unit, _PENALTY)
    return _Walk(
        flows=_single(flows, (2, len(distances), size, size)),
        distances=_single(distances, (len(distances), size, width)),
        round_trips=_single(distances + np.swapaxes(distances, -1, -2), distances.shape),
        own=_single(own, (2, size, width)),
        moves=_single(moves, (size, size, size)),
        gains=aligned_zeros((2, size, width), np.float32),
        at=np.zeros((2, size), dtype=np.uint8),
        occupant=np.zeros(size, dtype=np.uint8),
        noise=_NOISE,
        most_moves=transition.most_moves / unit + departments * 1e-6,
        has_start=transition.start is not None,
    )


def _single(figures: Array, shape: tuple[int, ...]) -> Array:
    return padded(np.clip(figures, -1e4, 1e4), shape, np.float32)


def _with_separation(transition: Transition, flows: Array, distances: Array) -> tuple[Array, Array]:
    """The layers without their diagonals, and one of penalties for each grade of `apart`."""
    separation = separation_of(transition.instance)
    grades = np.arange(1, separation.needs.max() + 1)[:, None, None]
    penalties = np.array([_PENALTY * (separation.needs == grades)] * 2)
    flows = np.concatenate([flows, penalties], axis=1)
    distances = np.concatenate([distances, separation.grades < grades])
    return flows * (1 - np.eye(flows.shape[-1])), distances * (1 - np.eye(distances.shape[-1]))


@inlined
def _begin(walk: _Walk, pair: Array) -> float:
    """Returns the cost of its moves."""
    size = walk.at.shape[1]
    spent = 0.0
    for i in range(size):
        walk.at[0, i] = pair[0, i]
        walk.at[1, i] = pair[1, i]
        walk.occupant[pair[1, i]] = i
        spent += walk.moves[i, pair[0, i], pair[1, i]]
    for side in range(2):
        for i in range(size):
            for x in range(0, size, LANES):
                gain = load(walk.own, (side, i, x))
                for layer in range(len(walk.distances)):
                    for k in range(size):
                        distances = load(walk.distances, (layer, peek(walk.at, (side, k)), x))
                        gain = gain + distances * peek(walk.flows, (side, layer, k, i))
                store(walk.gains, (side, i, x), gain)
    return spent


@inlined
def _swap(walk: _Walk, side: int, i: int, k: int) -> None:
    u = peek(walk.at, (side, i))
    v = peek(walk.at, (side, k))
    size = walk.at.shape[1]
    for layer in range(len(walk.distances)):
        for x in range(0, size, LANES):
            shift = load(walk.distances, (layer, v, x)) - load(walk.distances, (layer, u, x))
            for other in range(size):
                weight = peek(walk.flows, (side, layer, i, other)) - peek(walk.flows, (side, layer, k, other))
                store(walk.gains, (side, other, x), load(walk.gains, (side, other, x)) + shift * weight)
    walk.at[side, i] = v
    walk.at[side, k] = u
    walk.occupant[walk.at[1, i]] = i
    walk.occupant[walk.at[1, k]] = k


@inlined
def _swap_price(walk: _Walk, side: int, i: int, k: int) -> Any:
    gains = walk.gains
    u = peek(walk.at, (side, i))
    v = peek(walk.at, (side, k))
    price = (
        peek(gains, (side, i, v)) - peek(gains, (side, i, u)) + peek(gains, (side, k, u)) - peek(gains, (side, k, v))
    )
    for layer in range(len(walk.distances)):
        price += peek(walk.flows, (side, layer, i, k)) * peek(walk.round_trips, (layer, u, v))
    return price


@inlined
def _moves_after_trading(walk: _Walk, u: Any, v: Any) -> Any:
    """What changes in the moves if two locations trade their occupants on both sides."""
    change = np.float32(0)
    for i in range(walk.at.shape[1]):
        before = peek(walk.at, (0, i))
        after = peek(walk.at, (1, i))
        change -= peek(walk.moves, (i, before, after))
        before = v if before == u else u if before == v else before
        after = v if after == u else u if after == v else after
        change += peek(walk.moves, (i, before, after))
    return change


@inlined
def _step(walk: _Walk, i: int, k: int, threshold: Any, weight: Any, affordable: float) -> Any:
    """Swap two departments before, after or on both sides, or else their locations on both. Returns the added moves."""
    moves = walk.moves
    first = as_index(0)
    second = as_index(1)
    u = peek(walk.at, (0, i))
    v = peek(walk.at, (0, k))
    x = peek(walk.at, (1, i))
    y = peek(walk.at, (1, k))
    j = as_index(peek(walk.occupant, (u,)))
    m = as_index(peek(walk.occupant, (v,)))
    paid = peek(moves, (i, u, x)) + peek(moves, (k, v, y))
    before = np.float32(np.inf) if walk.has_start else _swap_price(walk, first, i, k)
    after = _swap_price(walk, second, i, k)
    added = (
        peek(moves, (i, v, x)) + peek(moves, (k, u, y)) - paid,
        peek(moves, (i, u, y)) + peek(moves, (k, v, x)) - paid,
        peek(moves, (i, v, y)) + peek(moves, (k, u, x)) - paid,
    )
    prices = (before + weight * added[0], after + weight * added[1], before + after + weight * added[2])
    best = min(prices[0], prices[1], prices[2])
    trading = before + _swap_price(walk, second, j, m)
    if min(best, trading) >= threshold:
        return np.float32(0)
    kind = 2 if prices[2] == best else 1 if prices[1] == best else 0
    change = added[kind]
    if trading < best:
        change = _moves_after_trading(walk, u, v)
        kind = 3
        best = trading + weight * change
    if best >= threshold or change > affordable:
        return np.float32(0)
    for side in range(kind == 1, 1 + (kind > 0)):
        _swap(walk, side, j if side and kind == 3 else i, m if side and kind == 3 else k)
    return change


@Kernel
def _anneal(
    state: _Walk, pairs: Array, temperatures: Array, cooling: Array, move_weights: Array, sweeps: int, random: Any
) -> None:
    (walk,) = by_reference((state,))
    for number in range(len(pairs)):
        temperature = temperatures[number]
        weight = np.float32(move_weights[number])
        spent = _begin(walk, pairs[number])
        for _ in range(sweeps):
            for i in range(pairs.shape[2]):
                for k in range(i):
                    random = random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
                    threshold = np.float32(temperature) * peek(walk.noise, (random >> np.uint64(54),))
                    spent += _step(walk, i, k, threshold, weight, max(walk.most_moves - spent, 0) if weight else np.inf)
            temperature *= cooling[number]
        for side in range(2):
            for department in range(pairs.shape[2]):
                pairs[number, side, department] = walk.at[side, department]
