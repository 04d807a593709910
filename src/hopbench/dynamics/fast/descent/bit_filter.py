"""SD-DDF for dense unweighted graphs, whose nonzero weights are all equal.

The filter has to wait for each row in turn, so it reads them as one bit a weight, which stays in
the cache. A stretch of changes cannot move an input far, so the filter follows each input's
*excess* over its bound in a single byte, from step to step, and adds the drift to the real input
when the stretch or the run ends.
"""

from typing import Any, NamedTuple

import numpy as np

from hopbench.dynamics.fast.descent.neurons import Neurons
from hopbench.dynamics.fast.descent.rules import Walk
from hopbench.dynamics.fast.descent.scan import (
    ALL,
    DOWNS,
    ELIGIBLE,
    FOUND,
    INACTIVE,
    MEMBERS,
    Scan,
)
from hopbench.dynamics.fast.jit import Array, with_methods
from hopbench.dynamics.fast.machine import count_bits
from hopbench.dynamics.fast.vectors import (
    LANES,
    aligned_zeros,
    convert,
    less,
    load,
    load_double,
    saturating_difference,
    select,
    splat,
    store,
)
from hopbench.dynamics.fast.weights import WORD, Links

LARGEST_DRIFT = 126
# The most that an excess drifts in a stretch. It starts cut off just beyond this, so that it
# neither overflows nor takes a false sign.
REACH = 62


@with_methods
class BitFiltered(NamedTuple):
    """The same process as `Filtered`, for a `Scan` over `Dense` weights."""

    limit: int
    links: Array
    steps: Array  # what a fall and a rise add to a neighbour's input
    stretch: int  # the changes that the bytes can follow
    left: Array  # one entry: those that remain of the stretch; -1 if the inputs are up to date
    excesses: Array  # each input less the bound that a filter would give it
    origins: Array  # the same, without the drift since the stretch began
    margins: Array  # what to compare the excesses with to find candidates, whose tie rule differs
    changed: Array  # the neurons that the filter in progress has changed

    @classmethod
    def new(cls, limit: int, links: Links, width: int) -> "BitFiltered":
        steps = np.repeat(np.array([-links.weight, links.weight], np.int8), WORD)
        stretch, left = REACH // abs(links.weight), aligned_zeros(1, np.int64)
        left[0] = -1
        excesses, origins, margins = aligned_zeros((3, width), np.int8)
        changed = aligned_zeros(limit, np.uint32)
        return cls(limit, links.planes, steps, stretch, left, excesses, origins, margins, changed)

    def advance(self, walk: Walk, steps_left: int) -> tuple[int, int, float]:
        neurons, scan, meter = walk.neurons, walk.candidates, walk.meter
        if self.left[0] < 0:
            self.begin_stretch(neurons)
        unstable = self.find_members(scan)
        if not unstable or not steps_left:
            self.end_stretch(neurons.inputs)
            return int(unstable), 0, 0.0
        before = meter.energy(neurons) if meter.follows_flips else 0.0
        among, changes = INACTIVE, 0  # phase 1 only activates
        while changes < self.limit and scan.counts[FOUND]:
            if not self.left[0]:
                self.end_stretch(neurons.inputs)
                self.begin_stretch(neurons)
            neuron = self.changed[changes] = scan.draw_eligible(walk.stream)
            rising = scan.has(DOWNS, neuron)
            scan.toggle(DOWNS, neuron)
            scan.toggle(INACTIVE, neuron)
            if neurons.strict:  # its bound changes with its spin, so it cannot wait for the commit
                self.commit(scan, neurons, neuron)
            changes += 1
            self.left[0] -= 1
            if not self.move(scan, neuron, rising, among) and among != MEMBERS:
                among = MEMBERS
                self.allow_dropping(scan)
        neurons.reads[0] += changes * scan.size
        flips = 0
        for word in range(scan.masks.shape[1]):
            flips += count_bits(scan.masks[MEMBERS, word] ^ scan.masks[INACTIVE, word])
        for neuron in self.changed[: 0 if neurons.strict else changes]:
            self.commit(scan, neurons, neuron)
        if not meter.follows_flips:
            return 1, flips, 0.0
        self.end_stretch(neurons.inputs)
        return 1, flips, meter.energy(neurons) - before

    def begin_stretch(self, neurons: Neurons) -> None:
        inputs, edges, width = neurons.inputs, neurons.edges, len(neurons.inputs)
        floor, ceiling = splat(-REACH - 2, inputs), splat(REACH + 1, inputs)
        zero, keep = splat(0, self.margins), splat(neurons.keep_ties, self.margins)
        for first in range(0, width, LANES):
            down = less(load(neurons.spins, first), zero)
            low, high = load(edges, first), load(edges, width + first)
            bound = select(down, high, low) if neurons.strict else select(down, low, high)
            wide = saturating_difference(load(inputs, first), bound)
            wide = select(less(wide, floor), floor, wide)
            excess = convert(select(less(ceiling, wide), ceiling, wide), self.excesses)
            store(self.excesses, first, excess)
            store(self.origins, first, excess)
            tie = convert(high - low, self.margins)  # 1 if the field can be zero, else 0
            margin = zero if neurons.strict else select(down, tie & keep, zero - tie)
            store(self.margins, first, margin)
        self.left[0] = self.stretch

    def end_stretch(self, inputs: Array) -> None:
        for first in range(0, len(inputs), LANES):
            drift = load(self.excesses, first) - load(self.origins, first)
            store(inputs, first, load(inputs, first) + convert(drift, inputs))
        self.left[0] = -1

    def find_members(self, scan: Scan) -> bool:
        """Do as `Scan.gather` does."""
        masks, found = scan.masks, 0
        downs, everyone, members = masks[DOWNS], masks[ALL], masks[MEMBERS]
        inactive, eligible = masks[INACTIVE], masks[ELIGIBLE]
        for word in range(len(downs)):
            excess = load_double(self.excesses, word * WORD)
            below_margin = less(excess, load_double(self.margins, word * WORD))
            mask = (below_margin ^ downs[word]) & everyone[word]
            members[word] = inactive[word] = eligible[word] = mask
            found += count_bits(mask)
        scan.counts[FOUND] = found
        return found > 0

    def move(self, scan: Scan, neuron: int, direction: int, among: int) -> int:
        """Add a neuron's row to the excesses, then do as `Scan.scan` does."""
        links, step = self.links[np.uint64(neuron)], load_double(self.steps, direction * WORD)
        masks = scan.masks[DOWNS], scan.masks[among], scan.masks[ELIGIBLE]
        found, words = 0, scan.masks.shape[1]
        for block in range(words >> 3):
            found += self.move_block(masks, links, step, block, 8)
        found += self.move_block(masks, links, step, words >> 3, words & 7)
        scan.counts[FOUND] = found
        return found

    def move_block(self, masks: Any, links: Array, step: Any, block: int, words: int) -> int:
        downs, allowed, eligible = masks
        found, zero = 0, step - step
        if words:
            bits = load_double(links, block * WORD)
            for plane in range(words):
                word = np.uint64(8 * block + plane)
                first = np.int64(word) * WORD
                excess = load_double(self.excesses, first) + select(less(bits, zero), step, zero)
                store(self.excesses, first, excess)
                mask = eligible[word] = (less(excess, zero) ^ downs[word]) & allowed[word]
                found += count_bits(mask)
                bits = bits + bits
        return found

    def allow_dropping(self, scan: Scan) -> None:
        """Let active members be eligible too."""
        masks, found = scan.masks, 0
        for word in range(masks.shape[1]):
            excess = load_double(self.excesses, word * WORD)
            willing = less(excess, excess - excess) ^ masks[DOWNS, word]
            mask = masks[ELIGIBLE, word] = willing & masks[MEMBERS, word]
            found += count_bits(mask)
        scan.counts[FOUND] = found

    def commit(self, scan: Scan, neurons: Neurons, neuron: int) -> None:
        """Give a neuron the spin that it has in the filter, and the bound that goes with it."""
        # Without branches: they could not be predicted.
        down = scan.has(DOWNS, neuron)
        step = down - int(neurons.spins[neuron] < 0)
        tie = neurons.edges[1, neuron] - neurons.edges[0, neuron]
        shift = step * tie * (1 - 2 * neurons.strict)
        neurons.spins[neuron] = 1 - 2 * down
        self.excesses[neuron] += shift
        self.origins[neuron] += shift
        self.margins[neuron] = tie * ((down & neurons.keep_ties) + down - 1) * (not neurons.strict)
