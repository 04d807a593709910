"""The two ways in which kernels hold weights, and the sums of rows that they need.

Kernels keep, for each neuron, its *input*: the sum of its weights to the neurons that are +1, in
units. A flip then adds or subtracts one row, and inputs span half the range that fields do.

Adding a dense row is bound by the stores. So dense rows wait in a *backlog*, to be added four in
one pass, or in the pass that next looks at all inputs anyway.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from hopbench.dynamics.fast.jit import Array, inline, with_methods
from hopbench.dynamics.fast.machine import lowest_bit, prefetch
from hopbench.dynamics.fast.vectors import (
    LANES,
    add_products,
    aligned_zeros,
    convert,
    count_lane_bits,
    load,
    select,
    splat,
    store,
)

FUSED = 4
# One nonzero weight, for up to 32 runs, costs as much as this many bytes of the matrix for one.
LANE_BYTES = 160
# A backlog holds the neurons, then their signs (zero for an empty place), then their count.
_SIGNS, _COUNT = FUSED, 2 * FUSED
# Rows that stay in the second-level cache while each run of a batch takes its share of them.
_TILE = 128
_FETCHED_BYTES = 4096
WORD = 64
BLOCK = 512  # the links that a cache line holds


def new_backlog() -> Array:
    return aligned_zeros(_COUNT + 1, np.int64)


@inline
def _plus_or_minus(total: Any, row: Any, sign: int) -> Any:
    return select(sign >> 1, total - row, total + row)


@inline
def _list_ups(state: Array, start: int, stop: int, listing: Array) -> int:
    length = 0
    for neuron in range(np.uint64(start), np.uint64(stop)):
        listing[np.uint64(length)] = neuron
        length += state[neuron] > 0
    return length


@with_methods
class Links(NamedTuple):
    """An unweighted graph: one bit for each pair, and the weight that a set bit stands for."""

    # Byte b of a row's block k holds neurons `512 k + 64 j + b`, from its top bit j = 0 down. So
    # doubling a vector of bytes brings the links to the next 64 neurons into the signs.
    planes: Array
    by_word: Array  # the bits in their plain order, in words, for a vector of neurons at a time
    weight: int  # zero, with no bits, for weights that are not of this kind

    @classmethod
    def of(cls, rows: Array) -> "Links":
        weight = int(rows.max(initial=0) or rows.min(initial=0)) if rows.dtype == np.int8 else 0
        if not weight or np.count_nonzero(rows) != np.count_nonzero(rows == weight):
            rows, weight = np.zeros((0, 0), np.int8), 0
        size, width = rows.shape
        words = np.zeros((width, width // WORD), np.int64)
        words[:size] = np.packbits(rows, axis=1, bitorder="little").view("<i8")
        by_word = aligned_zeros((width // LANES, width // WORD, LANES), np.int64)
        by_word[:] = words.reshape(width // LANES, LANES, width // WORD).transpose(0, 2, 1)
        blocks = -(-width // BLOCK)
        linked = np.pad(rows, ((0, 0), (0, BLOCK * blocks - width))).reshape(size, blocks, 8, WORD)
        planes = aligned_zeros((size, blocks * WORD), np.int8)
        planes[:] = np.packbits(linked, axis=2).reshape(planes.shape)
        return cls(planes, by_word, weight)

    def count_ups(self, state: Array, inputs: Array, spare: Array) -> None:
        """Set each input from the number of its neuron's neighbours that are +1."""
        vectors, words, _ = self.by_word.shape
        ups = spare[: 2 * words].view(np.int64)
        for word in range(words):
            mask = 0
            for bit, spin in enumerate(state[word * WORD : (word + 1) * WORD]):
                mask |= int(spin > 0) << bit
            ups[word] = mask
        for vector in range(vectors):
            total = splat(0, ups)
            for word in range(words):
                links = load(self.by_word, (vector * words + word) * LANES)
                total = total + count_lane_bits(links & splat(ups[word], ups))
            store(inputs, vector * LANES, convert(total, inputs) * splat(self.weight, inputs))


@with_methods
class Dense(NamedTuple):
    """A full matrix whose rows are padded with zeros to whole vectors."""

    rows: Array
    polarity: int  # -1 if the rows hold the weights negated, to fit unsigned bytes
    coupling: float  # always zero: the rows include it
    roomy: bool  # whether four weights can be summed before they are widened
    nonzero: "Sparse"  # the same weights if they are whole and mostly zero, else empty
    links: Links

    def add_row(self, inputs: Array, neuron: int, factor: float) -> None:
        for column in range(0, self.rows.shape[1], LANES):
            self.add_part(inputs, neuron, factor, column)

    def row_length(self, neuron: int) -> int:
        return len(self.rows)

    def shifted(self, inputs: Any, shift: Any) -> Any:
        """Add what the coupling contributes."""
        return inputs

    def add_part(self, inputs: Array, neuron: int, factor: float, column: int) -> Any:
        """Add one vector of a row, and return the new inputs there."""
        row = convert(load(self.rows, neuron * self.rows.shape[1] + column), inputs)
        total = load(inputs, column) + splat(factor, inputs) * row
        store(inputs, column, total)
        return total

    def submit(self, inputs: Array, backlog: Array, neuron: int, sign: int) -> None:
        """Add or subtract a row, now or later."""
        count, sign = backlog[_COUNT], sign * self.polarity
        backlog[count], backlog[_SIGNS + count], backlog[_COUNT] = neuron, sign, count + 1
        if count + 1 == FUSED:
            self.add_four(inputs, backlog)

    def fetch(self, neuron: int) -> None:
        """Start to load a row that will wait in the backlog."""
        row = self.rows[neuron]
        halvings = lowest_bit(row.itemsize)  # a division here would cost as much as the loop
        column, stop = 0, min(len(row), _FETCHED_BYTES >> halvings)
        while column < stop:
            prefetch(row, column)
            column += 64 >> halvings

    def add_four(self, inputs: Array, backlog: Array) -> None:
        rows, width = self.rows, self.rows.shape[1]
        a, b, c, d = backlog[0] * width, backlog[1] * width, backlog[2] * width, backlog[3] * width
        sa, sb, sc, sd = backlog[4], backlog[5], backlog[6], backlog[7]
        if self.roomy and abs(sa + sb + sc + sd) == FUSED:
            for column in range(0, width, LANES):
                total = load(rows, a + column) + load(rows, b + column)
                total = total + load(rows, c + column) + load(rows, d + column)
                wide = splat(sa, inputs) * convert(total, inputs)
                store(inputs, column, load(inputs, column) + wide)
        elif self.roomy:
            for column in range(0, width, LANES):
                total = _plus_or_minus(splat(0, rows), load(rows, a + column), sa)
                total = _plus_or_minus(total, load(rows, b + column), sb)
                total = _plus_or_minus(total, load(rows, c + column), sc)
                total = _plus_or_minus(total, load(rows, d + column), sd)
                store(inputs, column, load(inputs, column) + convert(total, inputs))
        else:
            for column in range(0, width, LANES):
                wide = load(inputs, column)
                wide = add_products(wide, load(rows, a + column), sa, load(rows, b + column), sb)
                wide = add_products(wide, load(rows, c + column), sc, load(rows, d + column), sd)
                store(inputs, column, wide)
        for place in range(_SIGNS, _COUNT + 1):
            backlog[place] = 0

    def input_of(self, inputs: Array, backlog: Array, neuron: int) -> float:
        """Return one neuron's input, the backlog included."""
        total = inputs[neuron]
        for place in range(FUSED - 1):
            total += backlog[_SIGNS + place] * self.rows[np.uint64(backlog[place]), neuron]
        return total

    def settle(self, inputs: Array, backlog: Array) -> None:
        """Empty the backlog into the inputs."""
        neuron, sign = self.settle_but_one(inputs, backlog)
        if sign:
            self.add_row(inputs, neuron, sign)

    def settle_but_one(self, inputs: Array, backlog: Array) -> tuple[int, int]:
        """Empty the backlog, but leave one row to the caller: a neuron and its sign, or zero."""
        for place in range(1, backlog[_COUNT]):
            self.add_row(inputs, backlog[place], backlog[_SIGNS + place])
        sign = backlog[_SIGNS]
        for place in range(_SIGNS, _COUNT + 1):
            backlog[place] = 0
        return backlog[0], sign

    def multiply(
        self, states: Array, inputs: Array, backlog: Array, spare: Array, lanes: Array
    ) -> None:
        """Add the inputs that each state causes to its row of `inputs`."""
        size, entries = len(self.rows), len(self.nonzero.values)
        if self.links.weight:
            for run in range(len(states)):
                self.links.count_ups(states[run], inputs[run], spare)
            return
        if entries and entries * LANE_BYTES < len(states) * self.rows.nbytes:
            self.nonzero.multiply_in_lanes(states, inputs, spare, lanes)
            return
        for top in range(0, size, _TILE):
            for run in range(len(states)):
                for index in range(_list_ups(states[run], top, min(top + _TILE, size), spare)):
                    self.submit(inputs[run], backlog, spare[index], 1)
                self.settle(inputs[run], backlog)


@with_methods
class Sparse(NamedTuple):
    """Compressed rows, plus `coupling` between every two neurons. No row ever waits.

    The coupling acts through the count of neurons that are +1. That count includes the neuron
    itself, so the rows cancel it with `-coupling` on the diagonal.
    """

    starts: Array
    columns: Array
    values: Array
    coupling: float

    @classmethod
    def of(cls, matrix: sparse.csr_array, scale: float, kind: Any, coupling: Any) -> "Sparse":
        """Take over a SciPy matrix, with its entries scaled and converted to `kind`."""
        starts, columns = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
        return cls(starts, columns, (matrix.data * scale).astype(kind), coupling)

    def row_length(self, neuron: int) -> Any:
        return np.int64(self.starts[neuron + 1] - self.starts[neuron])

    def shifted(self, inputs: Any, shift: Any) -> Any:
        return inputs + shift

    def add_part(self, inputs: Array, neuron: int, factor: float, column: int) -> Any:
        return load(inputs, column)

    def submit(self, inputs: Array, backlog: Array, neuron: int, sign: int) -> None:
        columns, values = self.columns, self.values
        for entry in range(self.starts[neuron], self.starts[neuron + 1]):
            inputs[columns[entry]] += sign * values[entry]

    def fetch(self, neuron: int) -> None:
        pass

    def input_of(self, inputs: Array, backlog: Array, neuron: int) -> float:
        return inputs[neuron]

    def settle(self, inputs: Array, backlog: Array) -> None:
        pass

    def settle_but_one(self, inputs: Array, backlog: Array) -> tuple[int, int]:
        return 0, 0

    def multiply(
        self, states: Array, inputs: Array, backlog: Array, spare: Array, lanes: Array
    ) -> None:
        for run in range(len(states)):
            for index in range(_list_ups(states[run], 0, states.shape[1], spare)):
                self.submit(inputs[run], backlog, spare[index], 1)

    def multiply_in_lanes(self, states: Array, inputs: Array, ups: Array, lanes: Array) -> None:
        """Find the inputs of up to 32 states at once, with one lane for each."""
        count, size = states.shape
        for neuron in range(size):
            ups[neuron] = 0
        for run in range(count):
            for neuron in range(size):
                ups[neuron] |= np.uint32(states[run, neuron] > 0) << run
        for neuron in range(size):
            store(lanes, neuron * LANES, select(ups[neuron], splat(1, lanes), splat(0, lanes)))
        for neuron in range(size):
            total = splat(0, lanes)
            for entry in range(self.starts[neuron], self.starts[neuron + 1]):
                is_up = load(lanes, np.int64(self.columns[entry]) * LANES)
                total = total + is_up * splat(self.values[entry], lanes)
            store(lanes, size * LANES, total)
            for run in range(count):
                inputs[run, neuron] = lanes[size, run]
