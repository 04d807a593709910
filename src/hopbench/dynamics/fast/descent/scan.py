"""Knowing the candidates by looking at all neurons: for networks where a flip reaches many."""

from typing import NamedTuple

import numpy as np

from hopbench.dynamics.fast.descent.neurons import NONE, Neurons
from hopbench.dynamics.fast.draws import below, trials_until
from hopbench.dynamics.fast.jit import Array, with_methods
from hopbench.dynamics.fast.machine import count_bits, lowest_bit
from hopbench.dynamics.fast.vectors import LANES, aligned_zeros, less, load, select, splat, store
from hopbench.dynamics.fast.weights import Dense, Sparse

_WORD = 64
# The entries of `counts`: how many could flip at the last scan, and the length of `pool`.
_FOUND, _LENGTH = 0, 1
# The rows of `masks`, each with one bit a neuron.
_BELOW, _DOWNS, _ELIGIBLE, _ALL, _INACTIVE, _MEMBERS = range(6)


@with_methods
class Scan(NamedTuple):
    """A neuron wants to flip if it is +1 and its input is below its bound, or -1 and not below.

    A pick is tried at random first, if the last scan found that likely to succeed. Either way
    it is uniform.
    """

    bounds: Array
    masks: Array
    halves: Array  # the same memory as `masks`, with one entry a vector
    pool: Array
    counts: Array
    size: int

    @classmethod
    def new(cls, size: int, inputs: Array) -> "Scan":
        masks = aligned_zeros((_MEMBERS + 1, -(-size // _WORD)), np.int64)
        everyone = np.packbits(np.arange(masks.shape[1] * _WORD) < size, bitorder="little")
        masks[_ALL] = everyone.view("<i8")
        bounds, pool = aligned_zeros(len(inputs), inputs.dtype), aligned_zeros(size, np.uint32)
        return cls(bounds, masks, masks.view(np.uint32), pool, aligned_zeros(2, np.int64), size)

    def begin(self, neurons: Neurons) -> None:
        self.reset_bounds(neurons)
        self.counts[_FOUND] = self.size

    def reset_bounds(self, neurons: Neurons) -> None:
        """Take each neuron's bound from one of the two rows of edges, by its spin."""
        edges, width = neurons.edges, len(self.bounds)
        for_down = width * neurons.keep_ties
        for first in range(0, width, LANES):
            downs = less(load(neurons.spins, first), splat(0, neurons.spins))
            self.halves[_DOWNS, first // LANES] = downs
            bounds = select(downs, load(edges, for_down + first), load(edges, first))
            store(self.bounds, first, bounds)

    def follow(self, neurons: Neurons, weights: Dense | Sparse, neuron: int) -> None:
        """Take note that `neuron` has flipped."""
        down = neurons.spins[neuron] < 0
        self.bounds[neuron] = neurons.edges[int(down & neurons.keep_ties), neuron]
        self.masks[_DOWNS, neuron // _WORD] ^= 1 << (neuron % _WORD)

    def scan(self, neurons: Neurons, among: int) -> int:
        """Mark as eligible the neurons of the mask `among` that want to flip; count them."""
        inputs, masks, below_bound = neurons.inputs, self.masks, self.halves[_BELOW]
        shift = splat(neurons.shift[0], inputs)
        for index in range(len(inputs) // LANES):
            first = index * LANES
            below_bound[index] = less(load(inputs, first) + shift, load(self.bounds, first))
        found = 0
        for word in range(masks.shape[1]):
            eligible = (masks[_BELOW, word] ^ masks[_DOWNS, word]) & masks[among, word]
            masks[_ELIGIBLE, word] = eligible
            found += count_bits(eligible)
        self.counts[_FOUND] = found
        return found

    def draw_eligible(self, stream: Array) -> int:
        eligible = self.masks[_ELIGIBLE]
        rank, word = int(below(stream, self.counts[_FOUND])), 0
        while rank >= count_bits(eligible[word]):
            rank -= count_bits(eligible[word])
            word += 1
        mask = eligible[word]
        for _ in range(rank):
            mask &= mask - 1
        return word * _WORD + lowest_bit(mask)

    def tries_worth(self, length: int) -> int:
        """Return how many random tries among `length` neurons to make before a scan."""
        price_of_scan = self.masks.shape[1] + 4
        return min(length, 2 * price_of_scan) * (self.counts[_FOUND] * price_of_scan >= length)

    def pick(
        self, neurons: Neurons, weights: Dense | Sparse, stream: Array, count_idle: bool
    ) -> tuple[int, int]:
        """Return a random candidate or NONE, and the picks among all neurons that SEQ spent."""
        tries = self.tries_worth(self.size)
        for attempt in range(tries):
            neuron = below(stream, self.size)
            if neurons.is_unstable(neuron):
                return int(neuron), attempt + 1
        found = self.scan(neurons, _ALL)
        if not found:
            return NONE, 0
        if count_idle:
            tries += trials_until(stream, found / self.size)
        return self.draw_eligible(stream), tries

    def gather(self, neurons: Neurons) -> bool:
        """Make the candidates the members of a new filter, and say whether there is any."""
        masks = self.masks
        self.reset_bounds(neurons)
        self.scan(neurons, _ALL)
        length = 0
        for word in range(masks.shape[1]):
            mask = masks[_MEMBERS, word] = masks[_INACTIVE, word] = masks[_ELIGIBLE, word]
            while mask:
                neuron = self.pool[length] = word * _WORD + lowest_bit(mask)
                # H' = 0 counts for activity, whichever way the member then flips.
                self.bounds[neuron] = neurons.edges[int(neurons.spins[neuron] > 0), neuron]
                length += 1
                mask &= mask - 1
        self.counts[_LENGTH] = length
        return length > 0

    def choose(self, neurons: Neurons, weights: Dense | Sparse, stream: Array, phase: int) -> int:
        """Pick uniformly among the members that the filter would change; NONE if there is none."""
        length, neuron = self.counts[_LENGTH], NONE
        for _ in range(self.tries_worth(length)):
            member = self.pool[below(stream, length)]
            if neurons.would_change(member, phase):
                neuron = member
                break
        if neuron == NONE:
            if length < self.masks.shape[1]:
                neuron = neurons.choose_among(self.pool, length, stream, phase)
            elif self.scan(neurons, _INACTIVE if phase == 1 else _MEMBERS):
                neuron = self.draw_eligible(stream)
        if neuron != NONE:
            self.masks[_DOWNS, neuron // _WORD] ^= 1 << (neuron % _WORD)
            self.masks[_INACTIVE, neuron // _WORD] ^= 1 << (neuron % _WORD)
        return neuron
