"""The two ways to fill a vector: one neuron of 32 runs, or 32 neurons of one run.

Either is a *block*. Both classes hold, for each block, a vector of fields and a mask of the
lanes that are +1. A lane's *margin* `s H` is half of what flipping it would add to the energy.
"""

from typing import Any, NamedTuple

from hopbench.dynamics.fast.jit import Array, inline, with_methods
from hopbench.dynamics.fast.machine import count_bits, lowest_bit
from hopbench.dynamics.fast.vectors import ALL_LANES, LANES, less, load, select, splat, store
from hopbench.dynamics.fast.weights import Dense, Sparse


@inline
def _within(fields: Any, zero: Any, ups: int, allowances: Any) -> int:
    return less(select(ups, fields, zero - fields), allowances)


@with_methods
class Lanes(NamedTuple):
    """32 runs side by side, for sparse networks: one walk along a row serves them all."""

    weights: Sparse  # what a flip to +1 adds to the neighbours' fields
    resting: Array  # the fields when all neurons are -1
    fields: Array
    ups: Array
    shift: Array  # what the uniform coupling adds to every field of a run
    flips: Array
    reads: Array

    def runs_at_once(self) -> int:
        return LANES

    def enter(self, states: Array, first: int, count: int) -> None:
        store(self.shift, 0, splat(0, self.shift))
        for neuron in range(len(self.ups)):
            store(self.fields, neuron * LANES, splat(self.resting[neuron], self.fields))
            self.ups[neuron] = 0
        for neuron in range(len(self.ups)):
            rising = 0
            for lane in range(count):
                rising |= int(states[first + lane, neuron] > 0) << lane
            self.flip_lanes(neuron, rising)

    def willing(self, block: int, allowances: Any) -> int:
        """Return the lanes whose margin is below their allowance."""
        fields = load(self.fields, block * LANES) + load(self.shift, 0)
        return _within(fields, splat(0, self.fields), self.ups[block], allowances)

    def visit(self, block: int, allowances: Any, eligible: int) -> int:
        """Flip the eligible lanes that are willing, and return them."""
        chosen = self.willing(block, allowances) & eligible
        if chosen:
            self.flip_lanes(block, chosen)
        return chosen

    def flip_lanes(self, neuron: int, chosen: int) -> None:
        weights, fields = self.weights, self.fields
        falling = chosen & self.ups[neuron]
        rising = chosen ^ falling
        self.ups[neuron] ^= chosen
        self.add_to(self.reads, chosen, weights.row_length(neuron))
        if weights.coupling:
            self.push(self.shift, 0, splat(weights.coupling, fields), rising, falling)
        for entry in range(weights.starts[neuron], weights.starts[neuron + 1]):
            change = splat(weights.values[entry], fields)
            self.push(fields, weights.columns[entry] * LANES, change, rising, falling)

    def push(self, array: Array, index: int, change: Any, rising: int, falling: int) -> None:
        values = load(array, index)
        values = select(rising, values + change, values)
        store(array, index, select(falling, values - change, values))

    def tally(self, flipped: int) -> None:
        if flipped:
            self.add_to(self.flips, flipped, 1)

    def add_to(self, tallies: Array, lanes: int, amount: int) -> None:
        more = select(lanes, splat(amount, tallies), splat(0, tallies))
        store(tallies, 0, load(tallies, 0) + more)

    def spin(self, run: int, neuron: int) -> int:
        return 2 * (self.ups[neuron] >> run & 1) - 1

    def field_of(self, run: int, neuron: int) -> float:
        return self.fields[neuron * LANES + run] + self.shift[run]


@with_methods
class Strips(NamedTuple):
    """One run at a time, for dense networks: most visits flip nothing, and then read no row."""

    weights: Dense
    step: float  # a flip to +1 adds this many times its row to the fields
    resting: Array
    fields: Array
    ups: Array
    flips: Array
    reads: Array

    def runs_at_once(self) -> int:
        return 1

    def enter(self, states: Array, first: int, count: int) -> None:
        for block in range(len(self.ups)):
            store(self.fields, block * LANES, load(self.resting, block * LANES))
            self.ups[block] = 0
        for neuron in range(states.shape[1]):
            if states[first, neuron] > 0:
                self.flip_one(neuron // LANES, neuron % LANES)

    def willing(self, block: int, allowances: Any) -> int:
        """Return the lanes whose margin is below their allowance."""
        fields = load(self.fields, block * LANES)
        return _within(fields, splat(0, self.fields), self.ups[block], allowances)

    def visit(self, block: int, allowances: Any, eligible: int) -> int:
        """Flip the eligible lanes that are willing, each seeing those before it; return them."""
        chosen = 0
        while True:
            waiting = self.willing(block, allowances) & eligible
            if not waiting:
                return chosen
            lane = lowest_bit(waiting)
            self.flip_one(block, lane)
            chosen |= 1 << lane
            eligible &= ALL_LANES << (lane + 1)

    def flip_one(self, block: int, lane: int) -> None:
        self.ups[block] ^= 1 << lane
        neuron = block * LANES + lane
        self.reads[0] += self.weights.row_length(neuron)
        self.weights.add_row(self.fields, neuron, self.step * self.spin(0, neuron))

    def tally(self, flipped: int) -> None:
        self.flips[0] += count_bits(flipped)

    def spin(self, run: int, neuron: int) -> int:
        return 2 * (self.ups[neuron // LANES] >> (neuron % LANES) & 1) - 1

    def field_of(self, run: int, neuron: int) -> float:
        return self.fields[neuron]
