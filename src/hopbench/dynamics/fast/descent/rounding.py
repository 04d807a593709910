"""A 16-bit copy of dense float weights, and the exact sums that a descent on it still needs.

A descent is bound by the bytes that it reads. In the copy each input is off by no more than its
row's rounding errors add up to, so the edges are moved apart by that much. An input outside them
has a sure sign; only between them is the exact row summed.
"""

from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from hopbench.dynamics.fast.descent.neurons import Neurons
from hopbench.dynamics.fast.jit import Array, with_methods
from hopbench.dynamics.fast.machine import lowest_bit, prefetch
from hopbench.dynamics.fast.packing import Packed
from hopbench.dynamics.fast.vectors import (
    LANES,
    aligned_zeros,
    convert,
    less,
    load,
    select,
    splat,
    store,
)
from hopbench.dynamics.fast.weights import WORD, Dense

_LEVELS = 32767
_LARGEST_INPUT = 2**31 - 2
_SMALLEST = 400  # neurons; fewer stay in the cache as they are
# Doubts must be rare. So an input must vary this many times more than it can be off, and the
# weights must be too diverse to cancel exactly, as multiples of 0.1 do.
_SPREAD, _COMMONEST_SHARE = 100, 0.05
_ROWS_A_BLOCK = 16

_rounded: WeakKeyDictionary[Packed, Packed | None] = WeakKeyDictionary()


def rounded(packed: Packed) -> Packed | None:
    """Return the copy, which is built once, or None where it would not pay."""
    if packed not in _rounded:
        dense, _rounded[packed] = packed.weights, None
        if isinstance(dense, Dense) and dense.rows.dtype.kind == "f" and _is_diverse(dense):
            _rounded[packed] = _round(packed, dense)
    return _rounded[packed]


def _is_diverse(dense: Dense) -> bool:
    size = len(dense.rows)
    if not _SMALLEST <= size <= _LARGEST_INPUT // _LEVELS:
        return False
    sample = np.abs(dense.rows[:: 1 + size // _ROWS_A_BLOCK])
    counts = np.unique(sample[sample > 0], return_counts=True)[1]
    return bool(counts.size and counts.max() <= _COMMONEST_SHARE * counts.sum())


def _round(packed: Packed, dense: Dense) -> Packed | None:
    size, largest = len(dense.rows), packed.largest_weight
    rows = aligned_zeros(dense.rows.shape, np.int16)
    net, gross, spread = np.zeros((3, size))
    for top in range(0, size, _ROWS_A_BLOCK):
        block = slice(top, top + _ROWS_A_BLOCK)
        scaled = dense.rows[block] / np.float64(largest) * _LEVELS
        rows[block] = whole = np.rint(scaled)
        errors = whole - scaled
        net[block], gross[block] = errors.sum(axis=1), np.abs(errors).sum(axis=1)
        spread[block] = np.sqrt(np.einsum("ij,ij->i", whole, whole))
    if (spread < _SPREAD * (gross + 1)).any():
        return None
    # At worst, just the neurons whose weights were rounded down are +1, or just the others.
    beyond = largest * (_LARGEST_INPUT / _LEVELS)
    low, high = np.clip(packed.edges[:, :size], -beyond, beyond) / largest * _LEVELS
    apart = np.floor(low + (net - gross) / 2) - 1, np.ceil(high + (net + gross) / 2) + 1
    edges = aligned_zeros(packed.edges.shape, np.int32)
    edges[:, :size] = np.clip(apart, -_LARGEST_INPUT, _LARGEST_INPUT)
    zero: Any = np.int32(0)
    nothing = dense.nonzero._replace(values=np.zeros(0, np.int32), coupling=zero)
    weights = dense._replace(rows=rows, coupling=zero, nonzero=nothing)
    return replace(packed, weights=weights, unit=largest / _LEVELS, edges=edges)


@with_methods
class Exact(NamedTuple):
    """Stands in for `Meter` beside rounded weights. Its arrays are those of the exact `Packed`."""

    rows: Array
    edges: Array
    biases: Array
    thresholds: Array
    sums: Array  # room for a vector for each run of a batch
    follows_flips: bool

    def exact_input(self, neurons: Neurons, neuron: int) -> float:
        sums, spins, width = self.sums, neurons.spins, self.rows.shape[1]
        total = zero = splat(0, sums)
        for first in range(0, width, LANES):
            weights = convert(load(self.rows, neuron * width + first), sums)
            total = total + select(less(splat(0, spins), load(spins, first)), weights, zero)
        return self.sum_lanes(total)

    def sum_lanes(self, vector: Any) -> float:
        store(self.sums, 0, vector)
        total = 0.0
        for lane in range(LANES):
            total += self.sums[lane]
        return total

    def confirms(self, neurons: Neurons, neuron: int, on_tie: bool) -> bool:
        """Say whether a neuron that may want to flip does; `on_tie` answers for a zero field."""
        if not neurons.is_tied(neuron, neurons.whole_input(neuron)):
            return True
        neurons.reads[0] += len(self.rows)
        up = neurons.spins[neuron] > 0
        return (self.exact_input(neurons, neuron) < self.edges[int(up == on_tie), neuron]) == up

    def cost(self, neurons: Neurons, neuron: int) -> float:
        if not self.follows_flips:
            return 0.0
        field = 2 * self.exact_input(neurons, neuron) - self.biases[neuron]
        return 2 * neurons.spins[neuron] * field

    def energy(self, neurons: Neurons) -> float:
        """Unless a trace needs it now, this is left to `finish`."""
        neurons.weights.settle(neurons.inputs, neurons.backlog)
        total = 0.0
        for neuron in range(len(self.rows) * self.follows_flips):
            field = 2 * self.exact_input(neurons, neuron) - self.biases[neuron]
            total += neurons.spins[neuron] * (self.thresholds[neuron] - field)
        return total / 2

    def finish(self, states: Array, energies: Array, ups: Array) -> None:
        """Find a batch's energies in one pass over half the matrix. `ups` has a row for each."""
        count, size = states.shape
        sums, width = self.sums, self.rows.shape[1]
        # With x = (s + 1) / 2 and the rows' sums t, the energy is θ's + t'(s + ½) - 2 x'Wx.
        for run in range(count):
            energy = 0.0
            for neuron in range(size):
                spin, threshold = states[run, neuron], self.thresholds[neuron]
                ups[run, neuron] = spin > 0
                energy += spin * threshold + (spin + 0.5) * (self.biases[neuron] - threshold)
            energies[run] = energy
            store(sums, run * LANES, splat(0, sums))
        for top in range(0, size, WORD):
            for left in range(top, width, LANES):
                self.add_tile(ups, count, top, left)
        for run in range(count):
            energies[run] -= self.sum_lanes(load(sums, run * LANES))

    def add_tile(self, ups: Array, count: int, top: int, left: int) -> None:
        """Add up the weights between each run's +1 neurons, in a tile that stays in the cache."""
        rows, sums, width = self.rows, self.sums, self.rows.shape[1]
        zero, factor = splat(0, ups), splat(2 if left < top + WORD else 4, sums)
        for run in range(count):
            for row in range(top + run, min(top + WORD, len(rows)), count):
                for column in range(left + LANES, left + 2 * LANES, 8):
                    prefetch(rows[row], column)
            upper, lower = load(ups, run * width + top), load(ups, run * width + top + LANES)
            mask, total = less(zero, upper) | less(zero, lower) << LANES, splat(0, sums)
            while mask:
                total = total + convert(load(rows, (top + lowest_bit(mask)) * width + left), sums)
                mask &= mask - 1
            total = total * factor * convert(load(ups, run * width + left), sums)
            store(sums, run * LANES, load(sums, run * LANES) + total)
