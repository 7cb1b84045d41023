"""Settles a rough plan: the best rectangles in which the same departments stay, and each pair keeps its sides.

That is a convex problem. HiGHS solves it as a linear program, which gains rows for whatever its solution breaks.
"""

import math
from collections.abc import Callable

import highspy
import numpy as np

from dflp.models.rectangles.stays import stays_of
from dflp.problem.checks import Array
from dflp.problem.rectangles.geometry import around, centres
from dflp.problem.rectangles.instance import HallInstance, rules_of

_X = 0
_WIDTH = 2
_SQUEEZE = 4
_COLUMNS = 5  # of a stay; a squeeze is overlap, as a last resort
_EXACT = 2e-9
_ROUGH = 1e-4  # errors, relative to a usual side
_SQUEEZE_PRICE = 30.0  # times all weights
_MOST_ROUNDS = 60
_MOST_TURNS = 12
_UNSQUEEZING = 0.8  # with overlap left, a turn that leaves more of the objective is the last
_PIVOTS = 1000  # between two looks at the clock
_OPTIONS = {"output_flag": False, "presolve": "off", "threads": 1, "primal_feasibility_tolerance": 1e-9}


def settled(instance: HallInstance, plan: Array, tick: Callable[[], None] = lambda: None) -> tuple[Array, float] | None:
    """The plan and its cost, which is infinite if overlap remains. None if there is no solution at all."""
    program = _Program(instance, plan, tick)
    last = math.inf
    for _ in range(_MOST_TURNS):
        if not program.solve(_ROUGH):
            return None
        if program.objective > last * (_UNSQUEEZING if program.is_squeezed else 1 - 1e-6) or not program.turn_corners():
            break
        last = program.objective
    if not program.is_squeezed and not program.solve(_EXACT):
        return None
    return program.plan(), math.inf if program.is_squeezed else program.objective


class _Program:
    """A link costs its length along its first direction, and an *excess* for what that leaves out."""

    def __init__(self, instance: HallInstance, plan: Array, tick: Callable[[], None]) -> None:
        self._instance = instance
        self._stays = stays_of(instance, plan)
        self._tick = tick
        stays = self._stays
        self.objective = math.inf
        self._unit = math.sqrt(instance.hall.sides.prod() / instance.n_departments)
        self._cost_unit = self._unit * (stays.weights.max(initial=0) or 1)
        self._weights = stays.weights * self._unit / self._cost_unit
        self._gaps = stays.gaps / self._unit
        self._hall = instance.hall.sides / self._unit
        self._areas = stays.areas / self._unit**2
        self._centres = centres(stays.rectangles) / self._unit
        self._sides = stays.rectangles[:, 2:] / self._unit
        self._squeezes = np.zeros(len(self._sides))
        self._excess = np.zeros(len(stays.links))
        self._directions = self._unit_steps(self._steps())
        self._rows = np.full(len(stays.pairs), -1)
        self._axes = self._pair_gaps().argmax(axis=1)
        self._signs = self._pair_signs()
        self._highs = highspy.Highs()
        for option, value in (_OPTIONS | {"simplex_iteration_limit": _PIVOTS}).items():
            self._highs.setOptionValue(option, value)
        self._add_columns()
        self._add_first_rows()

    @property
    def is_squeezed(self) -> bool:
        return bool(self._squeezes.max() > _EXACT)

    def solve(self, error: float) -> bool:
        for _ in range(_MOST_ROUNDS):
            if not self._run_simplex():
                return False
            values = np.array(self._highs.getSolution().col_value)
            columns, self._excess = np.split(values, [_COLUMNS * len(self._sides)])
            self._centres, self._sides, squeezes = np.hsplit(columns.reshape(-1, _COLUMNS), [_WIDTH, _SQUEEZE])
            self._squeezes = squeezes[:, 0]
            rows = self._highs.getNumRow()
            self.objective = self._highs.getObjectiveValue() * self._cost_unit + self._stays.fees.sum()
            self._add_broken_rows(error)
            if self._highs.getNumRow() == rows:
                break
        return True

    def _run_simplex(self) -> bool:
        """Returns whether it found the optimum."""
        for _ in range(_MOST_ROUNDS):
            self._tick()
            if self._highs.run() == highspy.HighsStatus.kError:  # HiGHS has run before, with another count of threads
                self._highs.setOptionValue("threads", 0)
                self._highs.run()
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                break
        return bool(self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def turn_corners(self) -> bool:
        """A pair that touches, but is also clear along the other axis, may slide past. Returns whether any does."""
        gaps = self._pair_gaps()
        pairs = np.arange(len(self._axes))
        own = gaps[pairs, self._axes]
        other = gaps[pairs, 1 - self._axes]
        turns = other >= own - _ROUGH
        is_binding = turns & (own < _ROUGH)
        if not is_binding.any():
            return False
        self._axes[turns] ^= 1
        self._signs = self._pair_signs()
        rows = self._rows[turns & (self._rows >= 0)]
        self._highs.changeRowsBounds(len(rows), np.sort(rows), np.full(len(rows), -np.inf), np.full(len(rows), np.inf))
        self._rows[turns] = -1
        self._keep_apart(np.flatnonzero(is_binding))
        return True

    def plan(self) -> Array:
        """Soft ones take their exact areas, about their centres."""
        stays = self._stays
        sides = self._sides * self._unit
        soft = self._stays.is_soft
        least = stays.sides[soft]
        areas = stays.areas[soft]
        widths = np.sqrt(areas * sides[soft, 0] / sides[soft, 1]).clip(least, areas / least)
        sides[soft] = np.column_stack([widths, areas / widths])
        rectangles = np.where(stays.is_pinned[:, None], stays.rectangles, around(self._centres * self._unit, sides))
        return np.where(stays.numbers[..., None] >= 0, rectangles[stays.numbers], 0.0)

    def _steps(self) -> Array:
        return np.asarray(self._centres[self._stays.links[:, 0]] - self._centres[self._stays.links[:, 1]])

    def _unit_steps(self, steps: Array) -> Array:
        """Those that give each step's length, when multiplied with it."""
        if self._instance.metric == "manhattan":
            return np.where(steps < 0, -1.0, 1.0)
        return np.asarray(steps / np.maximum(np.hypot(*steps.T), 1e-12)[:, None])

    def _pair_gaps(self) -> Array:
        one, other = self._stays.pairs.T
        spans = (self._sides[one] + self._sides[other]) / 2 + self._gaps[:, None]
        return np.asarray(np.abs(self._centres[one] - self._centres[other]) - spans)

    def _pair_signs(self) -> Array:
        one, other = self._stays.pairs.T
        return np.where(self._centres[one, self._axes] < self._centres[other, self._axes], -1.0, 1.0)

    def _add_columns(self) -> None:
        stays = self._stays
        count = len(self._sides)
        now = np.column_stack([self._centres, self._sides, self._squeezes])
        lower = now.copy()
        upper = now.copy()
        costs = np.zeros((count, _COLUMNS))
        lower[~stays.is_pinned, :_WIDTH] = 0
        upper[~stays.is_pinned, :_WIDTH] = self._hall
        upper[~stays.is_pinned, _SQUEEZE] = np.inf
        costs[:, _SQUEEZE] = _SQUEEZE_PRICE * (1 + self._weights.sum())
        short = stays.sides / self._unit
        is_machine = ~stays.is_pinned & ~stays.is_soft
        extremes = np.column_stack([short, self._areas / np.maximum(short, 1e-12)])
        lower[stays.is_soft, _WIDTH:_SQUEEZE], upper[stays.is_soft, _WIDTH:_SQUEEZE] = np.hsplit(
            extremes[stays.is_soft], 2
        )
        turned = np.where(self._sides[:, :1] < self._sides[:, 1:], extremes, extremes[:, ::-1])[is_machine]
        lower[is_machine, _WIDTH:_SQUEEZE] = upper[is_machine, _WIDTH:_SQUEEZE] = turned
        for end, sign in enumerate((1, -1)):
            np.add.at(costs[:, :_WIDTH], stays.links[:, end], sign * self._weights[:, None] * self._directions)
        size = lower.size + len(stays.links)
        links = len(stays.links)
        self._highs.addVars(size, np.append(lower, np.zeros(links)), np.append(upper, np.full(links, np.inf)))
        self._highs.changeColsCost(size, np.arange(size), np.append(costs, self._weights))

    def _add_rows(self, columns: list[Array], figures: list[Array | float], least: Array | float) -> None:
        """Each row has one entry from each of the lists."""
        if count := len(columns[0]):
            entries = np.empty((count, len(columns)))
            for position, figure in enumerate(figures):
                entries[:, position] = figure
            starts = np.arange(count) * len(columns)
            indices = np.column_stack(columns).ravel()
            self._highs.addRows(
                count, least + np.zeros(count), np.full(count, np.inf), entries.size, starts, indices, entries.ravel()
            )

    def _add_first_rows(self) -> None:
        stays = self._stays
        free = _COLUMNS * np.flatnonzero(~stays.is_pinned)
        for axis in range(2):
            for sign, least in ((1, 0.0), (-1, -self._hall[axis])):
                self._add_rows([free + _X + axis, free + _WIDTH + axis], [sign, -0.5], least)
        self._keep_apart(np.flatnonzero(self._pair_gaps().max(axis=1) < 0.3))
        self._add_tangents(np.flatnonzero(stays.is_soft), np.full(stays.is_soft.sum(), 0.15))
        for period, limit in enumerate(rules_of(self._instance).spending_limits - stays.fees.cumsum()):
            if limit < np.inf:
                self._limit_spending(np.flatnonzero(stays.move_periods <= period), limit / self._cost_unit)

    def _limit_spending(self, links: Array, limit: float) -> None:
        row = np.zeros(self._highs.getNumCol())
        row[_COLUMNS * len(self._sides) + links] = self._weights[links]
        for end, sign in enumerate((1, -1)):
            columns = _COLUMNS * self._stays.links[links, end, None] + np.arange(2)
            np.add.at(row, columns, sign * self._weights[links, None] * self._directions[links])
        used = np.flatnonzero(row)
        self._highs.addRow(-np.inf, limit, len(used), used, row[used])

    def _add_broken_rows(self, error: float) -> None:
        stays = self._stays
        (one, other) = self._stays.pairs.T
        spans = (self._sides[one, self._axes] + self._sides[other, self._axes]) / 2 + self._gaps
        gaps = self._signs * (self._centres[one, self._axes] - self._centres[other, self._axes]) - spans
        if (is_broken := (self._rows < 0) & (gaps < -error)).any():
            self._keep_apart(np.flatnonzero(is_broken | ((self._rows < 0) & (gaps < 0.05))))
        lacks = 1 - self._sides.prod(axis=1)[stays.is_soft] / self._areas[stays.is_soft]
        self._add_tangents(np.flatnonzero(stays.is_soft)[lacks > error], np.sqrt(lacks[lacks > error]) / 2)
        steps = self._steps()
        changes = self._unit_steps(steps) - self._directions
        is_budgeted = (stays.move_periods < len(stays.fees)) & (self._instance.budget is not None)
        errors = np.where(is_budgeted, error, max(10 * error, 1e-6) / np.sqrt(self._weights))
        links = np.flatnonzero((changes * steps).sum(axis=1) - self._excess > errors)
        (one, other) = _COLUMNS * stays.links[links].T
        (across, along) = changes[links].T
        columns = [_COLUMNS * len(self._sides) + links, one, one + 1, other, other + 1]
        self._add_rows(columns, [1, -across, -along, across, along], 0)

    def _keep_apart(self, pairs: Array) -> None:
        (one, other) = _COLUMNS * self._stays.pairs[pairs].T
        axes = self._axes[pairs]
        signs = self._signs[pairs]
        self._rows[pairs] = self._highs.getNumRow() + np.arange(len(pairs))
        columns = [
            one + axes,
            other + axes,
            one + _WIDTH + axes,
            other + _WIDTH + axes,
            one + _SQUEEZE,
            other + _SQUEEZE,
        ]
        self._add_rows(columns, [signs, -signs, -0.5, -0.5, 1, 1], self._gaps[pairs])

    def _add_tangents(self, stays: Array, spreads: Array) -> None:
        """To width x height >= area: at each one's present shape, and a little to either side."""
        areas = np.repeat(self._areas[stays], 3)
        columns = np.repeat(_COLUMNS * stays + _WIDTH, 3)
        widths = np.sqrt(self._areas[stays] * self._sides[stays, 0] / self._sides[stays, 1])
        widths = (widths[:, None] * np.exp(spreads[:, None] * np.array([-1, 0, 1]))).ravel()
        self._add_rows([columns, columns + 1], [1 / widths, widths / areas], 2)
