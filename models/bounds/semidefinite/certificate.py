"""Turns the relaxation's multipliers into the arrays of a certificate. docs/semidefinite.md describes them."""

from collections.abc import Iterator, Sequence

import numpy as np

from dflp.models.bounds.semidefinite.admm import Multipliers
from dflp.models.bounds.semidefinite.cones import SymmetryClass, cones_of
from dflp.models.bounds.semidefinite.stretches import View
from dflp.problem.checks import Array
from dflp.problem.instance import cost_ceiling

# The largest figure is scaled to this. Rounding then loses next to nothing, and 64 bits still hold every sum.
_LARGEST = 2.0**42


def certificate_of(view: View, found: Sequence[Multipliers]) -> dict[str, Array]:
    """`found` has the best multipliers of each stretch that was begun."""
    largest = max((each.unit * _largest_figure(each) for each in found), default=0) or cost_ceiling(view.instance)
    scale = _LARGEST / max(largest, 1e-280)
    prices = np.zeros(view.instance.n_periods)
    arrays = {"scale": np.array(scale), "prices": prices}
    for multipliers in found:
        prices[multipliers.periods] = multipliers.prices
        for cone in range(len(cones_of(multipliers.periods))):
            period = multipliers.periods[cone]
            its_arrays = _arrays_of_cone(view, multipliers, cone, scale * multipliers.unit)
            arrays |= {f"{name}{period}": array for name, array in its_arrays.items()}
    return arrays


def _largest_figure(multipliers: Multipliers) -> float:
    tables = [table for copies in multipliers.tables for table in copies.values()]
    arrays = (*tables, *multipliers.minima, multipliers.triangles.multipliers)
    return max(float(np.abs(array).max(initial=0)) for array in arrays)


def _arrays_of_cone(view: View, multipliers: Multipliers, cone: int, scale: float) -> dict[str, Array]:
    matrix = _whole_matrix(view, multipliers, cone)
    factor = _whole_factor(view, multipliers, cone)
    if view.is_turned:
        # The checker's blocks then cut across ours. Once ours all have the same least entry, none of its own is lower.
        (minima,) = multipliers.minima
        matrix -= ((minima + minima.T) / 2 - minima.mean())[:, None, None, :, None]
        matrix = matrix.transpose(0, 2, 1, 3, 5, 4)
        factor = factor.transpose(0, 2, 1, 3)
    order = matrix[0, 0, 0].size
    arrays = {
        "G": np.rint(factor.reshape(order, -1) * scale**0.5).astype(np.int32),
        "L": np.rint(_free_part(matrix) * scale).astype(np.int64),
    }
    return arrays | _triangles(view, multipliers, cone, scale)


def _whole_matrix(view: View, multipliers: Multipliers, cone: int) -> Array:
    """The cone's Z, by period, department and location, twice over."""
    mirrors, origins, weights, _ = view.symmetry
    size = mirrors.shape[1]
    span = min(len(multipliers.periods), 2)
    matrix = np.zeros((span, size, size) * 2)
    for place, number in enumerate(cones_of(multipliers.periods)[cone]):
        share = multipliers.tables[number][cone] * weights[:, None, None, None] / len(mirrors)
        table = matrix[place // 2, :, :, (place + 1) // 2].transpose(1, 3, 0, 2)
        for mirror in mirrors:
            table[mirror[origins, None], mirror] += (1 + place % 2) * share
    return np.asarray(matrix + matrix.transpose(3, 4, 5, 0, 1, 2)) / 2


def _whole_factor(view: View, multipliers: Multipliers, cone: int) -> Array:
    """The cone's G, by period, department, location and column."""
    span = min(len(multipliers.periods), 2)
    columns = []
    for kind in range(len(view.symmetry.bases)):
        symmetry_class = SymmetryClass(view.symmetry, kind, np.float64)
        by_period = np.hsplit(multipliers.factors[cone, kind], span)
        columns.append(np.stack([symmetry_class.spread_out(rows) for rows in by_period], axis=1))
    return np.moveaxis(np.concatenate(columns), 0, -1)


def _free_part(matrix: Array) -> Array:
    """The L for which `AᵀL + LᵀA` is Z less its part within the cone's span. That is `(Aᵀ)⁺ Z (I - A⁺A / 2)`."""
    span, size, _ = matrix.shape[:3]
    by_department = np.kron(np.eye(size), np.ones(size))
    by_location = np.kron(np.ones(size), np.eye(size))
    sums = np.kron(np.eye(span), np.vstack([by_department, by_location]))
    differences = sums - sums[0]
    inverse = np.linalg.pinv(differences, rcond=1e-9)
    left = inverse.T @ matrix.reshape(len(inverse), len(inverse))
    return np.asarray(left - left @ inverse @ differences / 2)


def _triangles(view: View, multipliers: Multipliers, cone: int, scale: float) -> dict[str, Array]:
    """An inequality holds for the mean of its mirror images, so each of those takes its share of the multiplier."""
    size = view.instance.n_locations
    rows, values = multipliers.triangles
    periods, departments = np.divmod(rows[:, 1:4], size)
    last_cone = len(cones_of(multipliers.periods)) - 1
    is_own = (np.minimum(periods[:, 0], last_cone) == cone) & (values > 0)
    # In each period, the checker numbers the departments' groups first, and then the locations'.
    corners = 2 * size * (periods - cone) + departments + size * view.is_turned

    all_corners = [np.zeros((0, 3), dtype=int)]
    all_signs = [np.zeros((0, 3, size), dtype=bool)]
    all_weights = [np.zeros(0)]
    for line, sides, share in _images(multipliers.sides, view.symmetry.mirrors):
        is_chosen = is_own & (rows[:, 0] == line)
        all_corners.append(corners[is_chosen])
        all_signs.append(rows[is_chosen, 4:, None] * sides > 0)
        all_weights.append(values[is_chosen] * share * scale / 2)
    weights = np.rint(np.concatenate(all_weights)).astype(np.int64)
    return {"corners": np.concatenate(all_corners), "signs": np.concatenate(all_signs), "weights": weights}


def _images(all_sides: Array, mirrors: Array) -> Iterator[tuple[int, Array, float]]:
    """Each line's distinct mirror images, with the share of the mirrors that give it."""
    for line, sides in enumerate(all_sides):
        images = sides[mirrors]
        distinct, counts = np.unique(images * images[:, :1], axis=0, return_counts=True)
        for image, count in zip(distinct, counts, strict=True):
            yield line, image, count / len(mirrors)
