"""Finds cheap pairs at one transition by simulated annealing. They only guide the multipliers, and prove nothing."""

from typing import Any, NamedTuple

import numpy as np

from dflp.kernels.compiler import Kernel, inlined
from dflp.kernels.lanes import LANES, aligned_zeros, as_index, load, padded, peek, store
from dflp.kernels.references import by_reference
from dflp.kernels.rng import new_state, random_bits
from dflp.models.bounds.multi_period.transitions import AFTER, BEFORE, Transition, layers
from dflp.problem.checks import Array
from dflp.problem.instance import allowed_mask, separation_of

# The Metropolis rule draws its thresholds from a table of exponential variates, by this many random bits.
_NOISE_BITS = 10
_NOISE = -np.log((np.arange(2**_NOISE_BITS) + 0.5) / 2**_NOISE_BITS).astype(np.float32)
# Breaking a rule costs this many usual swaps.
_PENALTY = 30.0
# Every walk ends at this temperature, in usual swaps.
_COLDEST = 0.02

# A step swaps two departments before the transition, after it, or on both sides.
_SWAP_BEFORE = 0
_SWAP_AFTER = 1
_SWAP_BOTH = 2
# Or it has two locations trade their occupants on both sides.
_TRADE = 3


class _Walk(NamedTuple):
    """Costs are in usual swaps. Dummy departments fill the spare locations."""

    flows: Array  # [side, layer, department, department]
    distances: Array  # [layer, location, location]
    round_trips: Array
    linear: Array  # [side, department, location]: costs that depend on no other department
    moves: Array  # [department, from, to]
    gains: Array  # [side, department, location]: its handling cost there
    at: Array  # [side, department]
    occupant: Array  # [location]: on the side after
    noise: Array
    random: Array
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
    walk = _new_walk(transition, unit, random)
    _anneal(walk, pairs, starts.temperatures, cooling, starts.move_weights, sweeps)
    return pairs[:, :, : starts.pairs.shape[2]].astype(np.int8)


def _with_dummies(pairs: Array, size: int) -> Array:
    rank = np.full((*pairs.shape[:2], size), size)
    np.put_along_axis(rank, pairs, np.arange(pairs.shape[2]), axis=2)
    return np.argsort(rank, axis=2).astype(np.uint8)


def _new_walk(transition: Transition, unit: float, random: np.random.Generator) -> _Walk:
    departments, size = transition.moves.shape[:2]
    longest = transition.distances.max() or 1.0
    flows = transition.flows * (longest / unit)
    distances = transition.distances / longest
    linear = np.einsum("saii,axx->six", flows, distances) + _PENALTY * ~allowed_mask(transition.instance)
    flows, distances = _with_separation(transition, *layers(flows, distances))
    width = size + -size % LANES
    moves = np.where(transition.moves < np.inf, transition.moves / unit, _PENALTY)
    return _Walk(
        flows=_single(flows, (2, len(distances), size, size)),
        distances=_single(distances, (len(distances), size, width)),
        round_trips=_single(distances + np.swapaxes(distances, -1, -2), distances.shape),
        linear=_single(linear, (2, size, width)),
        moves=_single(moves, (size, size, size)),
        gains=aligned_zeros((2, size, width), np.float32),
        at=np.zeros((2, size), dtype=np.uint8),
        occupant=np.zeros(size, dtype=np.uint8),
        noise=_NOISE,
        random=new_state(random),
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
    """Start a walk from a pair, and return the cost of its moves."""
    size = walk.at.shape[1]
    spent = 0.0
    for i in range(size):
        walk.at[BEFORE, i] = pair[BEFORE, i]
        walk.at[AFTER, i] = pair[AFTER, i]
        walk.occupant[pair[AFTER, i]] = i
        spent += walk.moves[i, pair[BEFORE, i], pair[AFTER, i]]
    for side in range(2):
        for i in range(size):
            for x in range(0, size, LANES):
                gain = load(walk.linear, (side, i, x))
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
    walk.occupant[walk.at[AFTER, i]] = i
    walk.occupant[walk.at[AFTER, k]] = k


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
        before = peek(walk.at, (BEFORE, i))
        after = peek(walk.at, (AFTER, i))
        change -= peek(walk.moves, (i, before, after))
        before = v if before == u else u if before == v else before
        after = v if after == u else u if after == v else after
        change += peek(walk.moves, (i, before, after))
    return change


@inlined
def _step(walk: _Walk, i: int, k: int, threshold: Any, weight: Any, affordable: float) -> Any:
    """Make the cheapest of the four steps with i and k, if it costs less than the threshold. Return the added moves."""
    moves = walk.moves
    i_from = peek(walk.at, (BEFORE, i))
    k_from = peek(walk.at, (BEFORE, k))
    i_to = peek(walk.at, (AFTER, i))
    k_to = peek(walk.at, (AFTER, k))
    follows_i = as_index(peek(walk.occupant, (i_from,)))
    follows_k = as_index(peek(walk.occupant, (k_from,)))

    paid = peek(moves, (i, i_from, i_to)) + peek(moves, (k, k_from, k_to))
    added_before = peek(moves, (i, k_from, i_to)) + peek(moves, (k, i_from, k_to)) - paid
    added_after = peek(moves, (i, i_from, k_to)) + peek(moves, (k, k_from, i_to)) - paid
    added_both = peek(moves, (i, k_from, k_to)) + peek(moves, (k, i_from, i_to)) - paid

    before = np.float32(np.inf) if walk.has_start else _swap_price(walk, as_index(BEFORE), i, k)
    after = _swap_price(walk, as_index(AFTER), i, k)
    price_after = after + weight * added_after
    price_both = before + after + weight * added_both
    best = min(before + weight * added_before, price_after, price_both)
    trading = before + _swap_price(walk, as_index(AFTER), follows_i, follows_k)
    if min(best, trading) >= threshold:
        return np.float32(0)

    kind = _SWAP_BOTH if price_both == best else _SWAP_AFTER if price_after == best else _SWAP_BEFORE
    added = (added_before, added_after, added_both)[kind]
    if trading < best:
        kind = _TRADE
        added = _moves_after_trading(walk, i_from, k_from)
        best = trading + weight * added
    if best >= threshold or added > affordable:
        return np.float32(0)

    first_side = AFTER if kind == _SWAP_AFTER else BEFORE
    last_side = BEFORE if kind == _SWAP_BEFORE else AFTER
    for side in range(first_side, last_side + 1):
        trades = side == AFTER and kind == _TRADE
        _swap(walk, side, follows_i if trades else i, follows_k if trades else k)
    return added


@Kernel
def _anneal(state: _Walk, pairs: Array, temperatures: Array, cooling: Array, move_weights: Array, sweeps: int) -> None:
    (walk,) = by_reference((state,))
    for number in range(len(pairs)):
        temperature = temperatures[number]
        weight = np.float32(move_weights[number])
        spent = _begin(walk, pairs[number])
        for _ in range(sweeps):
            for i in range(pairs.shape[2]):
                for k in range(i):
                    threshold = np.float32(temperature) * peek(
                        walk.noise, (random_bits(walk.random, as_index(_NOISE_BITS)),)
                    )
                    spent += _step(walk, i, k, threshold, weight, max(walk.most_moves - spent, 0) if weight else np.inf)
            temperature *= cooling[number]
        for side in range(2):
            for department in range(pairs.shape[2]):
                pairs[number, side, department] = walk.at[side, department]
