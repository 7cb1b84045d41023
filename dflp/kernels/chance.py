"""Random numbers for kernels. The state is an array of one unsigned 64-bit integer."""

from typing import Any

import numpy as np

from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import as_index, peek, poke
from dflp.problem.checks import Array


@inlined
def random_bits(state: Array, bits: int) -> int:
    advanced = peek(state, (0,)) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    poke(state, (0,), advanced)
    return as_index(advanced >> np.uint64(64 - bits))


@inlined
def below(state: Array, stop: int) -> int:
    return random_bits(state, as_index(31)) * stop >> 31


@inlined
def uniform(state: Array) -> Any:
    """A single float above 0, and up to 1."""
    return np.float32(random_bits(state, as_index(24)) + 1) * np.float32(2.0**-24)


@inlined
def signed(state: Array) -> Any:
    """A single float from -1 to 1."""
    return np.float32(2) * uniform(state) - np.float32(1)
