"""Choosing the narrowest storage that holds a network exactly."""

from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from hopbench.dynamics.fast.jit import Array
from hopbench.dynamics.fast.vectors import LANES, aligned_zeros, padded
from hopbench.dynamics.fast.weights import FUSED, LANE_BYTES, Dense, Links, Sparse
from hopbench.errors import HopbenchError
from hopbench.network import Network
from hopbench.validation import Floats, Weights, row_blocks

# One scattered entry costs about as much as this many entries of a vectorised row.
_SCATTER_COST = 24


@dataclass(frozen=True, eq=False)
class Packed:
    """A network as kernels read it. Neuron i's field is `2 * unit * input_i - biases[i]`.

    Attributes:
        weights: The weights divided by `unit`.
        unit: A power of two; 1 if the weights are held as floats.
        biases: The thresholds plus the sums of the rows.
        edges: A field is negative if the input is below `edges[0]`, and positive if it is not
            below `edges[1]`. Thresholds and tolerance enter only here, so they may be any floats
            beside whole weights. Its dtype holds every possible input.
        largest_weight: The largest size of a stored weight, before dividing by `unit`.
    """

    weights: Dense | Sparse
    unit: float
    biases: Floats
    edges: Array
    largest_weight: float

    @property
    def mostly_zero(self) -> bool:
        """Whether the weights are dense and whole, and also held as compressed rows."""
        return isinstance(self.weights, Dense) and len(self.weights.nonzero.values) > 0


_packed: WeakKeyDictionary[Network, Packed] = WeakKeyDictionary()


def pack(network: Network) -> Packed:
    """Return the network's packed form, which is built once."""
    if network not in _packed:
        _packed[network] = _build(network)
    return _packed[network]


def narrowest_integer(largest: float, *choices: type) -> Any:
    """Return the first integer type that holds `±largest`, or None."""
    return next((kind for kind in choices if largest <= np.iinfo(kind).max), None)


def _build(network: Network) -> Packed:
    size, coupling = network.size, network.coupling
    matrix = _dense_or_sparse(network)
    totals = network.weights.sum(axis=1) + coupling * (size - 1)
    # No partial sum of a row leaves the range of its positive or of its negative entries.
    own = np.abs(totals - coupling * (size - 1))
    span = ((network.reach + own + abs(coupling) * size) / 2).max(initial=0) + abs(coupling)

    unit = network.unit
    inputs = narrowest_integer(span / unit + 4, np.int16, np.int32) if unit else None
    values = matrix if isinstance(matrix, np.ndarray) else matrix.data
    largest = float(max(values.max(initial=0), -values.min(initial=0)))
    if unit and inputs:
        kind = narrowest_integer(largest / unit, np.int8, np.int16, np.int32)
    else:
        unit, inputs = 1.0, np.float64
        kind = np.float32 if _fits_float32(values) else np.float64

    biases, edges = network.thresholds + totals, _edges(network, totals, unit, inputs)
    if not isinstance(matrix, np.ndarray):
        compressed = Sparse.of(matrix, 1 / unit, kind, inputs(coupling / unit))
        return Packed(compressed, unit, biases, edges, largest)
    whole, polarity = inputs is not np.float64, 1
    # Penalties all have one sign, which leaves a bit to spare.
    if kind is np.int16 and largest / unit <= 255 and (values.max() <= 0 or values.min() >= 0):
        kind, polarity = np.uint8, 1 if values.min() >= 0 else -1
    rows = aligned_zeros((size, padded(size)), kind)
    for block in row_blocks(matrix):
        rows[block, :size] = matrix[block] / (polarity * unit)
    roomy = whole and FUSED * largest / unit <= np.iinfo(kind).max
    mostly_zero = whole and np.count_nonzero(rows) * LANE_BYTES < LANES * rows.nbytes
    nonzero = Sparse.of(
        sparse.csr_array(rows if mostly_zero else (0, 0)), float(polarity), inputs, inputs(0)
    )
    dense = Dense(rows, polarity, inputs(0), roomy, nonzero, Links.of(rows))
    return Packed(dense, unit, biases, edges, largest)


def _dense_or_sparse(network: Network) -> Weights:
    weights, size = network.weights, network.size
    is_dense = isinstance(weights, np.ndarray)
    entries = network.entries
    if entries * _SCATTER_COST >= size**2:
        return weights if is_dense and not network.coupling else network.dense()
    if entries + size > np.iinfo(np.uint32).max:
        raise HopbenchError(f"weights: {entries} sparse entries are more than can be indexed")
    return with_diagonal(sparse.csr_array(weights), -network.coupling)


def with_diagonal(matrix: sparse.csr_array, value: float) -> sparse.csr_array:
    """Return the matrix with `value` added along its diagonal."""
    return matrix + value * sparse.eye_array(matrix.shape[0]) if value else matrix


def _fits_float32(values: Floats) -> bool:
    with np.errstate(over="ignore", under="ignore"):
        blocks = (values[rows] for rows in row_blocks(values))
        return all((block.astype(np.float32) == block).all() for block in blocks)


def _edges(network: Network, totals: Floats, unit: float, kind: Any) -> Array:
    if grid := network.unit:
        # Rounding the thresholds first keeps the sums exact, however small a threshold is.
        beyond = network.reach + 2 * grid
        thresholds = np.clip(network.thresholds, -beyond, beyond)
        low = np.ceil((totals / grid - (-thresholds // grid)) / 2) * (grid / unit)
        high = (np.floor((totals / grid + thresholds // grid) / 2) + 1) * (grid / unit)
    else:
        middle, margin = (network.thresholds + totals) / 2, network.tolerance / 2
        low, high = middle - margin, np.nextafter(middle + margin, np.inf)
    edges = aligned_zeros((2, padded(network.size)), kind)
    edges[:, : network.size] = low, high
    return edges
