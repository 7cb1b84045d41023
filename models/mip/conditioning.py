"""Turns a program into a relaxation whose figures HiGHS can tell apart.

HiGHS counts 10^-6 as 0. Beside a figure of 10^7, a figure of 10 is then noise, and HiGHS may cut off the optimum.
So a rule that mixes such figures is replaced by a well-scaled one which every legal plan meets. Plans that only
the replacement admits are caught by `Program.broken_rules`.
"""

import math
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack
from scipy.sparse.csgraph import connected_components

from dflp.models.mip.program import EXACT_BELOW, Program, by_row, has_any
from dflp.problem.checks import Array

# A row's figures may lie this many powers of 2 apart.
_BITS = 16
# Continuous variables within this factor of the switches are left in their own units.
_PLAIN_UNITS = 2.0**10


def column_units(program: Program) -> Array:
    """Powers of two that bring continuous variables, such as money spent, to the scale of the whole ones.

    Variables that share a rule share a unit: the smallest that any of their rules or bounds suggests.
    """
    units = np.ones(len(program.costs))
    rules = abs(program.matrix[program.is_rule])
    is_loose = ~program.is_whole & (rules.sum(axis=0) > 0)
    if not is_loose.any():
        return units
    sides = np.nan_to_num([program.low, program.high], posinf=0, neginf=0)[:, program.is_rule]
    anchors = np.maximum(rules[:, program.is_whole].max(axis=1).toarray().ravel(), abs(sides).max(axis=0))
    loose = rules[:, is_loose].tocoo()
    groups = connected_components(loose.T @ loose, directed=False)[1]
    suggested = np.full(len(groups), np.inf)
    for columns, sizes in (
        (groups[loose.col], anchors[loose.row] / loose.data),
        *((groups, abs(bounds[is_loose])) for bounds in (program.lower, program.upper)),
    ):
        np.minimum.at(suggested, columns[sizes > 0], sizes[sizes > 0])
    wanted = np.nan_to_num(suggested[groups], posinf=1)
    units[is_loose] = np.exp2(np.round(np.log2(wanted / wanted.clip(1 / _PLAIN_UNITS, _PLAIN_UNITS))))
    return units


def relaxed_rows(program: Program, lower: Array, upper: Array, units: Array) -> tuple[Any, Array, Array]:
    """The matrix and its rows' bounds, for variables within these bounds and in these units."""
    is_fixed = lower == upper
    fixed_values = np.where(is_fixed, lower, 0)
    shift = program.matrix @ fixed_values
    leeway = program.leeway(np.where(is_fixed, lower, program.is_switch))
    matrix = program.matrix.copy()
    matrix.data *= np.where(is_fixed, 0, units)[matrix.indices]
    matrix.eliminate_zeros()
    low = program.low - shift
    high = program.high - shift
    is_delicate = _delicate_rows(program, matrix)
    ends = np.array([lower, np.where(program.is_switch, np.minimum(upper, 1), upper)]) / units
    blocks = [(matrix[~is_delicate], low[~is_delicate], high[~is_delicate])]
    for row in np.flatnonzero(is_delicate):
        entries = slice(*matrix.indptr[row : row + 2])
        columns = matrix.indices[entries]
        figures = matrix.data[entries]
        for sign, limit in ((1, high[row]), (-1, -low[row])):
            if tamed := _tamed(sign * figures, limit + leeway[row], ends[:, columns], program.is_switch[columns]):
                tamed_figures, tamed_limit = tamed
                line = csr_array((tamed_figures, columns, [0, len(columns)]), shape=(1, len(units)))
                blocks.append((line, np.array([-np.inf]), np.array([tamed_limit])))
    matrices, lows, highs = zip(*blocks, strict=True)
    return _scaled(vstack(matrices, format="csr"), np.concatenate(lows), np.concatenate(highs))


def _delicate_rows(program: Program, matrix: Any) -> Array:
    """Rules whose figures lie far apart. On switches alone, all but small whole figures can come too close."""
    sizes = abs(matrix.data)
    largest, smallest = (by_row(extreme, matrix, sizes, empty=1) for extreme in (np.maximum, np.minimum))
    is_knapsack = ~has_any(matrix, ~program.is_switch[matrix.indices])
    sides = np.nan_to_num([program.low, program.high], posinf=0, neginf=0)
    is_plain = ~has_any(program.matrix, program.matrix.data % 1 != 0) & (sides % 1 == 0).all(axis=0)
    is_plain &= (largest <= 2**_BITS) & (abs(sides) < EXACT_BELOW).all(axis=0)
    return np.asarray(program.is_rule & np.where(is_knapsack, ~is_plain, largest > smallest * 2**_BITS))


def _tamed(figures: Array, limit: float, ends: Array, is_switch: Array) -> tuple[Array, float] | None:
    """A well-scaled row that `figures @ x <= limit` implies, or None if there is none that says anything.

    Each variable is measured from the end of its range at which it strains the row least. The row then reads
    `sizes @ steps <= room`, with nothing negative, so that lowering a size only admits more.
    """
    lower, upper = ends
    easiest = np.where(figures > 0, lower, upper)
    ranges = upper - lower
    if limit == math.inf or not np.isfinite(easiest).all():
        return None
    sizes = abs(figures)
    room = math.fsum([limit, *(-figures * easiest)])
    if room < 0:
        return np.zeros_like(figures), -1
    # A switch that cannot fit need only just not fit, and a big M need only be as big as the row can get.
    sizes = np.where(is_switch, np.minimum(sizes, 2 * room), sizes) if room else np.ones_like(sizes)
    if (excess := math.fsum([-room, *(sizes * ranges)])) <= 0:
        return None
    if (is_big := is_switch & (sizes > excess)).any():
        sizes[is_big] = excess
        room = math.fsum([-excess, *(sizes * ranges)]) * (1 + 2.0**-50)
    sizes, room = _coarsened(sizes, room) if is_switch.all() else (sizes * (sizes >= sizes.max() / 2**_BITS), room)
    figures = np.sign(figures) * sizes
    return figures, math.fsum([room, *(figures * easiest)])


def _coarsened(sizes: Array, room: float) -> tuple[Array, float]:
    """A knapsack rounded down to small whole numbers, on which HiGHS's tolerances decide nothing."""
    if (sizes % 1 == 0).all() and max(sizes.max(), room) < EXACT_BELOW:
        step = np.gcd.reduce(sizes.astype(np.int64))
        sizes = sizes // step
        room = room // step
        if sizes.max() <= 2**_BITS:
            return sizes, room
    factor = 2.0 ** (_BITS - math.frexp(sizes.max())[1])
    return np.floor(sizes * factor), math.floor(room * factor)


def _scaled(matrix: Any, low: Array, high: Array) -> tuple[Any, Array, Array]:
    """Rows of very large or very small figures, times a power of two. HiGHS takes 10^20 for infinite."""
    matrix.eliminate_zeros()
    largest = by_row(np.maximum, matrix, abs(matrix.data), empty=1)
    factors = np.where((largest > 2**24) | (largest < 1), 2.0 ** (_BITS - np.frexp(largest)[1]), 1)
    matrix.data *= np.repeat(factors, np.diff(matrix.indptr))
    return matrix, np.minimum(low * factors, 1e19), np.maximum(high * factors, -1e19)
