"""What the kernels that place single rectangles share: spans of periods, and each department's shapes and rooms."""

from typing import NamedTuple

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.geometry import areas_of, free_spaces
from dflp.problem.halls.hall import Hall
from dflp.problem.halls.rules import Rules
from dflp.problem.halls.siting import Rooms

# These are the kinds of shape. A machine that may not turn lies along x, or stands upright along y.
SOFT = 0
TURNABLE = 1
LYING = 2
UPRIGHT = 3

# This stands for no limit on the aspect.
_ANY_ASPECT = 1e9


class Span(NamedTuple):
    """The periods from `first` up to `stop`, which is left out."""

    first: int
    stop: int


def kinds_of(rules: Rules) -> Array:
    widths, heights = rules.sizes.T
    as_given = np.where(widths < heights, UPRIGHT, LYING)
    return np.where(rules.is_unturned, as_given, np.where(rules.has_size, TURNABLE, SOFT))


def needs_table(rules: Rules, length: float) -> Array:
    """T x N x 3: the least area, the greatest aspect and the least side, with lengths in multiples of this one."""
    areas, sides = rules.needs_by_period
    aspects = np.where(rules.is_present & rules.is_soft & (rules.max_aspect > 0), rules.max_aspect, _ANY_ASPECT)
    return np.stack([areas / length**2, aspects, sides / length], axis=2)


def split_blocks(hall: Hall, most_spaces: int) -> tuple[Array, Array]:
    """The spaces between the largest obstacles and aisles, as far as they are no more than so many; and the others."""
    blocks = hall.blocks[np.argsort(-areas_of(hall.blocks), kind="stable")]
    count = min(len(blocks), most_spaces)
    while len(spaces := free_spaces(hall.width, hall.height, blocks[:count])) > most_spaces:
        count -= 1
    return spaces, blocks[count:]


def rooms_by_department(rules: Rules, spaces: Array, for_machines: Array) -> list[Rooms]:
    return [_large_enough(rules, i, for_machines if has_size else spaces) for i, has_size in enumerate(rules.has_size)]


def _large_enough(rules: Rules, department: int, spaces: Array) -> Rooms:
    """The rooms that hold the department in some period. There may be none, if it can stay as today."""
    tolerance = rules.hall.length_tolerance
    edges, walls = rules.siting.rooms(department, spaces, tolerance / 2)
    is_placed = rules.is_present[:, department] & ~rules.is_fixed[:, department]
    area, side = (table[is_placed, department].min(initial=np.inf) for table in rules.needs_by_period)
    sides = edges[:, 2:] - edges[:, :2] + tolerance
    fits = (sides.min(axis=1) >= side) & (sides.prod(axis=1) >= area)
    if rules.has_size[department]:
        size = rules.sizes[department]
        fits &= (sides >= size).all(axis=1) | ((sides >= size[::-1]).all(axis=1) & ~rules.is_unturned[department])
    return Rooms(edges[fits], walls[fits])
