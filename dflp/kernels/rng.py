"""The random number generator of all kernels. Its state is an array of one unsigned 64-bit integer.

It is a linear congruential generator, of which only the high bits are used. NumPy's own would cost a call each time.
"""

from typing import Any

import numpy as np

from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import as_index, peek, poke
from dflp.problem.checks import Array

# Knuth chose this multiplier for MMIX.
_MULTIPLIER = np.uint64(6364136223846793005)
# This increment goes with it.
_INCREMENT = np.uint64(1442695040888963407)


def new_state(random: np.random.Generator) -> Array:
    return random.integers(2**63, size=1, dtype=np.uint64)


@inlined
def random_bits(state: Array, bits: int) -> int:
    advanced = peek(state, (0,)) * _MULTIPLIER + _INCREMENT
    poke(state, (0,), advanced)
    return as_index(advanced >> np.uint64(64 - bits))


@inlined
def below(state: Array, stop: int) -> int:
    """A whole number from 0 up to `stop`, which is left out."""
    return random_bits(state, as_index(31)) * stop >> 31


@inlined
def uniform(state: Array) -> Any:
    """A number above 0 and up to 1, in single precision."""
    return np.float32(random_bits(state, as_index(24)) + 1) * np.float32(2.0**-24)


@inlined
def signed(state: Array) -> Any:
    """A number from -1 to 1, in single precision."""
    return np.float32(2) * uniform(state) - np.float32(1)
