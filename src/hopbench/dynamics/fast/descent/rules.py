"""One step of each dynamics.

`advance` returns the steps and flips that it made, and the change of energy if `meter` wants it.
No steps means that the state is stable; more than `steps_left` that nothing was done.
"""

from typing import Any, NamedTuple

from hopbench.dynamics.fast.descent.neurons import ACTIVE, NONE, TOUCHED, Neurons
from hopbench.dynamics.fast.jit import Array, with_methods
from hopbench.dynamics.fast.machine import is_raised


@with_methods
class Meter(NamedTuple):
    """Energies in the network's own terms, from the inputs; see `Packed`."""

    unit: float
    biases: Array
    thresholds: Array
    follows_flips: bool

    def cost(self, neurons: Neurons, neuron: int) -> float:
        """Return what flipping the neuron would add to the energy."""
        if not self.follows_flips:
            return 0.0
        field = 2 * self.unit * neurons.whole_input(neuron) - self.biases[neuron]
        return 2 * neurons.spins[neuron] * field

    def energy(self, neurons: Neurons) -> float:
        neurons.weights.settle(neurons.inputs, neurons.backlog)
        total = 0.0
        for neuron in range(len(self.biases)):
            field = 2 * self.unit * neurons.settled_input(neuron) - self.biases[neuron]
            total += neurons.spins[neuron] * (self.thresholds[neuron] - field)
        return total / 2

    def finish(self, states: Array, energies: Array, ups: Array) -> None:
        """Complete the energies of a batch of runs. These are complete already."""


class Walk(NamedTuple):
    """All that one thread needs for a run."""

    neurons: Neurons
    candidates: Any  # Scan, Screen or Roster
    meter: Any  # Meter, or Exact beside a Screen
    stream: Array
    stop: Array


@with_methods
class Sequential(NamedTuple):
    """SEQ and C-SEQ. They flip alike; SEQ also counts the picks that hit stable neurons."""

    count_idle: bool

    def advance(self, walk: Walk, steps_left: int) -> tuple[int, int, float]:
        neurons, candidates = walk.neurons, walk.candidates
        neuron, picks = candidates.pick(neurons, walk.stream, self.count_idle)
        if neuron == NONE:
            return 0, 0, 0.0
        steps = picks if self.count_idle else 1
        if steps > steps_left:
            return steps, 0, 0.0
        change = walk.meter.cost(neurons, neuron)
        neurons.flip(neuron)
        candidates.follow(neurons, neuron)
        return steps, 1, change


@with_methods
class Filtered(NamedTuple):
    """SD-DDF, with the filter run in place.

    The filter's field is `H'_r = -2 s_r H_r`, with `s_r` from before the step and `H_r` as it
    would be once the active members had flipped. So they flip at once, and flip back if phase 2
    drops them. No filter network is built, and each change reads one row, once.
    """

    limit: int
    changed: Array

    def advance(self, walk: Walk, steps_left: int) -> tuple[int, int, float]:
        neurons, candidates = walk.neurons, walk.candidates
        unstable = candidates.gather(neurons)
        if not unstable or not steps_left:
            return int(unstable), 0, 0.0
        marks = neurons.marks
        phase, changes, touched = 1, 0, 0
        change = 0.0
        while changes < self.limit:
            neuron = candidates.choose(neurons, walk.stream, phase)
            if neuron == NONE:
                if phase == 2:
                    break
                phase = 2
                continue
            change += walk.meter.cost(neurons, neuron)
            neurons.flip(neuron)
            self.changed[touched] = neuron
            touched += marks[neuron] & TOUCHED == 0
            marks[neuron] = (marks[neuron] | TOUCHED) ^ ACTIVE
            changes += 1
            if is_raised(walk.stop):  # by Corollary 4, a filter may end anywhere
                break
        flips = 0
        for index in range(touched):
            neuron = self.changed[index]
            flips += marks[neuron] & ACTIVE
            marks[neuron] &= ~(ACTIVE | TOUCHED)
        for index in range(touched):
            candidates.follow(neurons, self.changed[index])
        return 1, flips, change
