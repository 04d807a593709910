"""A network as the merging kernels read it.

Cooling works on whole numbers, rounded if they must be. That can only change the path: merging,
the final descent and the energies use the exact weights.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hopbench.dynamics.fast.merging.kernel import Tier, Wiring
from hopbench.network import Network
from hopbench.validation import Indices

_KINDS = (np.int8, np.int16, np.int32)
_CEILINGS = (127, 32767, 2**30)
_STEPS_A_FLIP = 1024  # rounding is to this share of the usual cost of a flip, or finer
_NEIGHBOURHOOD = 4096  # neurons are reordered only within stretches this long, to keep locality


@dataclass(frozen=True, eq=False)
class Tiered:
    """Neuron k of the kernels is `order[k]` of the network. Fields are multiples of `unit`."""

    order: Indices
    wiring: Wiring
    tiers: tuple[Tier, ...]
    unit: float
    flip_cost: float


def build_tiers(network: Network, flip_cost: float) -> Tiered:
    """Give each neuron the narrowest integers, so that a few hubs do not slow all the others."""
    matrix = sparse.csr_array(network.dense() if network.coupling else network.weights)
    # Beyond this, a threshold holds its neuron at every temperature.
    held = network.reach + 4 * flip_cost
    thresholds = np.clip(network.thresholds, -held, held)
    finest = max(flip_cost / _STEPS_A_FLIP, held.max(initial=0) / 2**27)
    unit = math.ldexp(0.5, math.frexp(finest)[1])
    whole = np.rint(np.append(matrix.data, thresholds) / unit).astype(np.int64)
    unit *= int(np.gcd.reduce(whole)) or 1

    rounded, thresholds = (matrix / unit).rint(), np.rint(thresholds / unit)
    tier_of = np.searchsorted(_CEILINGS, abs(rounded).sum(axis=1) + np.abs(thresholds), "right")
    # Rows of one length in a run let the processor predict where each ends. Even neurons go
    # before odd ones, since on a lattice each would otherwise wait for the one before it.
    index = np.arange(network.size)
    order = np.lexsort((index % 2, np.diff(matrix.indptr), index // _NEIGHBOURHOOD, tier_of))
    matrix = matrix[order][:, order]
    starts, columns = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
    steps = 2 * np.rint(matrix.data / unit).astype(np.int64)
    resting = -(rounded.sum(axis=1) + thresholds)[order].astype(np.int64)
    bounds = np.searchsorted(tier_of[order], range(len(_KINDS) + 1)).tolist()
    # A step or a partial sum may wrap around; the whole field fits, so it comes out right.
    tiers = tuple(
        Tier(a, b, steps[starts[a] : starts[b]].astype(kind), resting.astype(kind), float(ceiling))
        for a, b, kind, ceiling in zip(bounds, bounds[1:], _KINDS, _CEILINGS, strict=False)
    )
    wiring = Wiring(starts, columns, matrix.data, network.thresholds[order])
    return Tiered(order, wiring, tiers, unit, flip_cost)
