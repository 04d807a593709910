"""The neurons of the run in progress."""

from typing import Any, NamedTuple

import numpy as np

from hopbench.dynamics.fast.jit import Array, with_methods

NONE = -1

# The bits of a neuron's mark.
ACTIVE = 1  # flipped by the filter in progress
STALE = 2  # in the pool, but not a candidate
POOLED = 4
TOUCHED = 8  # listed among the changes of the filter in progress


@with_methods
class Neurons(NamedTuple):
    """One thread's working state; see `Packed` for `inputs` and `edges`."""

    weights: Any  # Dense or Sparse
    inputs: Array
    backlog: Array
    shift: Array  # one entry: what the uniform coupling adds to every input
    edges: Array
    spins: Array
    marks: Array
    spare: Array  # room for a list of neurons
    reads: Array  # one entry: the weights that this run has added so far
    keep_ties: bool
    literal: bool  # whether every neuron with a zero field is a candidate
    waits: bool  # whether a run goes on while the only candidates have a zero field
    strict: bool  # whether the filter lets through only flips that lower the energy
    rough: bool  # whether the weights are rounded, so that whatever looks like a tie may flip

    def whole_input(self, neuron: int) -> float:
        own = self.weights.input_of(self.inputs, self.backlog, neuron)
        return self.weights.shifted(own, self.shift[0])

    def settled_input(self, neuron: int) -> float:
        """The same as `whole_input` and quicker, while the backlog is empty."""
        return self.weights.shifted(self.inputs[neuron], self.shift[0])

    def wants_flip(self, neuron: int, total: float, on_tie: bool) -> bool:
        """Say whether an input of `total` opposes the spin; `on_tie` answers for a zero field."""
        up = self.spins[neuron] > 0
        return (total < self.edges[int(up == (on_tie | self.rough)), neuron]) == up

    def is_tied(self, neuron: int, total: float) -> bool:
        # As one comparison, since either side alone could not be predicted.
        low, high = self.edges[0, neuron], self.edges[1, neuron]
        return bool(np.uint64(total - low) < np.uint64(high - low))

    def flips_on_tie(self, neuron: int) -> bool:
        return self.literal | ((self.spins[neuron] < 0) > self.keep_ties)

    def is_unstable(self, neuron: int, total: float) -> bool:
        return self.wants_flip(neuron, total, self.flips_on_tie(neuron))

    def changes_on_tie(self, neuron: int) -> bool:
        """H' = 0 keeps an active member, and activates another unless the filter is strict."""
        return (self.marks[neuron] & ACTIVE == 0) > self.strict

    def would_change(self, neuron: int, total: float, phase: int) -> bool:
        """Say whether the filter may change this member of the pool; phase 1 only activates."""
        barred = STALE | ACTIVE if phase == 1 else STALE
        allowed = self.marks[neuron] & barred == 0
        return allowed & self.wants_flip(neuron, total, self.changes_on_tie(neuron))

    def flip(self, neuron: int) -> None:
        spin = -self.spins[neuron]
        self.spins[neuron] = spin
        self.shift[0] += spin * self.weights.coupling
        self.reads[0] += self.weights.row_length(neuron)
        self.weights.submit(self.inputs, self.backlog, neuron, spin)
