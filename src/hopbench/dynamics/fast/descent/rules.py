"""One step of each dynamics.

`advance` returns the steps and flips that it made, and the change of energy if `meter` wants it.
No steps means that the state is stable; more than `steps_left` that nothing was done.
"""

from typing import Any, NamedTuple

from hopbench.dynamics.fast.descent.neurons import ACTIVE, NONE, STALE, TOUCHED, Neurons
from hopbench.dynamics.fast.draws import below
from hopbench.dynamics.fast.jit import Array, with_methods
from hopbench.dynamics.fast.machine import is_raised


@with_methods
class Meter(NamedTuple):
    """Energies in the network's own terms, from the inputs; see `Packed`."""

    unit: float
    biases: Array
    thresholds: Array
    follows_flips: bool

    def confirms(self, neurons: Neurons, neuron: int, on_tie: bool) -> bool:
        """Exact inputs leave nothing to confirm."""
        return True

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


@with_methods
class Walk(NamedTuple):
    """All that one thread needs for a run."""

    neurons: Neurons
    candidates: Any  # Scan, Screen or Roster
    meter: Any  # Meter, or Exact beside a Screen
    stream: Array
    stop: Array
    last_opposed: Array  # one entry

    def opposes(self, neuron: int, on_tie: bool) -> bool:
        """Say whether a neuron's field opposes its spin; `on_tie` answers for a zero field."""
        neurons = self.neurons
        may = neurons.wants_flip(neuron, neurons.whole_input(neuron), on_tie)
        return may and self.meter.confirms(neurons, neuron, on_tie)

    def disagrees(self, member: int) -> bool:
        """Say whether a member of the filter in progress disagrees with its field there."""
        return self.opposes(member, self.neurons.changes_on_tie(member))

    def any_opposed(self) -> bool:
        """Say whether some neuron has `sH < 0`. The last one found mostly still has."""
        neuron, size = self.last_opposed[0], len(self.meter.biases)
        for _ in range(size):
            if self.opposes(neuron, False):
                self.last_opposed[0] = neuron
                return True
            neuron = (neuron + 1) * (neuron + 1 < size)
        return False


@with_methods
class Sequential(NamedTuple):
    """SEQ and C-SEQ. They flip alike; SEQ also counts the picks that hit stable neurons."""

    count_idle: bool

    def advance(self, walk: Walk, steps_left: int) -> tuple[int, int, float]:
        neurons, candidates = walk.neurons, walk.candidates
        steps = 0
        while True:
            neuron, picks = candidates.pick(neurons, walk.stream, self.count_idle)
            if neuron == NONE:
                return 0, 0, 0.0
            steps += picks if self.count_idle else 1
            if neurons.waits or walk.opposes(neuron, False):
                break
            # Its field is zero, so the run may be over. If not, it goes to +1 or stays there.
            if not walk.any_opposed():
                return 0, 0, 0.0
            if neurons.spins[neuron] < 0:
                break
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
    counts_picks: bool
    changed: Array

    def advance(self, walk: Walk, steps_left: int) -> tuple[int, int, float]:
        neurons, candidates = walk.neurons, walk.candidates
        unstable = candidates.gather(neurons) and (neurons.waits or walk.any_opposed())
        if not unstable or not steps_left:
            return int(unstable), 0, 0.0
        marks = neurons.marks
        phase, left, touched = 1, self.limit, 0
        change = 0.0
        while left:
            if self.counts_picks:
                neuron, left = self.pick_until_change(walk, phase, left)
            else:
                neuron = candidates.choose(neurons, walk.stream, phase)
                left -= neuron != NONE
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

    def pick_until_change(self, walk: Walk, phase: int, left: int) -> tuple[int, int]:
        """Return the first picked member that changes, or NONE, and the picks that are left."""
        length, marks = walk.candidates.count_listed(), walk.neurons.marks
        barred = STALE | ACTIVE if phase == 1 else STALE
        for index in range(length):
            member = walk.candidates.listed(index)
            if not marks[member] & barred and walk.disagrees(member):
                break
        else:
            return NONE, left
        while left:
            member = walk.candidates.listed(below(walk.stream, length))
            if not marks[member] & barred:
                left -= 1
                if walk.disagrees(member):
                    return int(member), left
        return NONE, 0
