"""SD-DDF for dense unweighted graphs, whose nonzero weights are all equal.

The filter has to wait for each row in turn, so it reads them as one bit a weight, which stays in
the cache. While `limit` changes cannot move an input far, it follows each input's *drift* in a
single byte, and adds that to the real input once, at the end of the step.
"""

from typing import NamedTuple

import numpy as np

from hopbench.dynamics.fast.descent.rules import Walk
from hopbench.dynamics.fast.descent.scan import (
    DOWNS,
    ELIGIBLE,
    FOUND,
    INACTIVE,
    MEMBERS,
    WORD,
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

LARGEST_DRIFT = 126

_STILL = 2


@with_methods
class BitFiltered(NamedTuple):
    """The same process as `Filtered`, for a `Scan` over `Dense` weights."""

    limit: int
    links: Array
    steps: Array  # what a fall, a rise and no flip add to a neighbour's input
    drifts: Array
    gaps: Array  # from each input up to its bound, cut off beyond the reach of any drift

    @classmethod
    def new(cls, limit: int, links: Array, weight: int) -> "BitFiltered":
        steps = np.repeat(np.array([-weight, weight, 0], np.int8), WORD)
        return cls(limit, links, steps, *aligned_zeros((2, links.shape[1] * WORD), np.int8))

    def advance(self, walk: Walk, steps_left: int) -> tuple[int, int, float]:
        neurons, scan, meter = walk.neurons, walk.candidates, walk.meter
        unstable = scan.gather(neurons)
        if not unstable or not steps_left:
            return int(unstable), 0, 0.0
        before = meter.energy(neurons) if meter.follows_flips else 0.0
        self.measure_gaps(neurons.inputs, scan.bounds)
        among = INACTIVE  # phase 1 only activates
        for _ in range(self.limit):
            if not scan.counts[FOUND]:
                break
            neuron = scan.draw_eligible(walk.stream)
            rising = scan.masks[DOWNS, neuron >> 6] >> (neuron & 63) & 1
            neurons.reads[0] += scan.size
            scan.toggle(DOWNS, neuron)
            scan.toggle(INACTIVE, neuron)
            if not self.move(scan, neuron, rising, among) and among != MEMBERS:
                among = MEMBERS
                self.move(scan, neuron, _STILL, among)
        flips = self.commit(scan, neurons.inputs, neurons.spins)
        return 1, flips, meter.energy(neurons) - before if meter.follows_flips else 0.0

    def measure_gaps(self, inputs: Array, bounds: Array) -> None:
        floor, ceiling = splat(-128, inputs), splat(127, inputs)
        for first in range(0, len(inputs), LANES):
            gap = saturating_difference(load(bounds, first), load(inputs, first))
            gap = select(less(gap, floor), floor, gap)
            store(self.gaps, first, convert(select(less(ceiling, gap), ceiling, gap), self.gaps))

    def move(self, scan: Scan, neuron: int, direction: int, among: int) -> int:
        """Add a neuron's row to the drifts, then do as `Scan.scan` does."""
        drifts, links = self.drifts, self.links[neuron]
        step, zero = (
            load_double(self.steps, direction * WORD),
            load_double(self.steps, _STILL * WORD),
        )
        downs, allowed, eligible = scan.masks[DOWNS], scan.masks[among], scan.masks[ELIGIBLE]
        found = 0
        for word in range(len(eligible)):
            drift = load_double(drifts, word * WORD) + select(links[word], step, zero)
            store(drifts, word * WORD, drift)
            below_bound = less(drift, load_double(self.gaps, word * WORD))
            mask = eligible[word] = (below_bound ^ downs[word]) & allowed[word]
            found += count_bits(mask)
        scan.counts[FOUND] = found
        return found

    def commit(self, scan: Scan, inputs: Array, spins: Array) -> int:
        """Flip the active members, and return how many there are."""
        for first in range(0, len(inputs), LANES):
            store(inputs, first, load(inputs, first) + convert(load(self.drifts, first), inputs))
            store(self.drifts, first, splat(0, self.drifts))
        flips = 0
        for word in range(scan.masks.shape[1]):
            active = scan.masks[MEMBERS, word] & ~scan.masks[INACTIVE, word]
            flips += count_bits(active)
            old = load_double(spins, word * WORD)
            store(spins, word * WORD, select(active, old - old - old, old))
        return flips
