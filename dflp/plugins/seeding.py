"""Seeds the global generators that a user's function may draw from."""

import random
import sys
from collections.abc import Callable
from functools import cache

import numpy as np


def seed_generators(seed: int) -> bool:
    """Seed the global generators, and return whether numba's were among them. It is not imported just for this."""
    has_numba = "numba" in sys.modules
    if has_numba:
        _compiled_seeder()(seed % 2**32)
    random.seed(seed)
    np.random.seed(seed % 2**32)
    return has_numba


@cache
def _compiled_seeder() -> Callable[[int], None]:
    """Only compiled code can reach numba's generators."""
    import numba

    def seed_both(seed: int) -> None:
        random.seed(seed)
        np.random.seed(seed)

    compiled: Callable[[int], None] = numba.njit(seed_both)
    return compiled
