"""Knowing the candidates from a list that is kept up to date: for large sparse networks."""

from typing import NamedTuple

from hopbench.dynamics.fast.descent.neurons import NONE, POOLED, STALE, Neurons
from hopbench.dynamics.fast.draws import below, foresee, trials_until
from hopbench.dynamics.fast.jit import Array, with_methods
from hopbench.dynamics.fast.machine import prefetch

# The entries of `counts`.
_MEMBERS, _LENGTH, _SPAN = 0, 1, 2


@with_methods
class Roster(NamedTuple):
    """A step costs only the neighbours of what it flips.

    A neuron that stops being a candidate stays listed, marked STALE, until half of the list is.
    Draws cover a span a little beyond the list's end and the span seldom changes, so the coming
    picks can be foreseen and their memory fetched in time.
    """

    pool: Array
    counts: Array
    size: int
    prefetching: bool

    def begin(self, neurons: Neurons) -> None:
        length = 0
        for neuron in range(self.size):
            unstable = neurons.is_unstable(neuron, neurons.inputs[neuron])
            neurons.marks[neuron] = POOLED * unstable
            self.pool[length] = neuron
            length += unstable
        self.counts[_MEMBERS] = self.counts[_LENGTH] = self.counts[_SPAN] = length

    def follow(self, neurons: Neurons, neuron: int) -> None:
        """Take note that `neuron` has flipped."""
        weights = neurons.weights
        self.review(neurons, neuron)
        for entry in range(weights.starts[neuron], weights.starts[neuron + 1]):
            self.review(neurons, weights.columns[entry])

    def review(self, neurons: Neurons, neuron: int) -> None:
        # Without branches, since they could not be predicted.
        unstable, mark = neurons.is_unstable(neuron, neurons.inputs[neuron]), neurons.marks[neuron]
        pooled = mark & POOLED != 0
        self.counts[_MEMBERS] += int(unstable) - int(mark & (POOLED | STALE) == POOLED)
        self.pool[self.counts[_LENGTH]] = neuron
        self.counts[_LENGTH] += unstable > pooled
        neurons.marks[neuron] = POOLED * (pooled | unstable) + STALE * (pooled > unstable)

    def look_ahead(self, neurons: Neurons, stream: Array) -> None:
        """Fetch one link of the chain list, row start, row, neighbours for four coming draws."""
        if not self.prefetching:
            return
        weights = neurons.weights
        pool, starts, span = self.pool, weights.starts, self.counts[_SPAN]
        prefetch(pool, foresee(stream, 24, span))
        neuron = pool[foresee(stream, 16, span)]
        prefetch(neurons.inputs, neuron)
        prefetch(starts, neuron)
        neuron = pool[foresee(stream, 10, span)]
        for entry in (starts[neuron], starts[neuron + 1]):
            prefetch(weights.columns, entry)
            prefetch(weights.values, entry)
        neuron = pool[foresee(stream, 4, span)]
        if not neurons.marks[neuron] & STALE:
            for entry in range(starts[neuron], starts[neuron + 1]):
                prefetch(neurons.inputs, weights.columns[entry])

    def gather(self, neurons: Neurons) -> bool:
        """Tidy the list, and say whether there is any candidate."""
        pool, counts = self.pool, self.counts
        if 2 * counts[_MEMBERS] < counts[_LENGTH]:
            length = 0
            for index in range(counts[_LENGTH]):
                neuron = pool[index]
                member = neurons.marks[neuron] & STALE == 0
                neurons.marks[neuron] = POOLED * member
                pool[length] = neuron
                length += member
            counts[_LENGTH] = counts[_SPAN] = length
        if counts[_LENGTH] > counts[_SPAN]:
            counts[_SPAN] = min(counts[_LENGTH] + counts[_LENGTH] // 32, self.size)
        return counts[_LENGTH] > 0

    def pick(self, neurons: Neurons, stream: Array, count_idle: bool) -> tuple[int, int]:
        """Return a random candidate or NONE, and the picks among all neurons that SEQ spent."""
        if not self.gather(neurons):
            return NONE, 0
        length, span = self.counts[_LENGTH], self.counts[_SPAN]
        # A stream of its own, or the draws that look_ahead foresaw would be used up here.
        tries = trials_until(stream[1:], self.counts[_MEMBERS] / self.size) if count_idle else 1
        while True:
            self.look_ahead(neurons, stream)
            index = below(stream, span)
            if index < length and not neurons.marks[self.pool[index]] & STALE:
                return int(self.pool[index]), tries

    def count_listed(self) -> int:
        """The list holds the members of the filter in progress, and some that are STALE."""
        return int(self.counts[_LENGTH])

    def listed(self, index: int) -> int:
        return int(self.pool[index])

    def choose(self, neurons: Neurons, stream: Array, phase: int) -> int:
        """Pick uniformly among the members that the filter would change; NONE if there is none."""
        length, span = self.counts[_LENGTH], self.counts[_SPAN]
        for _ in range(length // 4):
            self.look_ahead(neurons, stream)
            index = below(stream, span)
            neuron = self.pool[index]
            if index < length and neurons.would_change(neuron, neurons.inputs[neuron], phase):
                return int(neuron)
        eligible = 0
        for index in range(length):
            neuron = neurons.spare[eligible] = self.pool[index]
            eligible += neurons.would_change(neuron, neurons.inputs[neuron], phase)
        return int(neurons.spare[below(stream, eligible)]) if eligible else NONE
