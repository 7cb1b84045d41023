"""The mirror images that the relaxation uses, and the symmetry classes into which they split its matrices."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import hadamard

from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.problem.symmetry import instance_mirrors

# A box has this many. More would give matrices so small that the time goes to Python.
_MOST_MIRRORS = 8
# Distances count as equal if they agree in this many bits, since those of a fractional grid differ in the last ones.
_BITS = 32


class Symmetry(NamedTuple):
    """A group of mirrors that commute, and that each undo themselves."""

    mirrors: Array  # K x M, the identity first
    origins: Array  # One location of each orbit.
    weights: Array  # How many locations each of those stands for.
    # Each class has an orthonormal basis, M x its size, of vectors that a mirror at most negates. Together they span
    # all vectors. The very first is the constant one.
    bases: list[Array]

    def least(self, table: Array) -> Array:
        """The least entries among a table's mirror images. Its last two axes are locations."""
        return np.asarray(np.min([table[..., mirror[:, None], mirror] for mirror in self.mirrors], axis=0))


def symmetry_of(instance: Instance) -> Symmetry:
    fractions, exponents = np.frexp(instance.distances)
    rounded = np.ldexp(np.round(fractions * 2.0**_BITS), exponents)
    mirrors = _commuting_group(instance_mirrors(instance, rounded))
    origins, weights = np.unique(mirrors.min(axis=0), return_counts=True)
    return Symmetry(mirrors, origins, weights, _class_bases(mirrors))


def _commuting_group(candidates: Array) -> Array:
    """Mirrors that leave few locations in place come first, since they split the matrices most evenly."""
    identity = np.arange(candidates.shape[1])
    group = identity[None]
    for mirror in sorted(candidates, key=lambda mirror: np.count_nonzero(mirror == identity)):
        is_new = not (group == mirror).all(axis=1).any()
        commutes = np.array_equal(mirror[group], group[:, mirror])
        if is_new and commutes and np.array_equal(mirror[mirror], identity) and len(group) < _MOST_MIRRORS:
            group = np.vstack([group, mirror[group]])
    return group


def _class_bases(mirrors: Array) -> list[Array]:
    """The group doubles with each generator, so the rows of a Hadamard matrix are its characters."""
    count, size = mirrors.shape
    projections = np.tensordot(hadamard(count), np.eye(size)[mirrors], axes=1) / count
    projections[0] -= 1 / size
    bases = [vectors[:, values > 0.5] for values, vectors in map(np.linalg.eigh, projections)]
    bases[0] = np.column_stack([np.full(size, size**-0.5), bases[0]])
    return [basis for basis in bases if basis.size]
