"""Decomposes a plan's cost by its transitions. This is statement 1 of docs/bounds.md.

Transition t leads into period t. The *multipliers* say which part of each period's flows the transition into it
carries, and the transition out of it carries the rest. A *pair* is the layouts before and after a transition, which are
its two *sides*.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.cost import move_cost_matrices
from dflp.problem.floor import Grid
from dflp.problem.instance import Instance, allowed_mask, separation_of, spending_limits

# These index the sides of a transition.
BEFORE = 0
AFTER = 1

# Pricing more layouts than this at once would only take more memory.
_PAIRS_AT_ONCE = 4096


@dataclass(frozen=True)
class Transition:
    """A pair's *value* is the handling cost of each layout under its side's flows, plus the moves between them."""

    instance: Instance
    distances: Array  # [axis, location, location]
    flows: Array  # [side, axis, department, department], of any sign
    moves: Array  # [department, from, to]; infinite where the rules forbid it
    most_moves: float  # The budget allows no dearer moves.
    start: Array | None  # This is the layout before, if that is given.

    @cached_property
    def least_moves(self) -> Array:
        """Each department's cheapest move; infinite if it has none."""
        return np.asarray(self.moves.min(axis=(1, 2), where=~np.eye(self.moves.shape[1], dtype=bool), initial=np.inf))

    @property
    def least_rearrangement(self) -> float:
        """The cost of the cheapest change of layout. Without a spare location, at least two departments move."""
        departments, locations = self.moves.shape[:2]
        return float(np.sort(self.least_moves)[: 2 if departments == locations else 1].sum())

    def move_costs(self, pairs: Array) -> Array:
        return np.asarray(self.moves[np.arange(pairs.shape[2]), pairs[:, BEFORE], pairs[:, AFTER]].sum(axis=1))

    def handling(self, side: int, layouts: Array) -> Array:
        costs = np.zeros(len(layouts))
        for first in range(0, len(layouts), _PAIRS_AT_ONCE):
            part = slice(first, first + _PAIRS_AT_ONCE)
            costs[part] = np.einsum("kf,f", lengths(self.distances, layouts[part]), self.flows[side].ravel())
        return costs

    def values(self, pairs: Array) -> Array:
        before = self.handling(BEFORE, pairs[:, BEFORE])
        after = self.handling(AFTER, pairs[:, AFTER])
        return np.asarray(before + after + self.move_costs(pairs))

    def legal(self, pairs: Array) -> Array:
        """Which pairs a plan may hold. Today's layout need not keep the rules."""
        layouts = pairs if self.start is None else pairs[:, AFTER:]
        spent = self.move_costs(pairs)
        is_allowed = allowed_mask(self.instance)[np.arange(pairs.shape[2]), layouts].all(axis=(1, 2))
        is_breached = separation_of(self.instance).breaches(layouts).any(axis=(1, 2))
        return np.asarray(is_allowed & ~is_breached & (spent <= self.most_moves) & (spent < np.inf))


def caps_on_moves(transitions: list[Transition], depths: Array) -> Array:
    """Each transition's cap lies its depth above its cheapest rearrangement."""
    return np.add([transition.least_rearrangement for transition in transitions], depths)


def lengths(distances: Array, layouts: Array) -> Array:
    """For each layout, the length of every flow along each axis, in one row."""
    at = layouts.astype(np.intp)
    ways = (at[:, :, None] * distances.shape[1] + at[:, None, :]).reshape(len(at), at.shape[1] ** 2)
    return np.concatenate([axis.take(ways) for axis in distances], axis=1)


def layers(flows: Array, distances: Array) -> tuple[Array, Array]:
    """Turn tables by axis into layers in which a department's row holds its flows both ways."""
    back = np.swapaxes(flows, -1, -2)
    if np.array_equal(distances, np.swapaxes(distances, -1, -2)):
        return flows + back, distances
    return np.concatenate([flows, back], axis=-3), np.concatenate([distances, np.swapaxes(distances, -1, -2)])


class Pairs(NamedTuple):
    """Every legal pair of a transition whose value is below the limit, mirror images aside."""

    limit: float
    layouts: Array  # [pair, side, department]
    values: Array
    buffers: tuple[Array, Array] | None = None  # These are longer arrays that begin with the layouts and the values.

    def below(self, limit: float) -> "Pairs":
        if limit >= self.limit:
            return self
        return Pairs(limit, self.layouts[self.values < limit], self.values[self.values < limit])

    def extended(self, new: "Pairs") -> "Pairs":
        """The list with more pairs. It takes over this list's buffers, so that millions are not copied for a few."""
        new = new.below(self.limit)
        count = len(self.values)
        stop = count + len(new.values)
        layouts, values = self.buffers or (self.layouts, self.values)
        if self.buffers is None or stop > len(values):
            layouts = np.empty((2 * stop, *self.layouts.shape[1:]), dtype=np.int8)
            layouts[:count] = self.layouts
            values = np.empty(2 * stop)
            values[:count] = self.values
        layouts[count:stop] = new.layouts
        values[count:stop] = new.values
        return Pairs(self.limit, layouts[:stop], values[:stop], (layouts, values))


class Decomposition:
    """An instance's transitions under any multipliers. On a grid, each axis has multipliers of its own."""

    def __init__(self, instance: Instance, grid: Grid | None) -> None:
        self.instance = instance
        self.grid = grid
        self.distances = instance.distances[None].astype(float) if grid is None else grid.distances_by_axis
        self.flows = np.repeat(instance.flows[:, None].astype(float), len(self.distances), axis=1)
        self.has_start = instance.initial_layout is not None or instance.n_periods == 1
        # These are the periods that a transition leads into.
        self.periods = range(0 if self.has_start else 1, instance.n_periods)
        self._without_multipliers = [self._without_flows(period) for period in self.periods]

    def even_multipliers(self) -> Array:
        """Multipliers that halve each period's flows, as [period, axis, department, department].

        The first and the last period may have only one transition, which then carries all their flows.
        """
        multipliers = self.flows / 2
        multipliers[0] *= self.has_start
        multipliers[-1] = self.flows[-1]
        return np.asarray(multipliers)

    def transitions(self, multipliers: Array) -> list[Transition]:
        carried_on = np.concatenate([np.zeros_like(multipliers[:1]), self.flows - multipliers])
        return [
            replace(transition, flows=np.array([carried_on[period], multipliers[period]]))
            for period, transition in zip(self.periods, self._without_multipliers, strict=True)
        ]

    def _without_flows(self, period: int) -> Transition:
        instance = self.instance
        allowed = allowed_mask(self.instance)
        moves = move_cost_matrices(instance, period).astype(float)
        start = None if period else instance.initial_layout
        if period == 0 and start is None:
            # A single period is entered from anywhere, for nothing.
            moves = np.zeros_like(moves)
            start = np.arange(instance.n_departments)
        origins = allowed if start is None else np.arange(instance.n_locations) == start[:, None]
        moves[~(origins[:, :, None] & allowed[:, None, :])] = np.inf
        most_moves = np.inf if instance.budget is None else float(spending_limits(instance)[period]) * (1 + 1e-12)
        return Transition(instance, self.distances, np.zeros(0), moves, most_moves, start)
