"""The distance that the kernels steer by.

Both metrics of problem/halls/distances.py are computed here in single precision, from centre to centre, with lengths
scaled to the hall's longer side. That is the only approximation. No reported cost comes from here.
"""

from typing import Any

import numpy as np

from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import magnitude, root
from dflp.problem.halls.distances import METRICS
from dflp.problem.halls.instance import HallInstance


def runs_straight(instance: HallInstance) -> bool:
    """The flag that the two functions below take."""
    return METRICS[instance.metric].is_straight


@inlined
def distance(is_straight: bool, across: Any, along: Any) -> Any:
    """The length of one offset."""
    return np.sqrt(across * across + along * along) if is_straight else abs(across) + abs(along)


@inlined
def distances(is_straight: bool, across: Any, along: Any) -> Any:
    """The lengths of a vector of offsets."""
    return root(across * across + along * along) if is_straight else magnitude(across) + magnitude(along)
