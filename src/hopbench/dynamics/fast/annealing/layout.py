"""A network as the annealing kernels read it.

Fields are whole numbers where that is exact, and float32 otherwise. Rounding can only change the
path: the final descent and the energies use the exact weights.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from hopbench.dynamics.fast.annealing.replicas import Lanes, Strips
from hopbench.dynamics.fast.annealing.schedule import Schedule
from hopbench.dynamics.fast.annealing.sweeps import LARGEST_DRAW
from hopbench.dynamics.fast.jit import Array
from hopbench.dynamics.fast.packing import narrowest_integer, pack, with_diagonal
from hopbench.dynamics.fast.vectors import LANES, aligned_zeros, padded
from hopbench.dynamics.fast.weights import Dense, Sparse
from hopbench.network import Network
from hopbench.validation import row_blocks


@dataclass(frozen=True, eq=False)
class Layout:
    """Weights and resting fields in multiples of `unit`; see `Lanes` and `Strips`."""

    weights: Dense | Sparse
    step: float
    resting: Array
    unit: float
    schedule: Schedule

    def new_replicas(self) -> Lanes | Strips:
        """Allocate one thread's working state."""
        kind, length = self.resting.dtype, len(self.resting)
        if isinstance(self.weights, Dense):
            fields, ups = aligned_zeros(length, kind), aligned_zeros(length // LANES, np.uint32)
            flips, reads = aligned_zeros((2, 1), np.int64)
            return Strips(self.weights, self.step, self.resting, fields, ups, flips, reads)
        fields, ups = aligned_zeros(length * LANES, kind), aligned_zeros(length, np.uint32)
        shift, (flips, reads) = aligned_zeros(LANES, kind), aligned_zeros((2, LANES), np.uint32)
        return Lanes(self.weights, self.resting, fields, ups, shift, flips, reads)


def build_layout(network: Network, schedule: Schedule) -> Layout:
    """Choose between lanes and rows, and the kind of number."""
    packed, size = pack(network), network.size
    unit, kind = _field_kind(network, schedule)
    resting = -packed.biases / unit
    dense = packed.weights
    if isinstance(dense, Sparse) or has_short_rows(network):
        matrix = with_diagonal(sparse.csr_array(network.weights), -network.coupling)
        weights = Sparse.of(matrix, 2 / unit, kind, kind(network.coupling * 2 / unit))
        return Layout(weights, 1.0, resting.astype(kind), unit, schedule)

    rows, step = dense.rows, 2 * dense.polarity * packed.unit / unit
    if rows.dtype.kind == "f":
        narrow = aligned_zeros(rows.shape, kind)
        for block in row_blocks(rows):
            narrow[block] = rows[block] * np.float64(step)
        rows, step = narrow, 1.0
    fields = aligned_zeros(padded(size), kind)
    fields[:size] = resting
    # The padding stands for neurons at -1 that no allowance can flip.
    fields[size:] = -np.inf if kind is np.float32 else -np.iinfo(kind).max
    return Layout(dense._replace(rows=rows), step, fields, unit, schedule)


def has_short_rows(network: Network) -> bool:
    """Say whether lanes pay: they walk a row whenever any of 32 runs flips."""
    weights, size = pack(network).weights, network.size
    if isinstance(weights, Sparse):
        return True
    return int(np.count_nonzero(weights.rows)) <= size * (size / 24 + LANES)


def _field_kind(network: Network, schedule: Schedule) -> tuple[float, Any]:
    fields = (network.reach + np.abs(network.thresholds)).max(initial=0)
    steps = 2 * max(pack(network).largest_weight, abs(network.coupling))
    shifts = 2 * abs(network.coupling) * (network.size + 1)
    largest = max(fields + shifts, steps, schedule.hot * LARGEST_DRAW / 2)
    if network.unit:
        for unit in (network.unit, network.unit / 2, network.unit / 4):
            if not (network.thresholds % unit).any():
                if kind := narrowest_integer(largest / unit + 2, np.int8, np.int16, np.int32):
                    return unit, kind
                break
    return math.ldexp(1, max(math.frexp(largest)[1], -1000)), np.float32
