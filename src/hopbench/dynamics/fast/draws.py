"""Random numbers inside kernels. A stream is an array whose first entry is a SplitMix64 counter."""

import math
from typing import Any

import numpy as np

from hopbench.dynamics.fast.jit import Array, inline
from hopbench.dynamics.fast.machine import high_product
from hopbench.dynamics.fast.vectors import LANES
from hopbench.dynamics.seeds import GOLDEN, mix

_TABLE_BITS = 12  # small enough for the first-level cache
TABLE_SIZE = 1 << _TABLE_BITS
_SHIFT = np.uint64(64 - _TABLE_BITS)
_MULTIPLIER = np.uint64(0xD1342543DE82EF95)  # Steele and Vigna, 2021

inline(mix)


def exponential_table(key: int) -> Array:
    """Return evenly spaced quantiles of the exponential distribution, shuffled and wrapped."""
    shares = (np.random.default_rng(key).permutation(TABLE_SIZE) + 0.5) / TABLE_SIZE
    return np.resize(-np.log(shares), TABLE_SIZE + LANES).astype(np.float32)


@inline
def next_window(key: np.uint64) -> tuple[np.uint64, Any]:
    """Advance a key, and return it with the place in the table at which a vector's draws begin."""
    key = key * _MULTIPLIER + np.uint64(1)
    return key, np.int64(key >> _SHIFT)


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
