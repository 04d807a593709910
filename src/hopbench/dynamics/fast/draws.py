"""Random numbers inside kernels. A stream is an array whose first entry is a SplitMix64 counter."""

import math

import numpy as np

from hopbench.dynamics.fast.jit import Array, inline
from hopbench.dynamics.fast.machine import high_product
from hopbench.dynamics.seeds import GOLDEN, mix

inline(mix)


@inline
def below(stream: Array, bound: int) -> int:
    """Draw uniformly from `range(bound)`."""
    stream[0] += GOLDEN
    return high_product(mix(stream[0]), bound)


@inline
def foresee(stream: Array, ahead: int, bound: int) -> int:
    """Return what a later call of `below` will, without drawing."""
    return high_product(mix(stream[0] + np.uint64(ahead) * GOLDEN), bound)


@inline
def exponential(stream: Array) -> float:
    """Draw from the exponential distribution with mean 1."""
    stream[0] += GOLDEN
    return -math.log((np.int64(mix(stream[0]) >> np.uint64(11)) + 1) * 2.0**-53)


@inline
def trials_until(stream: Array, chance: float) -> int:
    """Draw how many trials it takes to get a success, that one included."""
    if chance >= 1:
        return 1
    return 1 + int(exponential(stream) / -math.log1p(-chance))
