"""Knowing the candidates from rounded weights, which only tell who may be one."""

from typing import NamedTuple

from hopbench.dynamics.fast.descent.neurons import NONE, Neurons
from hopbench.dynamics.fast.descent.rounding import Exact
from hopbench.dynamics.fast.descent.scan import ALL, DOWNS, ELIGIBLE, FOUND, INACTIVE, MEMBERS, Scan
from hopbench.dynamics.fast.draws import trials_until
from hopbench.dynamics.fast.jit import Array, with_methods
from hopbench.dynamics.fast.machine import lowest_bit
from hopbench.dynamics.fast.weights import WORD


@with_methods
class Screen(NamedTuple):
    """A `Scan` that takes every neuron in doubt for a candidate, and a check of what it picks.

    A uniform pick among too many, repeated until it is confirmed, is uniform among the right ones.
    """

    rough: Scan
    exact: Exact

    def begin(self, neurons: Neurons) -> None:
        self.rough.begin(neurons)

    def follow(self, neurons: Neurons, neuron: int) -> None:
        self.rough.follow(neurons, neuron)

    def is_candidate(self, neurons: Neurons, neuron: int) -> bool:
        return self.exact.confirms(neurons, neuron, neurons.flips_on_tie(neuron))

    def reject(self, neuron: int) -> None:
        self.rough.toggle(ELIGIBLE, neuron)
        self.rough.counts[FOUND] -= 1

    def pick(self, neurons: Neurons, stream: Array, count_idle: bool) -> tuple[int, int]:
        rough = self.rough
        neuron, picks = rough.pick(neurons, stream, count_idle)
        if neuron == NONE or self.is_candidate(neurons, neuron):
            return neuron, picks
        rough.scan(neurons, ALL)
        while rough.counts[FOUND]:
            if count_idle:
                picks += trials_until(stream, rough.counts[FOUND] / rough.size)
            neuron = rough.draw_eligible(stream)
            if self.is_candidate(neurons, neuron):
                return neuron, picks
            self.reject(neuron)
        return NONE, 0

    def gather(self, neurons: Neurons) -> bool:
        """Check every member now: once the filter has begun, it is too late to tell."""
        rough = self.rough
        rough.set_bounds(neurons, False)
        for word, mask in enumerate(rough.masks[ELIGIBLE]):
            while mask:
                neuron = word * WORD + lowest_bit(mask)
                doubtful = neurons.is_tied(neuron, neurons.settled_input(neuron))
                if doubtful and not self.is_candidate(neurons, neuron):
                    self.reject(neuron)
                mask &= mask - 1
        return rough.enrol()

    def count_listed(self) -> int:
        return self.rough.count_listed()

    def listed(self, index: int) -> int:
        return self.rough.listed(index)

    def choose(self, neurons: Neurons, stream: Array, phase: int) -> int:
        rough, scanned = self.rough, False
        neuron = rough.propose(neurons, stream, phase)
        while neuron != NONE:
            if self.exact.confirms(neurons, neuron, neurons.changes_on_tie(neuron)):
                rough.toggle(DOWNS, neuron)
                rough.toggle(INACTIVE, neuron)
                rough.bounds[neuron] = neurons.edges[int(neurons.spins[neuron] < 0), neuron]
                break
            if not scanned:
                rough.scan(neurons, INACTIVE if phase == 1 else MEMBERS)
            self.reject(neuron)
            neuron, scanned = rough.draw_eligible(stream) if rough.counts[FOUND] else NONE, True
        return neuron
