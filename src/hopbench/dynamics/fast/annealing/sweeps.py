"""One sweep of each annealer.

A sweep gives every neuron an *allowance* `T e`, with `e` drawn from the exponential distribution.
Flipping when the cost is below the allowance is the Metropolis rule.
"""

from typing import Any, NamedTuple

import numpy as np

from hopbench.dynamics.fast.annealing.replicas import Lanes, Strips
from hopbench.dynamics.fast.jit import Array, with_methods
from hopbench.dynamics.fast.vectors import (
    ALL_LANES,
    LANES,
    aligned_zeros,
    convert,
    load,
    select,
    splat,
)

_TABLE_BITS = 12  # small enough for the first-level cache
_TABLE_SIZE = 1 << _TABLE_BITS
# Candidates are chosen this much hotter, so that the filter has neurons to take in that other
# flips have just made affordable.
_CANDIDATE_HEAT = 2.0
LARGEST_DRAW = _CANDIDATE_HEAT * float(np.log(2 * _TABLE_SIZE))

_SHIFT = np.uint64(64 - _TABLE_BITS)
_MULTIPLIER = np.uint64(0xD1342543DE82EF95)  # Steele and Vigna, 2021


def exponential_table(key: int) -> Array:
    """Return evenly spaced quantiles of the exponential distribution, shuffled and wrapped."""
    shares = (np.random.default_rng(key).permutation(_TABLE_SIZE) + 0.5) / _TABLE_SIZE
    return np.resize(-np.log(shares), _TABLE_SIZE + LANES).astype(np.float32)


@with_methods
class Heat(NamedTuple):
    """The allowances of one sweep. Walking the blocks again from `key` gives the same ones."""

    table: Array
    temperature: float  # in units of margin
    # With whole fields, `margin < a` is `margin < floor(a) + 1`; this is that 1, or else 0.
    rounding: float
    key: Any

    def next_key(self, key: np.uint64) -> np.uint64:
        return key * _MULTIPLIER + np.uint64(1)

    def allowances(self, key: np.uint64, fields: Array) -> Any:
        draws = load(self.table, np.int64(key >> _SHIFT))
        scaled = convert(draws * splat(self.temperature, self.table), fields)
        return scaled + splat(self.rounding, fields)


@with_methods
class Metropolis(NamedTuple):
    """annealed-seq: visit the neurons in order, and flip each that can afford it."""

    blocks: int

    def reset(self) -> None:
        """Forget the previous anneal."""

    def sweep(self, replicas: Lanes | Strips, heat: Heat) -> None:
        key = heat.key
        for block in range(self.blocks):
            key = heat.next_key(key)
            replicas.tally(replicas.visit(block, heat.allowances(key, replicas.fields), ALL_LANES))


@with_methods
class ThermalFilter(NamedTuple):
    """annealed-ddf: one step of SD-DDF, with each filter threshold θ' lowered by its allowance."""

    members: Array
    active: Array

    @classmethod
    def new(cls, blocks: int) -> "ThermalFilter":
        return cls(aligned_zeros(blocks, np.uint32), aligned_zeros(blocks, np.uint32))

    def reset(self) -> None:
        for block in range(len(self.active)):
            self.active[block] = 0

    def sweep(self, replicas: Lanes | Strips, heat: Heat) -> None:
        fields, members, active = replicas.fields, self.members, self.active
        # The candidates, all judged on the same state.
        hotter = Heat(heat.table, _CANDIDATE_HEAT * heat.temperature, heat.rounding, heat.key)
        key = heat.key
        for block in range(len(members)):
            key = heat.next_key(key)
            members[block] = replicas.willing(block, hotter.allowances(key, fields))
        # Phase 1 activates. Neurons that the last step flipped wait for phase 2: otherwise, in a
        # fixed order, they flip straight back and domain walls never move.
        key = heat.key
        for block in range(len(members)):
            key = heat.next_key(key)
            rested = members[block] & ~np.int64(active[block])
            active[block] = replicas.visit(block, heat.allowances(key, fields), rested)
        # Phase 2 also drops active members, if that gains more than their allowance.
        key = heat.key
        for block in range(len(members)):
            key = heat.next_key(key)
            forward = heat.allowances(key, fields)
            either = select(active[block], splat(heat.rounding, fields) - forward, forward)
            active[block] ^= replicas.visit(block, either, members[block])
            replicas.tally(active[block])
