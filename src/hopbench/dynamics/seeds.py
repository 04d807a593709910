"""Random streams. Run r's depend on the seed and on r, never on the other runs or on threads."""

from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from hopbench.validation import State, row_blocks

# SplitMix64 (Steele, Lea and Flood, 2014): the k-th number of a stream is mix(key + k * GOLDEN).
GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


def mix(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Scramble 64-bit counters. The compiled kernels use this same function on scalars."""
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return bits ^ (bits >> np.uint64(31))


def run_keys(seed: int, purpose: str, runs: int, first: int = 0) -> NDArray[np.uint64]:
    """Return the key of each run's stream for one purpose."""
    digest = blake2b(f"{seed}/{purpose}".encode(), digest_size=8).digest()
    numbers = np.arange(first, first + runs, dtype=np.uint64)
    return mix(np.frombuffer(digest, "<u8") + numbers * GOLDEN)


def random_states(size: int, runs: int, seed: int) -> State:
    """Return the uniformly random states that `solve` starts from, one row a run.

    >>> bool((random_states(100, 2, seed=7) == random_states(100, 5, seed=7)[:2]).all())
    True
    """
    keys = run_keys(seed, "initial states", runs)[:, None]
    counters = np.arange(-(-size // 64), dtype=np.uint64) * GOLDEN
    states = np.empty((runs, size), dtype=np.int8)
    for rows in row_blocks(states):
        words = mix(keys[rows] + counters).astype("<u8", copy=False)
        states[rows] = np.unpackbits(words.view(np.uint8), axis=1, count=size)
    states *= 2
    states -= 1
    return states
