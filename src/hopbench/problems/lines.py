"""Penalties on how many neurons of a line are on, as N-Queens and the TSP use them."""

import numpy as np
from scipy import sparse

from hopbench.network import Network
from hopbench.validation import Floats, Indices

# Up to here the weights are a plain array, as in the paper; beyond, that would waste memory.
_LARGEST_DENSE = 2048


def one_per_line(line_of: Indices, penalty: float) -> tuple[sparse.csr_array, Floats]:
    """Return weights and thresholds whose energy is `4 · penalty · Σ_lines (count - 1)²` + const.

    `line_of` numbers the line that each neuron lies on. A line of one neuron gets no penalty.
    """
    size = len(line_of)
    membership = sparse.csr_array((np.ones(size), (np.arange(size, dtype=np.int32), line_of)))
    weights = -2 * penalty * (membership @ membership.T - sparse.eye_array(size))
    lengths = np.bincount(line_of)[line_of]
    return weights, 2.0 * penalty * np.maximum(lengths - 2, 0)


def grid_network(weights: sparse.csr_array, thresholds: Floats) -> Network:
    """Return the network, stored as suits its size."""
    small = len(thresholds) <= _LARGEST_DENSE
    return Network(weights.toarray() if small else weights, thresholds, copy=False)


def grid_memory(side: int) -> int:
    """Return the peak bytes for building and solving a network on a `side` x `side` grid."""
    neurons = side**2
    dense = 12 * neurons**2 if neurons <= _LARGEST_DENSE else 0
    return dense + 64 * 4 * side * neurons
