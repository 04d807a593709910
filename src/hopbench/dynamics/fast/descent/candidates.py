"""Two ways to know which neurons are unstable.

Both list candidates in `pool`, and both pick uniformly. A pick is tried at random first, where
that is likely to succeed; rejection does not bias it.
"""

from typing import NamedTuple

from hopbench.dynamics.fast.descent.neurons import POOLED, STALE, Neurons
from hopbench.dynamics.fast.draws import below, foresee, trials_until
from hopbench.dynamics.fast.jit import Array, with_methods
from hopbench.dynamics.fast.machine import count_bits, lowest_bit, prefetch
from hopbench.dynamics.fast.vectors import ALL_LANES, LANES, less, load, select, splat
from hopbench.dynamics.fast.weights import Dense, Sparse

NONE = -1

# The entries of `counts`.
_MEMBERS, _LENGTH, _SPAN = 0, 1, 2
# With fewer candidates than this, random tries cost more than a scan.
_FEW = 64


@with_methods
class Scan(NamedTuple):
    """Look at all neurons, a vector at a time. For networks in which one flip reaches many."""

    pool: Array
    counts: Array
    masks: Array
    size: int

    def begin(self, neurons: Neurons) -> None:
        self.counts[_MEMBERS] = self.size

    def follow(self, neurons: Neurons, weights: Dense | Sparse, neuron: int) -> None:
        """Take note that `neuron` has flipped."""

    def look_ahead(self, neurons: Neurons, weights: Dense | Sparse, stream: Array) -> None:
        """Prepare for the draws that are coming."""

    def scan(self, neurons: Neurons) -> int:
        """Fill `masks` with one bit for each candidate, and return how many there are."""
        inputs, edges, spins = neurons.inputs, neurons.edges, neurons.spins
        width = edges.shape[1]
        shift, zero = splat(neurons.shift[0], inputs), splat(0, spins)
        for_down = width if neurons.keep_ties else 0
        members = 0
        for word in range(len(self.masks)):
            first = word * LANES
            down = less(load(spins, first), zero)
            edge = select(down, load(edges, for_down + first), load(edges, first))
            mask = (less(load(inputs, first) + shift, edge) ^ down) & ALL_LANES
            self.masks[word] = mask
            members += count_bits(mask)
        return members

    def gather(self, neurons: Neurons) -> tuple[int, int]:
        """Return the pool's length, zero if the state is stable, and the range to draw from."""
        self.scan(neurons)
        length = 0
        for word in range(len(self.masks)):
            mask = self.masks[word]
            while mask:
                self.pool[length] = word * LANES + lowest_bit(mask)
                length += 1
                mask &= mask - 1
        return length, length

    def pick(
        self, neurons: Neurons, weights: Dense | Sparse, stream: Array, count_idle: bool
    ) -> tuple[int, int]:
        """Return a random candidate or NONE, and the picks among all neurons that SEQ spent."""
        tries = 0
        if self.counts[_MEMBERS] >= _FEW:
            while tries * _FEW < 2 * self.size:
                tries += 1
                neuron = below(stream, self.size)
                if neurons.is_unstable(neuron):
                    return int(neuron), tries
        members = self.counts[_MEMBERS] = self.scan(neurons)
        if not members:
            return NONE, 0
        if count_idle:
            tries += trials_until(stream, members / self.size)
        rank, word = int(below(stream, members)), 0
        while rank >= count_bits(self.masks[word]):
            rank -= count_bits(self.masks[word])
            word += 1
        mask = self.masks[word]
        for _ in range(rank):
            mask &= mask - 1
        return word * LANES + lowest_bit(mask), tries


@with_methods
class Pool(NamedTuple):
    """Keep the list up to date, so that a step costs only the neighbours of what it flips.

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
            unstable = neurons.is_unstable(neuron)
            neurons.marks[neuron] = POOLED * unstable
            self.pool[length] = neuron
            length += unstable
        self.counts[_MEMBERS] = self.counts[_LENGTH] = self.counts[_SPAN] = length

    def follow(self, neurons: Neurons, weights: Sparse, neuron: int) -> None:
        """Take note that `neuron` has flipped."""
        self.review(neurons, neuron)
        for entry in range(weights.starts[neuron], weights.starts[neuron + 1]):
            self.review(neurons, weights.columns[entry])

    def review(self, neurons: Neurons, neuron: int) -> None:
        # Without branches, since they could not be predicted.
        unstable, mark = neurons.is_unstable(neuron), neurons.marks[neuron]
        pooled = mark & POOLED != 0
        self.counts[_MEMBERS] += int(unstable) - int(mark & (POOLED | STALE) == POOLED)
        self.pool[self.counts[_LENGTH]] = neuron
        self.counts[_LENGTH] += unstable > pooled
        neurons.marks[neuron] = POOLED * (pooled | unstable) + STALE * (pooled > unstable)

    def look_ahead(self, neurons: Neurons, weights: Sparse, stream: Array) -> None:
        """Fetch one link of the chain list, row start, row, neighbours for four coming draws."""
        if not self.prefetching:
            return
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

    def gather(self, neurons: Neurons) -> tuple[int, int]:
        """Return the pool's length, zero if the state is stable, and the range to draw from."""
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
        return counts[_LENGTH], counts[_SPAN]

    def pick(
        self, neurons: Neurons, weights: Sparse, stream: Array, count_idle: bool
    ) -> tuple[int, int]:
        """Return a random candidate or NONE, and the picks among all neurons that SEQ spent."""
        length, span = self.gather(neurons)
        if not length:
            return NONE, 0
        # A stream of its own, or the draws that look_ahead foresaw would be used up here.
        tries = trials_until(stream[1:], self.counts[_MEMBERS] / self.size) if count_idle else 1
        while True:
            self.look_ahead(neurons, weights, stream)
            index = below(stream, span)
            if index < length and not neurons.marks[self.pool[index]] & STALE:
                return int(self.pool[index]), tries
