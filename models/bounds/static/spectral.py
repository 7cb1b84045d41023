"""The quadratic programming bound of Anstreicher and Brixius, for floors too large for the other bounds.

On matrices X whose rows and columns sum to 1, eigenvalues give a convex function that equals the handling
cost at every permutation matrix. Minimizing any of its tangent planes, by a linear assignment, gives a bound.
"""

from collections.abc import Iterator

import numpy as np

from dflp.problem.assignment import linear_sum_assignment
from dflp.problem.checks import Array

# The Frank-Wolfe method takes this many steps. Later ones gain next to nothing.
_STEPS = 150
# The bound is lowered by this share of the largest conceivable term, for rounding.
_ROUNDING = 1e-10


def spectral_bounds(flows: Array, distances: Array) -> Iterator[float]:
    """Bounds on one period's handling cost, by Frank-Wolfe steps; none if both tables are one-way."""
    size = len(distances)
    flows = np.pad(flows.astype(float), (0, size - len(flows)))
    distances = distances.astype(float)
    if size < 3 or not (np.array_equal(distances, distances.T) or np.array_equal(flows, flows.T)):
        return
    linear = np.outer(np.diag(flows), np.diag(distances))
    a, b = ((table + table.T) / 2 - np.diag(np.diag(table)) for table in (flows, distances))
    s, t = _convexifiers(a, b)
    constant = np.trace(s) + np.trace(t) - _ROUNDING * (a.sum() * b.max() + linear.max() * size)
    x = np.full((size, size), 1 / size)
    # This is half the gradient of the quadratic part.
    pull = a @ x @ b - s @ x - x @ t
    for _ in range(_STEPS):
        gradient = 2 * pull + linear
        rows, columns = linear_sum_assignment(gradient)
        yield float(constant - (pull * x).sum() + gradient[rows, columns].sum())
        corner = np.eye(size)[columns]
        direction = corner - x
        turn = a @ b[columns] - s @ corner - t[columns] - pull
        step = np.clip(-(gradient * direction).sum() / max(2 * (turn * direction).sum(), 1e-300), 0, 1)
        x = x + step * direction
        pull = pull + step * turn


def _convexifiers(a: Array, b: Array) -> tuple[Array, Array]:
    """S and T with s[i] + t[j] <= eigenvalue i of A times eigenvalue j of B, and equal along the cheapest pairing."""
    # This is an orthonormal basis of the vectors that sum to 0.
    basis = np.linalg.qr(np.ones((len(a), 1)), mode="complete")[0][:, 1:]
    rising, a_vectors = np.linalg.eigh(basis.T @ a @ basis)
    negated, b_vectors = np.linalg.eigh(-basis.T @ b @ basis)
    t = np.concatenate([[0], np.cumsum((rising[1:] + rising[:-1]) / 2 * np.diff(-negated))])
    s = (np.outer(rising, -negated) - t).min(axis=1)
    left = basis @ a_vectors
    right = basis @ b_vectors
    return left * s @ left.T, right * t @ right.T
