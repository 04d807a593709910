"""One sweep of each annealer.

A sweep gives every neuron an *allowance* `T e`, with `e` drawn from the exponential distribution.
Flipping when the cost is below the allowance is the Metropolis rule.
"""

from typing import Any, NamedTuple

import numpy as np

from hopbench.dynamics.fast.annealing.replicas import Lanes, Strips
from hopbench.dynamics.fast.draws import TABLE_SIZE, next_window
from hopbench.dynamics.fast.jit import Array, with_methods
from hopbench.dynamics.fast.vectors import (
    ALL_LANES,
    aligned_zeros,
    convert,
    load,
    select,
    splat,
)

# Candidates are chosen this much hotter, so that the filter has neurons to take in that other
# flips have just made affordable.
_CANDIDATE_HEAT = 2.0
LARGEST_DRAW = _CANDIDATE_HEAT * float(np.log(2 * TABLE_SIZE))


@with_methods
class Heat(NamedTuple):
    """The allowances of one sweep. Walking the blocks again from `key` gives the same ones."""

    table: Array
    temperature: float  # in units of margin
    # With whole fields, `margin < a` is `margin < floor(a) + 1`; this is that 1, or else 0.
    rounding: float
    key: Any

    def allowances(self, window: int, fields: Array) -> Any:
        draws = load(self.table, window)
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
            key, window = next_window(key)
            replicas.tally(
                replicas.visit(block, heat.allowances(window, replicas.fields), ALL_LANES)
            )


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
            key, window = next_window(key)
            members[block] = replicas.willing(block, hotter.allowances(window, fields))
        # Phase 1 activates. Neurons that the last step flipped wait for phase 2: otherwise, in a
        # fixed order, they flip straight back and domain walls never move.
        key = heat.key
        for block in range(len(members)):
            key, window = next_window(key)
            rested = members[block] & ~np.int64(active[block])
            active[block] = replicas.visit(block, heat.allowances(window, fields), rested)
        # Phase 2 also drops active members, if that gains more than their allowance.
        key = heat.key
        for block in range(len(members)):
            key, window = next_window(key)
            forward = heat.allowances(window, fields)
            either = select(active[block], splat(heat.rounding, fields) - forward, forward)
            active[block] ^= replicas.visit(block, either, members[block])
            replicas.tally(active[block])
