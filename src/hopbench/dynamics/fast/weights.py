"""The two ways in which kernels hold weights, and the sums of rows that they need.

Kernels keep, for each neuron, its *input*: the sum of its weights to the neurons that are +1, in
units. A flip then adds or subtracts one row, and inputs span half the range that fields do.
"""

from typing import NamedTuple

from hopbench.dynamics.fast.jit import Array, with_methods
from hopbench.dynamics.fast.vectors import LANES, convert, load, splat, store

# Rows that stay in the second-level cache while each run of a batch takes its share of them.
_TILE = 64


@with_methods
class Dense(NamedTuple):
    """A full matrix whose rows are padded with zeros to whole vectors."""

    rows: Array
    coupling: float  # always zero: the rows include it

    def add_row(self, inputs: Array, neuron: int, factor: float) -> None:
        rows = self.rows
        width = rows.shape[1]
        factors = splat(factor, inputs)
        for column in range(0, width, LANES):
            row = convert(load(rows, neuron * width + column), inputs)
            store(inputs, column, load(inputs, column) + factors * row)

    def multiply(self, states: Array, first: int, count: int, inputs: Array, spare: Array) -> None:
        """Add the inputs of `count` states, from `first` on, to the rows of `inputs`."""
        rows = self.rows
        size, width = rows.shape
        for top in range(0, size, _TILE):
            for run in range(count):
                chosen = 0
                for neuron in range(top, min(top + _TILE, size)):
                    spare[chosen] = neuron
                    chosen += states[first + run, neuron] > 0
                sums = inputs[run]
                while chosen >= 4:
                    chosen -= 4
                    a, b = spare[chosen] * width, spare[chosen + 1] * width
                    c, d = spare[chosen + 2] * width, spare[chosen + 3] * width
                    for column in range(0, width, LANES):
                        total = load(sums, column) + convert(load(rows, a + column), sums)
                        total = total + convert(load(rows, b + column), sums)
                        total = total + convert(load(rows, c + column), sums)
                        store(sums, column, total + convert(load(rows, d + column), sums))
                for rest in range(chosen):
                    self.add_row(sums, spare[rest], 1)


@with_methods
class Sparse(NamedTuple):
    """Compressed rows, plus `coupling` between every two neurons.

    The coupling acts through the count of neurons that are +1. That count includes the neuron
    itself, so the rows cancel it with `-coupling` on the diagonal.
    """

    starts: Array
    columns: Array
    values: Array
    coupling: float

    def add_row(self, inputs: Array, neuron: int, factor: float) -> None:
        columns, values = self.columns, self.values
        for entry in range(self.starts[neuron], self.starts[neuron + 1]):
            inputs[columns[entry]] += factor * values[entry]

    def multiply(self, states: Array, first: int, count: int, inputs: Array, spare: Array) -> None:
        """Add the inputs of `count` states, from `first` on, to the rows of `inputs`."""
        for run in range(count):
            chosen = 0
            for neuron in range(states.shape[1]):
                spare[chosen] = neuron
                chosen += states[first + run, neuron] > 0
            sums = inputs[run]
            for index in range(chosen):
                self.add_row(sums, spare[index], 1)
