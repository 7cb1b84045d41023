"""A linear Pyomo model as arrays, exactly as it was written, and the check of a solution against it."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pyomo.repn import generate_standard_repn
from scipy.sparse import csr_array

from dflp.problem.checks import Array
from dflp.problem.errors import InputError, brief

# A tick is called now and then while a model is built. It may raise to give up.
Tick = Callable[[], None]

# Sums of whole floats round nothing below this.
EXACT_BELOW = 2.0**53
# A sum of floats may be off by this share of its terms.
_ROUNDING = 2.0**-46
# A row with continuous variables may be missed by this much, since HiGHS keeps it no better.
_CONTINUOUS_TOLERANCE = 1e-6
_pyomo_lock = threading.RLock()


@contextmanager
def using_pyomo(tick: Tick = lambda: None) -> Iterator[None]:
    """Pyomo keeps global state without a lock. It is pure Python, so threads lose nothing by taking turns."""
    while not _pyomo_lock.acquire(timeout=0.01):
        tick()
    try:
        yield
    finally:
        _pyomo_lock.release()


@dataclass(frozen=True)
class Parts:
    """What a program is compiled from."""

    formulation: str
    objective: Any
    X: Any
    switches: list[Any]  # These variables are 0 or 1 once X is, so HiGHS need not branch on them.
    rules: list[Any]  # These constraints say which plans are legal.
    pricing: list[Any]  # These constraints only serve the objective.


@dataclass(frozen=True)
class Program:
    """Minimize costs @ x + offset, where low <= matrix @ x <= high and lower <= x <= upper.

    The first columns are X, and the first rows the rules.
    """

    parts: Parts
    variables: list[Any]
    costs: Array
    offset: float
    matrix: Any
    low: Array
    high: Array
    lower: Array
    upper: Array
    is_integer: Array  # HiGHS treats these columns as integers.
    is_switch: Array  # 0 or 1 in every plan

    @cached_property
    def places(self) -> Array:
        """The department, location and period of each X."""
        return np.array(list(self.parts.X))

    @cached_property
    def is_whole(self) -> Array:
        return np.asarray(self.is_integer | self.is_switch)

    @cached_property
    def is_rule(self) -> Array:
        return np.arange(len(self.low)) < len(self.parts.rules)

    def leeway(self, values: Array) -> Array:
        """How far rounding can shift each row at these values."""
        sides = np.nan_to_num([self.low, self.high], posinf=0, neginf=0)
        magnitudes = abs(self.matrix) @ abs(values) + abs(sides).max(axis=0)
        has_fractions = has_any(self.matrix, self.matrix.data * values[self.matrix.indices] % 1 != 0)
        is_exact = ~has_fractions & (sides % 1 == 0).all(axis=0) & (magnitudes < EXACT_BELOW)
        return np.where(is_exact, 0, _ROUNDING * magnitudes)

    def broken_rules(self, values: Array) -> Array:
        """The rows that the values break. A rule on whole variables alone gets no tolerance beyond rounding."""
        is_continuous = has_any(self.matrix, ~self.is_whole[self.matrix.indices])
        smallest = by_row(np.minimum, self.matrix, abs(self.matrix.data), empty=1)
        tolerance = self.leeway(values) + is_continuous * _CONTINUOUS_TOLERANCE * np.minimum(smallest, 1)
        sums = self.matrix @ values
        return np.flatnonzero(self.is_rule & ((sums < self.low - tolerance) | (sums > self.high + tolerance)))


def by_row(reduction: np.ufunc, matrix: Any, entries: Array, empty: float) -> Array:
    """Reduce a figure for each entry of a sparse matrix to one for each row."""
    figures = np.full(matrix.shape[0], empty, dtype=entries.dtype)
    is_filled = np.diff(matrix.indptr) > 0
    figures[is_filled] = reduction.reduceat(entries, matrix.indptr[:-1][is_filled])
    return figures


def has_any(matrix: Any, entries: Array) -> Array:
    return by_row(np.logical_or, matrix, entries, empty=False)


def compile_program(parts: Parts, tick: Tick = lambda: None) -> Program:
    variables = list(parts.X.values())
    columns = {id(variable): number for number, variable in enumerate(variables)}
    starts = [0]
    indices: list[int] = []
    figures: list[float] = []
    sides = []
    for number, row in enumerate([*parts.rules, *parts.pricing, None]):
        if number % 100 == 0:
            tick()
        terms, low, high = _linear_terms(row) if row is not None else (_terms_of(parts.objective), None, None)
        for variable in terms.linear_vars:
            if (column := columns.setdefault(id(variable), len(variables))) == len(variables):
                variables.append(variable)
            indices.append(column)
        figures += terms.linear_coefs
        starts.append(len(indices))
        low = -math.inf if low is None else low
        high = math.inf if high is None else high
        sides.append((low - terms.constant, high - terms.constant))
    matrix = csr_array((np.array(figures, dtype=float), indices, starts), shape=(len(sides), len(variables)))
    matrix.eliminate_zeros()
    low, high = np.array(sides[:-1], dtype=float).reshape(-1, 2).T
    costs = matrix[[-1]].toarray()[0]
    return Program(parts, variables, costs, float(terms.constant), matrix[:-1], low, high, *_columns(parts, variables))


def _terms_of(expression: Any) -> Any:
    return generate_standard_repn(expression, quadratic=False)


def _linear_terms(constraint: Any) -> tuple[Any, float | None, float | None]:
    try:
        low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
        terms = _terms_of(body)
        is_finite = math.isfinite(sum(map(abs, terms.linear_coefs)) + terms.constant)
    except (ValueError, TypeError, ArithmeticError) as error:
        raise InputError(f"the constraint {brief(constraint.name)} cannot be evaluated: {error}") from None
    if terms.nonlinear_expr is not None:
        raise InputError(f"HiGHS takes linear constraints only, and {brief(constraint.name)} is not linear")
    if not is_finite:
        raise InputError(f"the constraint {brief(constraint.name)} holds a figure that is not a finite number")
    return terms, low, high


def _columns(parts: Parts, variables: list[Any]) -> tuple[Array, Array, Array, Array]:
    """Each variable's lower and upper bound, whether it is an integer, and whether it is a switch."""
    bounds = np.array([(each.value,) * 2 if each.fixed else each.bounds for each in variables], dtype=float)
    lower, upper = np.where(np.isnan(bounds), (-np.inf, np.inf), bounds).T
    is_implied = _among(variables, parts.switches)
    is_place = np.arange(len(variables)) < len(parts.X)
    is_integer = is_place | (np.array([variable.is_integer() for variable in variables]) & ~is_implied)
    lower[is_place | is_implied] = np.maximum(lower[is_place | is_implied], 0)
    upper[is_place] = np.minimum(upper[is_place], 1)
    is_whole = is_integer | is_implied
    lower[is_whole] = np.ceil(lower[is_whole] - 1e-9)
    upper[is_whole] = np.floor(upper[is_whole] + 1e-9)
    return lower, upper, is_integer, is_implied | (is_integer & (lower >= 0) & (upper <= 1))


def _among(variables: list[Any], components: Iterable[Any]) -> Array:
    identities = set(map(id, components))
    return np.array([id(variable.parent_component()) in identities for variable in variables])
