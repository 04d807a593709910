"""Cooling 32 states side by side, and merging them into the best one.

`lanes` has a row for each neuron and a column for each state, and holds -1 (all bits set) where
the neuron is up and 0 where it is down. No fields are kept: each visit sums its row anew, without
a branch, so a state is copied or reheated at no cost.
"""

from typing import Any, NamedTuple

import numpy as np

from hopbench.dynamics.fast.draws import below, next_window
from hopbench.dynamics.fast.jit import Array, inline, kernel
from hopbench.dynamics.fast.machine import count_bits
from hopbench.dynamics.fast.vectors import LANES, convert, less, load, select, splat, store

# The marks of a neuron that differs: the second bit stands until its cluster has reached it.
_DIFFERS, _UNSEEN = 1, 3


class Wiring(NamedTuple):
    """Compressed rows, with the exact weights and thresholds."""

    starts: Array
    columns: Array
    weights: Array
    thresholds: Array


class Tier(NamedTuple):
    """The neurons from `first` to `stop`, whose fields fit one kind of integer."""

    first: int
    stop: int
    steps: Array  # for each entry of their rows, what it adds to the field if the neighbour is up
    resting: Array  # their fields when all neurons are down
    ceiling: float  # above any of their fields


@kernel
def cool(
    wiring: Wiring,
    tiers: tuple[Tier, Tier, Tier],
    allowances: tuple[Array, Array, Array],
    draws: Array,
    lanes: Array,
    temperatures: Array,
    stream: Array,
) -> int:
    """Make one Metropolis sweep at each temperature, and return the flips."""
    flips = 0
    for temperature in temperatures:
        flips += _sweep(wiring, tiers[0], allowances[0], draws, lanes, temperature, stream)
        flips += _sweep(wiring, tiers[1], allowances[1], draws, lanes, temperature, stream)
        flips += _sweep(wiring, tiers[2], allowances[2], draws, lanes, temperature, stream)
    return flips


@inline
def _sweep(
    wiring: Wiring,
    tier: Tier,
    allowances: Array,
    draws: Array,
    lanes: Array,
    temperature: float,
    stream: Array,
) -> int:
    if tier.first == tier.stop:
        return 0
    # With whole fields, `margin < a` is `margin < floor(a) + 1`.
    heat, ceiling = splat(temperature / 2, draws), splat(tier.ceiling, draws)
    for start in range(0, len(draws), LANES):
        scaled = load(draws, start) * heat + splat(1, draws)
        capped = select(less(scaled, ceiling), scaled, ceiling)
        store(allowances, start, convert(capped, allowances))
    starts, columns, steps = wiring.starts, wiring.columns, tier.steps
    zero, down, up = splat(0, steps), splat(0, lanes), splat(-1, lanes)
    key, flips = stream[0], 0
    offset = entry = np.uint64(starts[tier.first])
    for neuron in range(np.uint64(tier.first), np.uint64(tier.stop)):
        field = splat(tier.resting[neuron], steps)
        end = np.uint64(starts[neuron + np.uint64(1)])
        while entry < end:
            neighbour = convert(load(lanes, np.int64(columns[entry]) * LANES), steps)
            field = field + (neighbour & splat(steps[entry - offset], steps))
            entry += np.uint64(1)
        own = load(lanes, np.int64(neuron) * LANES)
        key, window = next_window(key)
        flipped = less(select(less(own, down), field, zero - field), load(allowances, window))
        store(lanes, np.int64(neuron) * LANES, select(flipped, up - own, own))
        flips += count_bits(flipped)
    stream[0] = key
    return flips


@kernel
def measure(wiring: Wiring, lanes: Array, energies: Array) -> None:
    """Find the energy of each lane, less that of the state in which all neurons are down."""
    total = splat(0, energies)
    for neuron in range(len(lanes)):
        cut = splat(2 * wiring.thresholds[neuron], energies)
        for entry in range(wiring.starts[neuron], wiring.starts[neuron + 1]):
            is_down = load(lanes, np.int64(wiring.columns[entry]) * LANES) + splat(1, lanes)
            cut = cut + convert(is_down, energies) * splat(2 * wiring.weights[entry], energies)
        total = total - convert(load(lanes, neuron * LANES), energies) * cut
    store(energies, 0, total)


@kernel
def merge(
    wiring: Wiring,
    lanes: Array,
    count: int,
    best: Array,
    scratch: Array,
    mirror: bool,
    stream: Array,
) -> tuple[float, int]:
    """Take into `best` the clusters of `count` lanes that lower the energy, and half that keep it.

    A cluster is a connected set of neurons in which the lane differs from `best`. No two touch, so
    the filter over them has no weights, and its best subset is those of negative cost. With
    `mirror`, a state is as good as its opposite, and the nearer of the two is merged.

    Returns the change of energy, and the weights read.
    """
    differs, marks, cluster = scratch[0], scratch[1], scratch[2]
    for neuron in range(len(best)):
        differs[neuron] = less(load(lanes, neuron * LANES), splat(0, lanes)) ^ -int(
            best[neuron] > 0
        )
    change, reads = 0.0, 0
    for lane in range(count):
        distance = 0
        for neuron in range(len(best)):
            distance += differs[neuron] >> lane & 1
        turn = int(mirror and 2 * distance > len(best))
        for neuron in range(len(best)):
            marks[neuron] = _UNSEEN * ((differs[neuron] >> lane & 1) ^ turn)
        for root in range(len(best)):
            if marks[root] == _UNSEEN:
                size, cost, read = _grow(wiring, best, marks, cluster, root)
                reads += read
                if cost < 0 or (cost == 0 and below(stream, 2)):
                    change += cost
                    for member in cluster[:size]:
                        best[member], differs[member] = -best[member], ~differs[member]
    return change, reads


@inline
def _grow(wiring: Wiring, best: Array, marks: Array, cluster: Array, root: int) -> Any:
    """List the cluster around `root`; return its size, what flipping it costs, and weights read."""
    cluster[0], marks[root] = root, _DIFFERS
    size, done, cost, reads = 1, 0, 0.0, 0
    while done < size:
        neuron = cluster[np.uint64(done)]
        done += 1
        first, stop = wiring.starts[neuron], wiring.starts[neuron + np.uint32(1)]
        outside = -wiring.thresholds[neuron]
        for entry in range(first, stop):  # without branches, since they could not be predicted
            other = wiring.columns[entry]
            mark = marks[other]
            outside += wiring.weights[entry] * (best[other] * (1 - (mark & _DIFFERS)))
            cluster[np.uint64(size)], marks[other] = other, mark & _DIFFERS
            size += mark >> 1
        cost += 2 * best[neuron] * outside
        reads += len(wiring.columns[first:stop])
    return size, cost, reads
