"""Knowing the candidates by looking at all neurons: for networks where a flip reaches many."""

from typing import NamedTuple

import numpy as np

from hopbench.dynamics.fast.descent.neurons import NONE, Neurons
from hopbench.dynamics.fast.draws import below, foresee, trials_until
from hopbench.dynamics.fast.jit import Array, with_methods
from hopbench.dynamics.fast.machine import count_bits, lowest_bit
from hopbench.dynamics.fast.vectors import LANES, aligned_zeros, less, load, select, splat, store
from hopbench.dynamics.fast.weights import WORD

# The entries of `counts`: how many could flip at the last scan; and, for the filter in progress,
# its members, whether `pool` lists them yet, and the picks so far.
FOUND, _LENGTH, _LISTED, _CHANGES = range(4)
# A random try costs about as much as scanning this many bytes of inputs.
_BYTES_A_TRY = 1500
_FEW, _LONG = 16, 4096
# The rows of `masks`, each with one bit a neuron.
DOWNS, ELIGIBLE, ALL, INACTIVE, MEMBERS = range(5)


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
        masks = aligned_zeros((MEMBERS + 1, -(-size // WORD)), np.int64)
        everyone = np.packbits(np.arange(masks.shape[1] * WORD) < size, bitorder="little")
        masks[ALL] = everyone.view("<i8")
        bounds, pool = aligned_zeros(len(inputs), inputs.dtype), aligned_zeros(size, np.uint32)
        return cls(bounds, masks, masks.view(np.uint32), pool, aligned_zeros(4, np.int64), size)

    def begin(self, neurons: Neurons) -> None:
        self.set_bounds(neurons, False)
        self.counts[FOUND] = self.size

    def set_bounds(self, neurons: Neurons, for_filter: bool) -> None:
        """Mark the candidates as eligible, and take each neuron's bound from its edges."""
        weights, inputs, edges = neurons.weights, neurons.inputs, neurons.edges
        weights.settle(inputs, neurons.backlog)
        shift, width = splat(neurons.shift[0], inputs), len(inputs)
        downs, below_bound, masks = self.halves[DOWNS], self.halves[ELIGIBLE], self.masks
        for_down = width * (neurons.keep_ties > neurons.rough)
        for_up = width * (neurons.rough | neurons.literal)
        # In a filter H' = 0 counts for activity, or in a strict one for staying.
        down_in_filter, up_in_filter = width * neurons.strict, width * (not neurons.strict)
        found = 0
        for index in range(len(downs)):
            first = index * LANES
            down = less(load(neurons.spins, first), splat(0, neurons.spins))
            bounds = select(down, load(edges, for_down + first), load(edges, for_up + first))
            downs[index] = down
            below_bound[index] = less(weights.shifted(load(inputs, first), shift), bounds)
            if for_filter:
                bounds = select(
                    down, load(edges, down_in_filter + first), load(edges, up_in_filter + first)
                )
            store(self.bounds, first, bounds)
        for word in range(masks.shape[1]):
            masks[ELIGIBLE, word] = (masks[ELIGIBLE, word] ^ masks[DOWNS, word]) & masks[ALL, word]
            found += count_bits(masks[ELIGIBLE, word])
        self.counts[FOUND] = found

    def follow(self, neurons: Neurons, neuron: int) -> None:
        """Take note that `neuron` has flipped."""
        down = neurons.spins[neuron] < 0
        high = not down if neurons.rough | neurons.literal else down & neurons.keep_ties
        self.bounds[neuron] = neurons.edges[int(high), neuron]
        self.toggle(DOWNS, neuron)

    def has(self, mask: int, neuron: int) -> int:
        return self.masks[mask, np.uint64(neuron >> 6)] >> (neuron & 63) & 1

    def toggle(self, mask: int, neuron: int) -> None:
        self.masks[mask, np.uint64(neuron >> 6)] ^= 1 << (neuron & 63)

    def scan(self, neurons: Neurons, among: int) -> int:
        """Mark as eligible the neurons of the mask `among` that want to flip; count them."""
        weights, inputs, bounds = neurons.weights, neurons.inputs, self.bounds
        downs, allowed, eligible = self.masks[DOWNS], self.masks[among], self.masks[ELIGIBLE]
        neuron, sign = weights.settle_but_one(inputs, neurons.backlog)
        shift = splat(neurons.shift[0], inputs)
        found = 0
        for word in range(len(eligible)):
            first, second = word * WORD, word * WORD + LANES
            low = weights.shifted(weights.add_part(inputs, neuron, sign, first), shift)
            high = weights.shifted(weights.add_part(inputs, neuron, sign, second), shift)
            below_bound = less(low, load(bounds, first)) | less(high, load(bounds, second)) << LANES
            mask = eligible[word] = (below_bound ^ downs[word]) & allowed[word]
            found += count_bits(mask)
        self.counts[FOUND] = found
        return found

    def draw_eligible(self, stream: Array) -> int:
        eligible = self.masks[ELIGIBLE]
        # Left unsigned, it would change type in the loop, and Numba then takes it for a float.
        rank, word = np.int64(below(stream, self.counts[FOUND])), 0
        while rank >= count_bits(eligible[word]):
            rank -= count_bits(eligible[word])
            word += 1
        mask = eligible[word]
        for _ in range(rank):
            mask &= mask - 1
        return word * WORD + lowest_bit(mask)

    def tries_worth(self, length: int) -> int:
        """Return how many random tries among `length` neurons to make before a scan."""
        price_of_scan = 2 + self.bounds.nbytes // _BYTES_A_TRY
        return 2 * price_of_scan * (self.counts[FOUND] * price_of_scan >= length > 0)

    def pick(self, neurons: Neurons, stream: Array, count_idle: bool) -> tuple[int, int]:
        """Return a random candidate or NONE, and the picks among all neurons that SEQ spent."""
        tries = self.tries_worth(self.size)
        for attempt in range(tries):
            neuron = below(stream, self.size)
            if neurons.is_unstable(neuron, neurons.whole_input(neuron)):
                neurons.weights.fetch(neuron)
                return int(neuron), attempt + 1
        found = self.scan(neurons, ALL)
        if not found:
            return NONE, 0
        if count_idle:
            tries += trials_until(stream, found / self.size)
        return self.draw_eligible(stream), tries

    def gather(self, neurons: Neurons) -> bool:
        """Make the candidates the members of a new filter, and say whether there is any."""
        self.set_bounds(neurons, True)
        return self.enrol()

    def enrol(self) -> bool:
        masks, counts = self.masks, self.counts
        for word in range(masks.shape[1]):
            masks[MEMBERS, word] = masks[INACTIVE, word] = masks[ELIGIBLE, word]
        counts[_LENGTH], counts[_LISTED], counts[_CHANGES] = counts[FOUND], False, 0
        return counts[FOUND] > 0

    def list_members(self) -> None:
        length = 0
        for word, mask in enumerate(self.masks[MEMBERS]):
            while mask:
                self.pool[np.uint64(length)] = word * WORD + lowest_bit(mask)
                length += 1
                mask &= mask - 1
        self.counts[_LISTED] = True

    def count_listed(self) -> int:
        """List the members of the filter in progress, and return the length of the list."""
        if not self.counts[_LISTED]:
            self.list_members()
        return int(self.counts[_LENGTH])

    def listed(self, index: int) -> int:
        return int(self.pool[index])

    def choose(self, neurons: Neurons, stream: Array, phase: int) -> int:
        """Pick uniformly among the members that the filter would change; NONE if there is none."""
        neuron = self.propose(neurons, stream, phase)
        if neuron != NONE:
            self.toggle(DOWNS, neuron)
            self.toggle(INACTIVE, neuron)
            if neurons.strict:  # a tie is now to keep its new spin
                self.bounds[neuron] = neurons.edges[self.has(DOWNS, neuron), neuron]
        return neuron

    def propose(self, neurons: Neurons, stream: Array, phase: int) -> int:
        changes = self.counts[_CHANGES]
        self.counts[_CHANGES] += 1
        # The scan after the first change tells whether tries are worth making.
        neuron = self.try_members(neurons, stream, phase) if changes > 1 else NONE
        if neuron != NONE:
            return neuron
        all_eligible = not changes and (neurons.keep_ties or not neurons.strict)
        if not all_eligible and not self.scan(neurons, INACTIVE if phase == 1 else MEMBERS):
            return NONE
        return self.draw_eligible(stream)

    def try_members(self, neurons: Neurons, stream: Array, phase: int) -> int:
        length = self.counts[_LENGTH]
        # Listing a few members costs more than the scans that it would save.
        tries = self.tries_worth(length) * (length >= _FEW or len(self.bounds) > _LONG)
        if tries and not self.counts[_LISTED]:
            self.list_members()
        for _ in range(tries):
            member = self.pool[below(stream, length)]
            if neurons.would_change(member, neurons.whole_input(member), phase):
                if 2 * self.counts[FOUND] > length:  # most tries succeed, so fetch for a later one
                    neurons.weights.fetch(self.pool[foresee(stream, 3, length)])
                return int(member)
        return NONE
