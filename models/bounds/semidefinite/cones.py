"""The relaxation's cones, and the projection on them.

A *cone* holds the tables of one transition, or of a single period. For a plan, they form the matrix `x xᵀ`, where all
sums of x over a department or a location are equal. Such x are spanned by the constant vector, and by the products of
a location vector and a department vector that each sum to 0. In that basis, the matrix falls into one *part* for each
symmetry class, and each part is positive semidefinite.
"""

import numpy as np
from scipy.linalg import helmert

from dflp.models.bounds.semidefinite.eigen import negative_factor
from dflp.models.bounds.semidefinite.mirrors import Symmetry
from dflp.problem.checks import Array


def cones_of(periods: range) -> list[range]:
    """Each cone's tables, by their numbers in `tables_of`."""
    if len(periods) == 1:
        return [range(1)]
    return [range(2 * cone, 2 * cone + 3) for cone in range(len(periods) - 1)]


def part_orders(symmetry: Symmetry) -> list[int]:
    """The order of each class's part, for one period."""
    sums_to_zero = symmetry.mirrors.shape[1] - 1
    first, *others = (basis.shape[1] for basis in symmetry.bases)
    return [1 + (first - 1) * sums_to_zero, *(size * sums_to_zero for size in others)]


class SymmetryClass:
    """Takes tables to the basis of one class, and back. It works in one precision."""

    def __init__(self, symmetry: Symmetry, number: int, precision: type) -> None:
        self.basis: Array = symmetry.bases[number].astype(precision)
        self._at_origins = self.basis[symmetry.origins]
        self._weighted: Array = (self._at_origins.T * symmetry.weights).astype(precision)
        # Its rows are orthonormal, and the first is constant.
        self._departments = helmert(len(self.basis), full=True).astype(precision)
        # The first class has one row and column more, for the constant vector. They come first.
        self._border = int(number == 0)

    def projected(self, tables: list[Array]) -> tuple[list[Array], Array]:
        """This class's share of the cone's nearest point, as `lifted` takes it; and the factor of the negative part."""
        matrix = self._matrix(tables)
        factor = negative_factor(matrix)
        rows = factor.astype(matrix.dtype, copy=False)
        matrix += rows.T @ rows
        if len(tables) == 1:
            return [self._half_lifted(matrix)], factor
        order = len(matrix) // 2
        quarters = matrix[:order, :order], matrix[:order, order:], matrix[order:, order:]
        return list(map(self._half_lifted, quarters)), factor

    def spread_out(self, rows: Array) -> Array:
        """Vectors in one period's basis, as vectors with an entry for each department and location."""
        size, width = self.basis.shape
        border = self._border
        products = np.zeros((len(rows), width, size), dtype=self.basis.dtype)
        products[:, border:, 1:] = rows[:, border:].reshape(len(rows), width - border, size - 1)
        products[:, :border, 0] = rows[:, :border]
        return np.asarray(self.basis @ products @ self._departments).transpose(0, 2, 1)

    def _matrix(self, tables: list[Array]) -> Array:
        if len(tables) == 1:
            return self._reduced(tables[0])
        before, across, after = map(self._reduced, tables)
        matrix = np.block([[before, across], [across.T, after]])
        if self._border:
            # Both periods have the same sums, so their constant vectors count as one.
            constants = [0, len(before)]
            mean = (matrix[constants].mean(axis=0) + matrix[:, constants].mean(axis=1)) / 2
            mean[constants] = mean[constants].mean()
            matrix[constants] = mean
            matrix[:, constants] = mean[:, None]
        return matrix

    def _reduced(self, table: Array) -> Array:
        size, width = self.basis.shape
        border = self._border
        products = self.basis.T @ table.reshape(len(table), size, size * size)
        products = self._weighted @ products.reshape(len(table), -1)
        products = (products.reshape(-1, size) @ self._departments.T).reshape(width, width, size, size)
        products = (self._departments @ products).transpose(0, 2, 1, 3)

        inner = (width - border) * (size - 1)
        matrix = np.empty((border + inner, border + inner), dtype=products.dtype)
        matrix[border:, border:] = products[border:, 1:, border:, 1:].reshape(inner, inner)
        if border:
            matrix[0, 0] = products[0, 0, 0, 0]
            matrix[0, 1:] = products[0, 0, 1:, 1:].ravel()
            matrix[1:, 0] = products[1:, 1:, 0, 0].ravel()
        return matrix

    def _half_lifted(self, matrix: Array) -> Array:
        """The reverse of `_reduced`, but that the second location is left in the class's basis."""
        size, width = self.basis.shape
        border = self._border
        shape = (width - border, size - 1)
        products = np.zeros((width, width, size, size), dtype=matrix.dtype)
        by_rows = products.transpose(0, 2, 1, 3)
        by_rows[border:, 1:, border:, 1:] = matrix[border:, border:].reshape(shape + shape)
        if border:
            by_rows[0, 0, 0, 0] = matrix[0, 0]
            by_rows[0, 0, 1:, 1:] = matrix[0, 1:].reshape(shape)
            by_rows[1:, 1:, 0, 0] = matrix[1:, 0].reshape(shape)

        products = (self._departments.T @ products).reshape(-1, size) @ self._departments
        return np.asarray(self._at_origins @ products.reshape(width, -1)).reshape(-1, width, size * size)


def lifted(classes: list[SymmetryClass], shares: list[Array]) -> Array:
    """The table that is the sum of the classes' shares."""
    basis = np.hstack([each.basis for each in classes])
    size = len(basis)
    return np.asarray(basis @ np.concatenate(shares, axis=1)).reshape(-1, size, size, size)
