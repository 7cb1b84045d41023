"""The rule `apart`: in every period two departments are at least some distance apart, both ways."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from dflp.problem import checks
from dflp.problem.checks import Array
from dflp.problem.errors import InputError, brief, suggestion
from dflp.problem.floor import Floor, distances_between
from dflp.problem.result import Cost

Apart: TypeAlias = tuple[tuple[str, str, Cost], ...]

# A fractional distance may fall short by this share, so that three steps of 0.7 are 2.1 apart.
TOLERANCE = 1e-12
# Only this many of the nearest locations can be a location's neighbours, as on a grid with its diagonals.
_MOST_NEIGHBOURS = 8


def checked_apart(apart: Any, departments: tuple[str, ...]) -> Apart:
    if apart is None:
        return ()
    if not checks.is_list(apart):
        raise InputError(f'apart must be a list such as [["Paint", "Welding", 20]], not {brief(apart)}')
    known = set(departments)
    return tuple(_checked_rule(f"apart[{index}]", rule, known) for index, rule in enumerate(apart))


def _checked_rule(place: str, rule: Any, departments: set[str]) -> tuple[str, str, Cost]:
    if not checks.is_list(rule) or len(rule) != 3:
        raise InputError(f'{place} must be two departments and a distance, such as ["Paint", "Welding", 20]')
    one, other = (checks.text(f"{place}[{index}]", rule[index]) for index in (0, 1))
    for name in (one, other):
        if name not in departments:
            raise InputError(f"{place}: there is no department {brief(name)}.{suggestion(name, sorted(departments))}")
    if one == other:
        raise InputError(f"{place}: {brief(one)} cannot be kept apart from itself")
    return one, other, checks.shaped(f"{place}[2]", rule[2], (), "a distance").item()


class Separation(NamedTuple):
    """The rules in whole *grades*, so that code of any number type judges alike.

    Sort the distinct distances that the rules ask for. Two locations have grade g if they meet the first g of them.
    """

    pairs: Array  # P x 2 departments, the lower first
    needs: Array  # N x N: the grade that two departments need; 0 for none
    grades: Array  # M x M: the grade of two locations; the highest on the diagonal

    def breaches(self, layouts: Array) -> Array:
        """Which pairs stand too close, in a layout or in each of many."""
        one, other = self.pairs.T
        return np.asarray(self.grades[layouts[..., one], layouts[..., other]] < self.needs[one, other])

    def kept(self, layouts: Array) -> Array:
        """Those of K layouts that keep every rule. There may be millions, so it goes pair by pair."""
        for one, other in self.pairs:
            layouts = layouts[self.grades[layouts[:, one], layouts[:, other]] >= self.needs[one, other]]
        return layouts


def gaps_between(distances: Array) -> Array:
    """How far apart two locations are, by the shorter of the two ways."""
    return np.asarray(np.minimum(distances, distances.T))


def make_separation(apart: Apart, departments: tuple[str, ...], distances: Array) -> Separation:
    numbers = {name: number for number, name in enumerate(departments)}
    least = [math.ceil(gap) if distances.dtype.kind == "i" else gap * (1 - TOLERANCE) for _, _, gap in apart]
    steps = np.unique(np.array([distance for distance in least if distance], dtype=distances.dtype))
    needs = np.zeros((len(departments),) * 2, dtype=np.int32)
    for (one, other, _), need in zip(apart, np.searchsorted(steps, least, "right"), strict=True):
        i = numbers[one]
        k = numbers[other]
        needs[i, k] = max(needs[i, k], need)
        needs[k, i] = needs[i, k]
    grades = np.searchsorted(steps, gaps_between(distances), "right").astype(np.int32)
    np.fill_diagonal(grades, len(steps))
    return Separation(np.argwhere(np.triu(needs)), needs, grades)


def beyond_neighbours(distances: Array, floor: Floor | None) -> Cost:
    """The least distance that no two neighbouring locations have between them. On a floor, those share a side."""
    gaps = gaps_between(distances)
    between = gaps[distances_between(np.array(floor.cells), "manhattan") == 1] if floor else _neighbour_gaps(gaps)
    longest = between.max(initial=0)
    further = gaps[(gaps > longest * (1 + 1e-9)) & ~np.eye(len(gaps), dtype=bool)]
    distance: Cost = (further.min() if further.size else longest + 1).item()
    return distance


def _neighbour_gaps(gaps: Array) -> Array:
    """Two locations are neighbours if no third is nearer to both. The long way to an outlying one does not count."""
    nearest = np.argsort(np.where(np.eye(len(gaps)), np.inf, gaps))[:, : min(_MOST_NEIGHBOURS, len(gaps) - 1)]
    to_nearest = np.take_along_axis(gaps, nearest, axis=1)
    by_a_third = np.maximum(to_nearest[:, None, :], gaps[nearest[:, :, None], nearest[:, None, :]])
    found = to_nearest[(by_a_third >= to_nearest[:, :, None] * (1 - 1e-9)).all(axis=2)]
    return np.asarray(found[found <= 2 * np.median(found)] if found.size else found)
