"""One step of each dynamics.

`advance` returns the steps and flips that it made, and the change of energy if `meter` wants it.
No steps means that the state is stable; more than `steps_left` that nothing was done.
"""

from typing import NamedTuple

from hopbench.dynamics.fast.descent.candidates import NONE, Pool, Scan
from hopbench.dynamics.fast.descent.neurons import ACTIVE, STALE, TOUCHED, Neurons
from hopbench.dynamics.fast.draws import below
from hopbench.dynamics.fast.jit import Array, with_methods
from hopbench.dynamics.fast.machine import is_raised
from hopbench.dynamics.fast.weights import Dense, Sparse


@with_methods
class Meter(NamedTuple):
    """Energies in the network's own terms, from the inputs; see `Packed`."""

    unit: float
    biases: Array
    thresholds: Array
    follows_flips: bool

    def field(self, neurons: Neurons, neuron: int) -> float:
        return 2 * self.unit * (neurons.inputs[neuron] + neurons.shift[0]) - self.biases[neuron]

    def cost(self, neurons: Neurons, neuron: int) -> float:
        """Return what flipping the neuron would add to the energy."""
        return (
            2 * neurons.spins[neuron] * self.field(neurons, neuron) if self.follows_flips else 0.0
        )

    def energy(self, neurons: Neurons) -> float:
        total = 0.0
        for neuron in range(len(self.biases)):
            total += neurons.spins[neuron] * (self.thresholds[neuron] - self.field(neurons, neuron))
        return total / 2


class Walk(NamedTuple):
    """All that one thread needs for a run."""

    weights: Dense | Sparse
    neurons: Neurons
    candidates: Scan | Pool
    meter: Meter
    stream: Array
    spare: Array
    stop: Array


@with_methods
class Sequential(NamedTuple):
    """SEQ and C-SEQ. They flip alike; SEQ also counts the picks that hit stable neurons."""

    count_idle: bool

    def advance(self, walk: Walk, steps_left: int) -> tuple[int, int, float]:
        weights, neurons, candidates = walk.weights, walk.neurons, walk.candidates
        neuron, picks = candidates.pick(neurons, weights, walk.stream, self.count_idle)
        if neuron == NONE:
            return 0, 0, 0.0
        steps = picks if self.count_idle else 1
        if steps > steps_left:
            return steps, 0, 0.0
        change = walk.meter.cost(neurons, neuron)
        neurons.flip(weights, neuron)
        candidates.follow(neurons, weights, neuron)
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
        weights, neurons, candidates = walk.weights, walk.neurons, walk.candidates
        length, span = candidates.gather(neurons)
        if not length or not steps_left:
            return int(length > 0), 0, 0.0
        marks = neurons.marks
        barred = STALE | ACTIVE  # phase 1 only activates
        changes = touched = 0
        change = 0.0
        while changes < self.limit:
            neuron = self.choose(walk, length, span, barred)
            if neuron == NONE:
                if barred == STALE:
                    break
                barred = STALE
                continue
            change += walk.meter.cost(neurons, neuron)
            neurons.flip(weights, neuron)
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
            candidates.follow(neurons, weights, self.changed[index])
        return 1, flips, change

    def choose(self, walk: Walk, length: int, span: int, barred: int) -> int:
        """Pick uniformly among the members that the filter would change; NONE if there is none."""
        neurons, pool = walk.neurons, walk.candidates.pool
        for _ in range(length // 4):
            walk.candidates.look_ahead(neurons, walk.weights, walk.stream)
            index = below(walk.stream, span)
            if index < length and self.would_change(neurons, pool[index], barred):
                return int(pool[index])
        eligible = 0
        for index in range(length):
            walk.spare[eligible] = pool[index]
            eligible += self.would_change(neurons, pool[index], barred)
        return int(walk.spare[below(walk.stream, eligible)]) if eligible else NONE

    def would_change(self, neurons: Neurons, neuron: int, barred: int) -> bool:
        # H' = 0 activates an inactive member, and keeps an active one.
        mark = neurons.marks[neuron]
        return (mark & barred == 0) & neurons.wants_flip(neuron, mark & ACTIVE == 0)
