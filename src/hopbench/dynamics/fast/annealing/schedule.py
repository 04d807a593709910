"""The range of temperatures, found from the network."""

from typing import NamedTuple

import numpy as np

from hopbench.network import Network
from hopbench.validation import State

_HOT, _COLD = 0.28, 0.02


class Schedule(NamedTuple):
    """The temperature falls linearly from `hot` to `cold`."""

    hot: float
    cold: float


def find_schedule(network: Network, minima: State) -> Schedule:
    """Scale the temperatures to what it costs to leave a local minimum by one flip.

    The size of the weights would be a poor guide: in a penalty encoding most of them cancel.
    """
    costs = 2 * np.abs(network.fields(minima))
    costs = costs[costs > 2 * network.tolerance]
    scale = float(costs.mean()) if costs.size else float(network.reach.max(initial=0)) or 1.0
    return Schedule(_HOT * scale, _COLD * scale)
