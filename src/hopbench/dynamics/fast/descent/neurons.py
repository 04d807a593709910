"""The neurons of the run in progress."""

from typing import NamedTuple

from hopbench.dynamics.fast.draws import below
from hopbench.dynamics.fast.jit import Array, with_methods
from hopbench.dynamics.fast.weights import Dense, Sparse

NONE = -1

# The bits of a neuron's mark.
ACTIVE = 1  # flipped by the filter in progress
STALE = 2  # in the pool, but not a candidate
POOLED = 4
TOUCHED = 8  # listed among the changes of the filter in progress


@with_methods
class Neurons(NamedTuple):
    """One thread's working state; see `Packed` for `inputs` and `edges`."""

    inputs: Array
    edges: Array
    spins: Array
    marks: Array
    shift: Array  # one entry: what the uniform coupling adds to every input
    spare: Array  # room for a list of neurons
    keep_ties: bool

    def wants_flip(self, neuron: int, on_tie: bool) -> bool:
        """Say whether the field opposes the spin; `on_tie` is the answer for a zero field."""
        up = self.spins[neuron] > 0
        return (self.inputs[neuron] + self.shift[0] < self.edges[int(up == on_tie), neuron]) == up

    def is_unstable(self, neuron: int) -> bool:
        return self.wants_flip(neuron, (self.spins[neuron] < 0) > self.keep_ties)

    def would_change(self, neuron: int, phase: int) -> bool:
        """Say whether the filter may change this member of the pool; phase 1 only activates."""
        mark = self.marks[neuron]
        barred = STALE | ACTIVE if phase == 1 else STALE
        # H' = 0 activates an inactive member, and keeps an active one.
        return (mark & barred == 0) & self.wants_flip(neuron, mark & ACTIVE == 0)

    def choose_among(self, pool: Array, length: int, stream: Array, phase: int) -> int:
        """List the members that the filter may change, and pick one; NONE if there is none."""
        eligible = 0
        for index in range(length):
            self.spare[eligible] = pool[index]
            eligible += self.would_change(pool[index], phase)
        return int(self.spare[below(stream, eligible)]) if eligible else NONE

    def flip(self, weights: Dense | Sparse, neuron: int) -> None:
        spin = -self.spins[neuron]
        self.spins[neuron] = spin
        self.shift[0] += spin * weights.coupling
        weights.add_row(self.inputs, neuron, spin)
