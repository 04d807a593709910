"""RG: a fully connected network with Gaussian weights and no thresholds."""

import numpy as np
from numpy.random import Generator

from hopbench.errors import HopbenchError
from hopbench.network import Network
from hopbench.problems.base import Problem
from hopbench.validation import finite_number, row_blocks

TITLE = "Random network"
MIN_SIZE = 2


def generate(size: int, rng: Generator, *, resolution: float = 2.0**-12) -> Problem:
    """Draw `W = (M + Mᵀ) / 2` from a standard normal M, with a zero diagonal.

    Weights are rounded to multiples of `resolution`, by default a 2900th of their deviation, so
    that all sums are exact and a weight fits 16 bits. Zero leaves them as drawn.
    """
    if finite_number("resolution", resolution) < 0:
        raise HopbenchError(f"resolution must not be negative, but it is {resolution}")
    weights = rng.standard_normal((size, size))
    # Block by block and in place, because a second matrix would double the memory.
    for rows in row_blocks(weights):
        onwards = slice(rows.start, None)
        mean = (weights[rows, onwards] + weights[onwards, rows].T) / 2
        if resolution:
            mean = np.round(mean / resolution) * resolution
        weights[rows, onwards], weights[onwards, rows] = mean, mean.T
    np.fill_diagonal(weights, 0)
    return Problem(Network(weights, copy=False))


def neurons(size: int) -> int:
    return size


def memory(size: int) -> int:
    """Return the peak bytes: float64 weights, and the fast engine's narrow copy."""
    return 11 * size**2
